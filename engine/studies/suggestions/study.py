"""Ranked suggestions. Each saving is the difference between two checked plans, never an estimate."""

import itertools
import math
import threading
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from engine.budget import Budget, StoppedError
from engine.errors import InputError, NoPlanError
from engine.methods.incumbent import Incumbent
from engine.methods.solving import checked_trains, solve
from engine.plan.assignment import Assignment
from engine.plan.duties import assignment_of
from engine.problem.trains import Train, trains_of
from engine.results import OnProgress, Progress, Run
from engine.studies.suggestions.candidates import Candidate, Candidates, Kind

_TRIED_OF_A_KIND = 8


@dataclass(frozen=True)
class Suggestion:
    kind: Kind
    subject: str
    amount: float
    """Passengers who stand, the new turn in minutes, or minutes later (earlier if negative)."""
    text: str
    saving: float
    run: Run = field(repr=False)
    """The checked plan with the change made, which can be kept as a variant."""


@dataclass(frozen=True)
class Suggestions:
    base: Run = field(repr=False)
    items: tuple[Suggestion, ...]
    """The largest saving first. Each stands alone: savings need not add up."""
    tried: int
    seconds: float

    @property
    def headline(self) -> str:
        if not self.items:
            return f"None of the {self.tried} small changes tried saves anything."
        return f"{self.items[0].text}: that saves {self.items[0].saving:,.0f} a year."

    def as_json(self) -> dict[str, Any]:
        suggestions = [
            {name: getattr(item, name) for name in ("kind", "subject", "amount", "text", "saving")}
            | {
                name: value
                for name, value in item.run.as_json().items()
                if name in ("status", "cost", "fleet", "duties")
            }
            for item in self.items
        ]
        base = {name: getattr(self.base, name) for name in ("status", "cost", "fleet")}
        about = {"instance": self.base.instance.name, "label": self.base.instance.label}
        return about | base | {"tried": self.tried, "seconds": self.seconds, "suggestions": suggestions}


def suggest(
    run: Run,
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
    *,
    time_limit: float | None = 60,
    seed: int = 0,
) -> Suggestions:
    """Tries letting a few passengers stand, shortening a turn and moving a departure.

    Each change is first tried with all other compositions kept. If `run` is proven cheapest it is then solved
    afresh; otherwise not, since that could credit the change with what a better plan would save anyway.
    """
    budget = Budget(time_limit, stop)
    trains = checked_trains(run.instance, budget)
    found: dict[int, Suggestion] = {}
    tried: set[int] = set()

    def result() -> Suggestions:
        items = sorted(found.values(), key=lambda item: (-item.saving, abs(item.amount)))
        return Suggestions(run, tuple(items), len(tried), round(budget.elapsed, 3))

    def note(number: int, idea: Candidate, variant: Run | None) -> None:
        tried.add(number)
        if variant and variant.cost < run.cost and (number not in found or variant.cost <= found[number].run.cost):
            variant = replace(variant, changes=(*run.changes, idea.text))
            found[number] = Suggestion(
                idea.kind, idea.subject, idea.amount, idea.text, run.cost - variant.cost, variant
            )

    def report(phase: str, fraction: float, so_far: Suggestions | None = None) -> None:
        if on_progress:
            on_progress(Progress(phase, fraction, budget.elapsed, partial=so_far))

    def relay(phase: str, fraction: float, _: Progress) -> None:
        report(phase, fraction)

    report("Looking for ideas", 0)
    try:
        ideas = budget.unless_stopped(lambda: _best_ideas(run, trains))
    except StoppedError:
        return result()
    for number, idea in enumerate(ideas):
        if idea.estimate > 0 and not budget.spent:
            note(number, idea, _with_same_trains(run, idea, budget))
            report("Checking plans", 0, result())
    for number, idea in enumerate(ideas if run.status == "optimal" else []):
        if budget.spent:
            break
        phase, fraction = f"Solving idea {number + 1} of {len(ideas)}", number / len(ideas)
        start = found[number].run if number in found else run
        share = min(budget.remaining, 3 * budget.remaining / (len(ideas) - number))
        try:
            variant = solve(
                idea.applied_to(run.instance),
                stop=stop,
                on_progress=partial(relay, phase, fraction),
                time_limit=share,
                seed=seed,
                start=start.plan,
                tidy=False,
            )
            note(number, idea, variant)
        except (NoPlanError, InputError):
            note(number, idea, None)
        report(phase, fraction, result())
    return result()


def _best_ideas(run: Run, trains: list[Train]) -> list[Candidate]:
    """The most promising of each kind, in turn."""
    ideas = Candidates(run, trains)
    kinds = [
        sorted(kind, key=lambda idea: (-idea.estimate if idea.estimate > 0 else 0, -idea.promise))[:_TRIED_OF_A_KIND]
        for kind in (ideas.standing(), ideas.turns(), ideas.moves())
    ]
    return [idea for group in itertools.zip_longest(*kinds) for idea in group if idea]


def _with_same_trains(run: Run, idea: Candidate, budget: Budget) -> Run | None:
    variant = idea.applied_to(run.instance)
    # Moving a departure can change the trains' order.
    new_trains = trains_of(variant)
    assignment = assignment_of(variant, new_trains, run.plan)
    if idea.composition is not None:
        j = next(j for j, train in enumerate(new_trains) if any(trip.name == idea.subject for trip in train.trips))
        if variant.rules.cyclic or any(move.train == j for move in assignment.moves):
            return None  # One smaller train would upset the balance; only a new solve can restore it.
        counts = assignment.counts.copy()
        counts[j] = idea.composition
        assignment = Assignment(counts, assignment.moves)
    incumbent = Incumbent(variant, new_trains, run.method, run.settings, budget.portion(math.inf), None)
    incumbent.admit(assignment, may_exceed=True)
    incumbent.note_point()
    return incumbent.finish("finished") if incumbent.best else None
