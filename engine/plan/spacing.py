"""Gives empty trains on one run departures of their own, so that the run and the time are enough to tell them apart."""

from collections import Counter, defaultdict
from dataclasses import replace

from engine.plan.checker import find_breaches
from engine.plan.movements import Movements, TrainKey
from engine.plan.plan import Plan
from engine.problem.instance import Instance


def with_empty_trains_apart(instance: Instance, plan: Plan) -> Plan:
    """Moves each train that has a `number` by a second or a few, unless that breaks a rule. List services after."""
    if not any(leg.number for duty in plan.duties for leg in duty.empty_runs):
        return plan
    movements = Movements(instance, plan)
    numbers: dict[tuple[str, str, int], set[int]] = defaultdict(set)
    for run in (run for duty in movements.of_duty for run in duty if not isinstance(run.train, str)):
        numbers[run.origin, run.destination, movements.in_period(run.departure)].add(run.leg.number if run.leg else 0)
    taken = set(numbers)
    kept: dict[TrainKey, int] = {}
    choices: list[tuple[TrainKey, list[int]]] = []
    for (origin, destination, time), found in numbers.items():
        first, *others = sorted(found)
        kept[origin, destination, time, first] = 0
        for number in others:
            steps = []
            for sign in (-1, 1) if instance.at(origin).depot else (1, -1):
                step = sign
                while (key := (origin, destination, movements.in_period(time + step))) in taken:
                    step += sign
                taken.add(key)
                steps.append(step)
            choices.append(((origin, destination, time, number), steps))
    allowed = _breaches(instance, plan)
    batches = [choices] if choices else []
    while batches:
        batch = batches.pop()
        trial = kept | {train: steps[0] for train, steps in batch}
        if _breaches(instance, _moved(movements, trial)) <= allowed:
            kept = trial
        elif len(batch) > 1:
            batches += [batch[: len(batch) // 2], batch[len(batch) // 2 :]]
        elif len(batch[0][1]) > 1:
            batches.append([(batch[0][0], batch[0][1][1:])])
    return _moved(movements, kept)


def _breaches(instance: Instance, plan: Plan) -> Counter[str]:
    """By rule, so that a move that mends one, such as service, cannot pay for breaking another."""
    return Counter(breach.rule for breach in find_breaches(instance, plan))


def _moved(movements: Movements, seconds: dict[TrainKey, int]) -> Plan:
    duties = []
    for duty, runs in zip(movements.plan.duties, movements.of_duty, strict=True):
        legs = tuple(
            replace(run.leg, departure=run.leg.departure + seconds[run.train], number=0)
            if run.train in seconds
            else run.leg
            for run in runs
            if run.leg
        )
        duties.append(replace(duty, empty_runs=legs) if legs else duty)
    return Plan(tuple(duties))
