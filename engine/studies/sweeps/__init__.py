"""One value over a range, with the cheapest fleet at each step."""

from engine.studies.sweeps.study import sweep as sweep
