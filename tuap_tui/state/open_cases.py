"""The instances that are open, with their variants, and what the planner has picked among their runs."""

from dataclasses import dataclass, field

from engine.results import Result, Run
from tuap_tui.state.case import Case


@dataclass
class OpenCases:
    case: Case | None = None
    cases: list[Case] = field(default_factory=list)
    last_asked: object = None
    """What the planner asked to open last. A slower, earlier read must not replace it."""
    folder_instances: list[str] = field(default_factory=list)
    ticked: list[object] = field(default_factory=list)
    """The keys of the saved runs that are ticked in the Runs pane."""
    picked: list[Run] = field(default_factory=list)
    """Saved runs that the planner chose to compare."""
    baseline: Run | None = None
    wanted_trip: str | None = None
    """A trip that the Plan pane is asked to select."""
    wanted_unit: str = ""
    """The unit to select it in, if that works it."""

    @property
    def family(self) -> list[Case]:
        """The open instance as in its files, then the variants that were made from the same data."""
        kin = [case for case in self.cases if self.case and _family_of(case) == _family_of(self.case)]
        return sorted(kin, key=lambda case: case.is_variant)

    @property
    def original(self) -> Case | None:
        """The member of the family that was read from files."""
        return next((case for case in self.family if case.source), None)

    @property
    def before_last_change(self) -> Case | None:
        """The variant, or the original, that the open one was made from."""
        changes = self.case.changes if self.case and self.case.is_variant else ()
        earlier = [c for c in self.family if len(c.changes) < len(changes) and changes[: len(c.changes)] == c.changes]
        return max(earlier, key=lambda case: len(case.changes), default=None)

    def adopt(self, case: Case) -> Case:
        """Adds `case`, unless it is open already: then that one is returned, with its results."""
        key = (_family_of(case), case.identity, case.changes)
        known = next((k for k in self.cases if (_family_of(k), k.identity, k.changes) == key), case)
        if case.source:
            # What these files held before is no longer of the family, or savings would count from the wrong plan.
            outdated = {_family_of(k) for k in self.cases if k.location == case.location} - {_family_of(case)}
            for old in (k for k in self.cases if k.location == case.location and _family_of(k) in outdated):
                known.earlier_runs = [*old.ordered_runs, *old.earlier_runs]
            self.cases = [k for k in self.cases if _family_of(k) not in outdated]
            known.location, known.instance = case.location, case.instance
            known.source, known.stamp = case.source, case.stamp
        known.name = case.name or known.name
        if known not in self.cases:
            self.cases.append(known)
        return known

    def drop_picked(self) -> None:
        self.ticked, self.picked, self.baseline = [], [], None

    def switch_to(self, case: Case) -> Case:
        self.case = self.adopt(case)
        return self.case

    def swap(self, old: Result, new: Result) -> None:
        """Puts a renamed result wherever the old one is held."""
        for holder in (self, *self.cases):
            for name, held in vars(holder).items():
                if held is old:
                    setattr(holder, name, new)
        if isinstance(new, Run):
            self.picked = [new if run is old else run for run in self.picked]
            for case in self.cases:
                for runs in (case.near_runs, case.earlier_runs):
                    runs[:] = [new if run is old else run for run in runs]
                if case.runs.get(new.method) is old:
                    case.runs[new.method] = new
                    case.name = new.name


def _family_of(case: Case) -> tuple[str, str]:
    return case.instance.name, case.origin
