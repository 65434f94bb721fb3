"""Plans for a large railway with coupling times and empty runs, whose own model HiGHS cannot round in good time.

The flow model plans it as if every turn and every empty run took the coupling time too. Units may then part and join
anywhere, so the plan is valid as it stands. It gives no bound.
"""

from collections import Counter
from dataclasses import replace

from engine.methods.model.task import Task
from engine.plan.assignment import Assignment, Handover
from engine.plan.dispatcher import dispatch
from engine.problem.instance import Instance
from engine.problem.records import EmptyRun
from engine.problem.rules.in_use import rules_in_use


def caution_suffices(task: Task) -> bool:
    barred = {"coupling", "stabling_length"} & set(rules_in_use(task.instance))
    return task.goal == "fleet" and task.is_free and not barred and not any(train.onward for train in task.trains)


def with_caution(task: Task) -> Task:
    instance, rules = task.instance, task.instance.rules
    stations = tuple(
        replace(
            station,
            turn_minutes=(instance.turn_seconds(station.name) + instance.coupling_seconds(station.name)) / 60,
            coupling_minutes=None,
            depot=False,
        )
        for station in instance.stations
    )
    turn = rules.turn_minutes + rules.coupling_minutes
    slower = replace(
        instance,
        rules=replace(rules, turn_minutes=turn, coupling_minutes=0, coupling_cost=0, empty_run_cost=0),
        stations=stations,
        empty_runs=tuple(_delayed(instance, run) for run in instance.empty_runs),
    )
    trains = (replace(t, ready=t.ready + instance.coupling_seconds(t.trips[-1].destination)) for t in task.trains)
    return replace(task, instance=slower, trains=tuple(trains), formations=False)


def at_true_times(task: Task, cautious: Task, found: Assignment) -> Assignment:
    """The handovers for `task` that a solution of `cautious` stands for."""
    instance, handovers = task.instance, list(dispatch(cautious.with_trips, cautious.trains, found))
    runs = {_delayed(instance, run): run for run in instance.empty_runs}
    parts = Counter(before for before, *_ in {(h.before, h.legs or (h.after, h.periods)) for h in handovers})

    def in_time(handover: Handover) -> Handover:
        """Only a run of part of a train waits for the uncoupling."""
        legs = [leg._replace(run=runs[leg.run]) for leg in handover.legs]
        if legs and parts[handover.before] > 1:
            legs = [leg._replace(departure=leg.departure + instance.coupling_seconds(leg.run.origin)) for leg in legs]
        return handover._replace(legs=tuple(legs))

    return Assignment(found.counts, (), tuple(map(in_time, handovers)))


def _delayed(instance: Instance, run: EmptyRun) -> EmptyRun:
    return replace(run, minutes=(run.seconds + instance.coupling_seconds(run.origin)) / 60)
