"""What one model offers, of all that the rules allow."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.methods.formations.groups import Group
from engine.methods.formations.places import Places
from engine.methods.model.task import Task
from engine.problem.records import EmptyRun


class TooLargeError(Exception):
    """The scope has more moves than it may."""


@dataclass(frozen=True)
class Scope:
    """The choices that a model offers. With all of them it is exact; with fewer it only gives plans."""

    compositions: Sequence[Sequence[Group]]
    """For each train."""
    runs: frozenset[EmptyRun]
    counts_parts: bool
    """Whether couplings are counted, rather than only timed and placed."""
    counts_empty_trains: bool
    parts: frozenset[Group] | None = None
    """The groups that a train may fall into or be made of; None for all."""
    convoys: bool = True
    most_moves: int = 10**9
    ample_service: bool = False
    """Asks for as many stands at service stations as a plan is likely to need, not only the least that could do."""
    loose_runs: bool = False
    """Units run empty one by one and regroup on arrival, and only the first run after a trip is paid for.

    That is no longer a plan, but it bounds one, in a far smaller model.
    """


def places_for(task: Task, scope: Scope) -> Places:
    return Places(task.instance, task.trains, counts_parts=scope.counts_parts, couples=task.max_couplings != 0)


def runs_in_groups(task: Task, scope: Scope, places: Places) -> bool:
    """Whether it matters which units run empty together. If not, they run one by one."""
    ends = {
        place for run in task.instance.empty_runs for place in map(task.instance.place, (run.origin, run.destination))
    }
    strict = any(places[place].keeps_parts or places[place].extra for place in ends)
    return (scope.counts_empty_trains or strict) and not scope.loose_runs
