"""Which choices a model offers: all of them, or fewer where that would be too large or too slow."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from operator import mul

from engine.methods.formations.groups import Group
from engine.methods.formations.network import Scope
from engine.methods.model.task import Task
from engine.problem.compositions import Catalogue
from engine.problem.records import EmptyRun

MOST_MOVES = 130_000
"""Beyond this, one LP takes much of the default time limit."""


def whole_scope(task: Task) -> Scope:
    """Each train's compositions come cheapest first; in a shortage, those that seat everyone come first."""
    catalogue, rules, buying = Catalogue(task.instance), task.instance.rules, task.goal != "shortage"
    known: dict[int, list[Group]] = {}
    compositions = []
    for j, train in enumerate(task.trains):
        if j in task.given:
            compositions.append(list(dict.fromkeys(map(tuple, task.given[j].tolist()))))
            continue
        rows = catalogue.serving(train.trips)
        key = id(rows) if buying else hash((id(rows), id(catalogue.fitting(train.trips))))
        if key not in known:
            groups = sorted(map(tuple, rows.tolist()), key=lambda group: sum(map(mul, group, task.scale.weights)))
            if not buying:
                short = sorted(set(map(tuple, catalogue.fitting(train.trips).tolist())) - set(groups), reverse=True)
                groups = [(0,) * len(task.scale.weights), *groups[:1], *short, *groups[1:]]
            known[key] = groups
        compositions.append(known[key])
    priced = task.goal == "fleet"
    counts_parts = priced and (rules.coupling_cost > 0 or task.max_couplings is not None)
    return Scope(compositions, frozenset(task.instance.empty_runs), counts_parts, priced and rules.empty_run_cost > 0)


def is_exact(task: Task, scope: Scope) -> bool:
    """Whether the whole scope has a move for all that a plan may do. Only rare uses of a full depot lack one."""
    instance = task.instance
    full = {place for s in instance.stations if s.stabling_length is not None if (place := instance.place(s.name))}
    full = {place for place in full if instance.at(place).depot}
    fed = any(instance.at(run.origin).depot and instance.place(run.destination) in full for run in instance.empty_runs)
    return not fed and not (full and not instance.rules.cyclic and (scope.counts_parts or scope.counts_empty_trains))


def narrower_scopes(task: Task, whole: Scope, kept: Sequence[Iterable[Group]]) -> Iterator[Scope]:
    """Ever smaller ones, each with the compositions `kept`."""
    for compositions, runs in ((12, 6), (8, 4), (5, 3), (3, 2), (2, 2), (1, 2)):
        yield narrowed(whole, [compositions] * len(kept), kept, nearest_runs(task, runs))


def narrowed(whole: Scope, most: Sequence[int], kept: Sequence[Iterable[Group]], runs: Iterable[EmptyRun]) -> Scope:
    compositions = [
        list(dict.fromkeys([*(group for group in own if group in groups), *groups[:count]]))
        for groups, count, own in zip(whole.compositions, most, kept, strict=True)
    ]
    return replace(whole, compositions=compositions, runs=frozenset(runs), most_parts=2, convoys=False)


def nearest_runs(task: Task, count: int) -> set[EmptyRun]:
    """From and to each place: its shortest few, and those that join it to a depot or the stations its trips go to."""
    instance = task.instance
    ends = {(train.origin, train.destination) for train in task.trains}
    chosen: set[EmptyRun] = set()
    taken: dict[tuple[str, bool], int] = defaultdict(int)
    for run in sorted(instance.empty_runs, key=lambda run: run.minutes):
        origin, destination = instance.place(run.origin), instance.place(run.destination)
        joined = (origin, destination) in ends or (destination, origin) in ends
        near = min(taken[origin, False], taken[destination, True]) < count - 2
        if joined or near or instance.at(origin).depot or instance.at(destination).depot:
            chosen.add(run)
        taken[origin, False] += 1
        taken[destination, True] += 1
    return chosen
