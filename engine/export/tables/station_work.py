"""What each station has to do, by time: couple, uncouple, stable, service and send out."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from engine.export.tables.cells import Column, Table, period_name, texts, time_text, times
from engine.export.tables.stations import parts_text, unit_list
from engine.plan.couplings import list_couplings
from engine.plan.movements import Movement, Movements, Wait
from engine.plan.plan import Plan
from engine.plan.services import service_in
from engine.problem.instance import Instance

STABLING_MINUTES = 60
"""A shorter stand is a turn at the platform."""
_ORDER = ("Uncouple", "Stable", "Service", "Couple", "Send out", "Send out empty")


class _Job(NamedTuple):
    station: str
    time: int
    work: str
    train: str
    units: str
    details: str


def station_work_table(instance: Instance, plan: Plan) -> Table:
    movements = Movements(instance, plan)
    jobs = [*_couplings(movements), *_stablings(movements), *_departures(movements)]
    jobs.sort(key=lambda job: (job.station, job.time, _ORDER.index(job.work), job.train))
    columns = [Column("Station"), *times(instance, "Time"), *texts("Work", "Train", "Units", "Details")]
    note = (
        f"Units are stabled, and later sent out, if they stand for {STABLING_MINUTES} minutes or more. "
        "A coupling must be done by the time shown. Trains that only turn are not listed."
    )
    if movements.repeats:
        note += f" A unit is named after its duty, which may change from one {period_name(instance)} to the next."
    return Table("station-work", "Station work", columns, jobs, note)


def _couplings(movements: Movements) -> Iterator[_Job]:
    instance, plan = movements.instance, movements.plan
    for coupling in list_couplings(instance, plan):
        work = "Couple" if coupling.kind == "coupling" else "Uncouple"
        units = unit_list(plan, sorted(index for part in coupling.parts for index in part.duties))
        place, train = instance.place(coupling.station), coupling.trip or "empty"
        yield _Job(place, coupling.time, work, train, units, parts_text(plan, coupling))


def _stablings(movements: Movements) -> Iterator[_Job]:
    """Units that arrive together and leave together are one job."""
    instance, plan = movements.instance, movements.plan
    for part in (waits for parts in movements.parts.arriving.values() for waits in parts.values()):
        serviced = [wait for wait in part if service_in(movements, wait)]
        stabled = [wait for wait in part if wait not in serviced and _is_stabled(wait)]
        for work, waits in (("Service", serviced), ("Stable", stabled)):
            if waits and (arrived := waits[0].before):
                details = f"In from {arrived.origin}. {_leaving(movements, waits)}"
                time, units = movements.in_period(arrived.arrival), unit_list(plan, (wait.duty for wait in waits))
                yield _Job(instance.place(arrived.destination), time, work, _name(arrived), units, details)


def _leaving(movements: Movements, waits: list[Wait]) -> str:
    instance, first = movements.instance, waits[0]
    if not (first.after and first.before):
        return f"Stays to the end of the {period_name(instance)}."
    time = movements.in_period(first.before.arrival) + (first.seconds or 0)
    if instance.week:
        periods = (first.seconds or 0) // instance.period
        when = time_text(instance, time) + (f", after {periods + 1} weeks at most" if periods else "")
    else:
        leaves = movements.in_period(time)
        days = (time - leaves) // instance.period
        when = time_text(instance, leaves) + ("", " the next day", f", {days} days later")[min(days, 2)]
    renamed = any(wait.later_duty != wait.duty for wait in waits)
    duties = f", as {unit_list(movements.plan, (wait.later_duty for wait in waits))}" * renamed
    return f"Leaves {when} {f'on {_name(first.after)}' if first.after.trip else 'empty'}{duties}."


def _departures(movements: Movements) -> Iterator[_Job]:
    instance = movements.instance
    leaving: dict[object, list[Wait]] = defaultdict(list)
    for wait in movements.waits:
        if wait.after and (wait.after.leg or _is_stabled(wait) or service_in(movements, wait)):
            leaving[wait.after.train].append(wait)
    for waits in leaving.values():
        if run := waits[0].after:
            time, units = movements.in_period(run.departure), unit_list(movements.plan, (w.later_duty for w in waits))
            details = f"To {run.destination}, arriving {time_text(instance, time + run.arrival - run.departure)}."
            work = "Send out" if run.trip else "Send out empty"
            yield _Job(instance.place(run.origin), time, work, _name(run), units, details)


def _is_stabled(wait: Wait) -> bool:
    return wait.seconds is None or wait.seconds >= STABLING_MINUTES * 60


def _name(run: Movement) -> str:
    return run.trip.name if run.trip else "empty"
