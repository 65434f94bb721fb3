"""Which choices a model offers: all of them, or fewer where that would be too large or too slow."""

from engine.methods.formations.groups import Group
from engine.methods.formations.network import Scope
from engine.methods.model.task import Task
from engine.problem.compositions import Catalogue


def whole_scope(task: Task) -> Scope:
    catalogue, rules, buying = Catalogue(task.instance), task.instance.rules, task.goal == "fleet"
    nothing = [(0,) * len(task.instance.unit_types)] * (task.goal == "shortage")
    known: dict[int, list[Group]] = {}
    compositions = []
    for j, train in enumerate(task.trains):
        if j in task.given:
            compositions.append(list(dict.fromkeys(map(tuple, task.given[j].tolist()))))
            continue
        rows = catalogue.fitting(train.trips) if nothing else catalogue.serving(train.trips)
        if id(rows) not in known:
            known[id(rows)] = [*nothing, *map(tuple, rows.tolist())]
        compositions.append(known[id(rows)])
    counts_parts = buying and (rules.coupling_cost > 0 or task.max_couplings is not None)
    return Scope(compositions, task.instance.empty_runs, counts_parts, buying and rules.empty_run_cost > 0)
