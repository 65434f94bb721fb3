"""The saved runs and studies that belong in a result's export."""

import contextlib
from pathlib import Path

from engine.errors import InputError
from engine.export.gathering import best_by_method, gather, runs_in, suitability
from engine.problem.identity import instance_id
from engine.results import Comparison, Result, Run
from engine.storage.saved import Summary, load
from engine.storage.store import Store
from engine.studies import AvailabilityStudy, SparesStudy


def related_results(result: Result, store: Store) -> list[Result]:
    """The best saved run of each method, and for the same fleet the first of `saved_studies` of each kind."""
    fleet = gather(result).fleet
    studies: dict[str, Result] = {}
    for study in saved_studies(result, store):
        if study.fleet == fleet:
            studies.setdefault(study.kind, study)
    return [*saved_runs(result, store), *studies.values()]


def saved_runs(result: Result, store: Store) -> list[Run]:
    """The cheapest of each method for the same instance, other than `result`."""
    saved = _saved(result, store, Run.kind, Comparison.kind)
    # The sort is stable, so whatever has no cost stays newest first.
    saved.sort(key=lambda entry: (entry[1].cost or 0, -(entry[1].lower_bound or 0)))
    found: dict[str | None, Result] = {}
    for path, summary in saved:
        if summary.method not in found:
            with contextlib.suppress(InputError):  # A damaged file gives way to the next best.
                other = load(path)
                # Its bound holds only within its limits on changes or couplings.
                if not (isinstance(other, Run) and other.settings.restricted):
                    found[summary.method] = other
    return [run for run in best_by_method(runs_in(list(found.values()))).values() if run != result]


def saved_studies(result: Result, store: Store) -> list[SparesStudy | AvailabilityStudy]:
    """Those that could join `result`: of its fleet before others, finished before stopped, then the latest first."""
    studies = []
    for path, _ in _saved(result, store, *{SparesStudy.kind, AvailabilityStudy.kind} - {result.kind}):
        with contextlib.suppress(InputError):
            if isinstance(study := load(path), SparesStudy | AvailabilityStudy):
                studies.append(study)
    fleet = gather(result).fleet
    return sorted(studies, key=lambda study: suitability(study, fleet), reverse=True)


def _saved(result: Result, store: Store, *kinds: str) -> list[tuple[Path, Summary]]:
    identity = instance_id(result.instance)
    return [(e.path, s) for e in store.entries() if (s := e.summary) and s.instance_id == identity and s.kind in kinds]
