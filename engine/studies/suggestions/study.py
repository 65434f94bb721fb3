"""Ranked suggestions. Each saving is the difference between two checked plans, never an estimate."""

import itertools
import math
import threading
from dataclasses import replace

from engine.budget import Budget, StoppedError
from engine.errors import InputError, NoPlanError, SolverError
from engine.methods.incumbent import Incumbent
from engine.methods.model.task import Task
from engine.methods.solving import checked_trains
from engine.plan.assignment import Assignment
from engine.plan.duties import assignment_of
from engine.problem.trains import Train, trains_of
from engine.results import OnProgress, Run
from engine.studies.series import Series
from engine.studies.suggestions.candidates import Candidate, Candidates
from engine.studies.suggestions.result import Suggestion, Suggestions

_TRIED_OF_A_KIND = 8


def suggest(
    run: Run,
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
    *,
    time_limit: float | None = 60,
    seed: int = 0,
    workers: int | None = None,
    repeatable: bool = False,
) -> Suggestions:
    """Tries letting a few passengers stand, shortening a turn and moving a departure.

    Each change is first tried with all other compositions kept. If `run` is proven cheapest it is then solved
    afresh; otherwise not, since that could credit the change with what a better plan would save anyway.
    """
    series = Series(time_limit, stop, on_progress, seed, workers, repeatable)
    budget = series.budget
    trains = checked_trains(run.instance, budget)
    found: dict[int, Suggestion] = {}
    tried: set[int] = set()

    def result() -> Suggestions:
        items = sorted(found.values(), key=lambda item: (-item.saving, abs(item.amount)))
        return Suggestions(run, tuple(items), len(tried), **series.outcome(finished=not budget.spent))

    def note(number: int, change: Candidate, variant: Run | None) -> None:
        tried.add(number)
        if variant and variant.cost < run.cost and (number not in found or variant.cost <= found[number].run.cost):
            variant = replace(variant, changes=(*run.changes, change.text))
            saving = round(run.cost - variant.cost, 6)
            found[number] = Suggestion(change.kind, change.subject, change.amount, change.text, saving, variant)
        series.announce(partial=result())

    series.phase = "Looking for changes to try"
    series.announce()
    try:
        candidates = budget.unless_stopped(lambda: _best_candidates(run, trains))
    except StoppedError:
        return result()
    series.phase = "Checking plans"
    for number, candidate in enumerate(candidates):
        if candidate.estimate > 0 and not budget.spent:
            note(number, candidate, _with_same_trains(run, candidate, budget))
    # Under formation rules the same trains rarely make a plan, so a new solve is the only way to tell.
    formations = run.method == "optimal" and Task(run.instance, tuple(trains), "fleet").has_formations
    afresh = (run.status == "optimal" or formations) and not run.settings.restricted
    for number, candidate in enumerate(candidates if afresh else []):
        if budget.spent:
            break
        series.phase = f"Solving change {number + 1} of {len(candidates)}"
        start = found[number].run if number in found else run
        share = min(budget.remaining, 3 * budget.remaining / (len(candidates) - number))
        try:
            variant = series.solve(candidate.applied_to(run.instance), share, start=start.plan, tidy=False)
            note(number, candidate, variant)
        except (NoPlanError, InputError, SolverError):
            note(number, candidate, None)
    return result()


def _best_candidates(run: Run, trains: list[Train]) -> list[Candidate]:
    """The most promising of each kind, in turn."""
    candidates = Candidates(run, trains)
    kinds = [
        sorted(kind, key=lambda candidate: (-candidate.estimate if candidate.estimate > 0 else 0, -candidate.promise))[
            :_TRIED_OF_A_KIND
        ]
        for kind in (candidates.standing(), candidates.turns(), candidates.moves())
    ]
    return [candidate for group in itertools.zip_longest(*kinds) for candidate in group if candidate]


def _with_same_trains(run: Run, candidate: Candidate, budget: Budget) -> Run | None:
    variant = candidate.applied_to(run.instance)
    # Moving a departure can change the trains' order.
    new_trains = trains_of(variant)
    assignment = assignment_of(variant, new_trains, run.plan)
    if candidate.composition is not None:
        j = next(j for j, train in enumerate(new_trains) if any(trip.name == candidate.subject for trip in train.trips))
        if variant.rules.cyclic or any(move.train == j for move in assignment.moves):
            return None  # One smaller train would upset the balance; only a new solve can restore it.
        counts = assignment.counts.copy()
        counts[j] = candidate.composition
        assignment = Assignment(counts, assignment.moves)
    settings = replace(run.settings, max_changes=None, max_couplings=None)
    incumbent = Incumbent(variant, new_trains, run.method, settings, budget.portion(math.inf), None)
    try:
        incumbent.admit(assignment, may_exceed=True)
    except SolverError:
        if Task(variant, tuple(new_trains), "fleet").has_formations:
            return None  # Compositions alone do not say which units stay together.
        raise
    incumbent.note_point()
    return incumbent.finish("finished") if incumbent.best else None
