"""Which choices a model offers: all of them, or fewer where that would be too large or too slow."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from operator import mul

import numpy as np

from engine.methods.formations.groups import Group, singles
from engine.methods.formations.scope import Scope
from engine.methods.model.task import Task
from engine.problem.compositions import Catalogue
from engine.problem.records import EmptyRun

MOST_MOVES = 130_000
"""Beyond this, one LP takes much of the default time limit."""
_RANKED_A_TRAIN, _MOST_RANKED = 12, 24
Widths = Sequence[tuple[int, int]]
"""Each is so many kinds of group, and so many empty runs from each place."""
_WIDTHS = ((12, 6), (8, 4), (6, 3), (4, 2), (3, 2))


def whole_scope(task: Task) -> Scope:
    """Each train's compositions come cheapest first; in a shortage, none and then those that seat everyone."""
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
                fitting = map(tuple, catalogue.fitting(train.trips).tolist())
                groups = list(dict.fromkeys([(0,) * len(task.scale.weights), *groups, *fitting]))
            known[key] = groups
        compositions.append(known[key])
    priced = task.goal == "fleet"
    counts_parts = priced and (rules.coupling_cost > 0 or task.max_couplings is not None)
    return Scope(compositions, frozenset(task.instance.empty_runs), counts_parts, priced and rules.empty_run_cost > 0)


def is_exact(task: Task) -> bool:
    """Whether the whole scope has all the moves that matter. Runs between two full depots may need other times."""
    ends = ((task.instance.at(run.origin), task.instance.at(run.destination)) for run in task.instance.empty_runs)
    return not any(all(end.depot and end.stabling_length is not None for end in pair) for pair in ends)


def ranked_groups(task: Task) -> list[Group]:
    """Each is the one that, with those before it, lets the trains have the cheapest compositions."""
    catalogue = Catalogue(task.instance)
    options = [catalogue.serving(train.trips) for j, train in enumerate(task.trains) if j not in task.given]
    trains = Counter(id(rows) for rows in options if len(rows))
    kinds = [rows for rows in {id(rows): rows for rows in options}.values() if len(rows)]
    cheap = (rows[np.argsort(rows @ task.scale.weights, kind="stable")[:_RANKED_A_TRAIN]] for rows in kinds)
    groups: list[Group] = list(dict.fromkeys(tuple(row) for rows in cheap for row in rows.tolist()))
    if not groups:
        return []
    costs = np.array(groups, dtype=float) @ task.scale.weights
    allowed = (set(map(tuple, rows.tolist())) for rows in kinds)
    cost = np.where([[group in own for group in groups] for own in allowed], costs, 3 * costs.max())
    weights, least = np.array([trains[id(rows)] for rows in kinds]), cost.max(axis=1) + costs.max()
    ranked: dict[int, None] = {}
    for _ in range(min(len(groups), _MOST_RANKED)):
        totals = weights @ np.minimum(cost, least[:, None]) + 1e-6 * costs
        totals[list(ranked)] = np.inf
        ranked[best := int(totals.argmin())] = None
        least = np.minimum(least, cost[:, best])
    return [groups[n] for n in ranked]


def narrower_scopes(task: Task, whole: Scope, widths: Widths = _WIDTHS) -> Iterator[Scope]:
    """Ever smaller ones. Few kinds of group serve better than few choices a train, since units must also get back."""
    ranked, everywhere = ranked_groups(task), [True] * len(task.trains)
    for groups, runs in widths:
        yield narrowed(whole, ranked[:groups], everywhere, [None] * len(everywhere), nearest_runs(task, runs))


def narrowed(
    whole: Scope, groups: Iterable[Group], free: Sequence[bool], kept: Sequence[Group | None], runs: Iterable[EmptyRun]
) -> Scope:
    """Each train may have the composition `kept`, and the `free` ones also any of `groups`, or be cancelled."""
    offered = set(groups)
    compositions = []
    for allowed, is_free, own in zip(whole.compositions, free, kept, strict=True):
        chosen = [own] if own is not None and own in allowed else []
        chosen += [group for group in allowed if group in offered or not any(group)] if is_free else []
        compositions.append(
            list(dict.fromkeys(chosen if any(map(any, chosen)) or own in chosen else [*chosen, *allowed[:2]]))
        )
    used = {group for chosen in compositions for group in chosen}
    parts = frozenset(used | offered | {unit for group in used for unit in singles(group)})
    return replace(whole, compositions=compositions, runs=frozenset(runs), parts=parts, convoys=False)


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
