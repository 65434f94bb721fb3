"""One value over a range, with the cheapest fleet at each step."""

import re
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal, InvalidOperation
from typing import Any

from engine.budget import Budget
from engine.errors import InputError, NoPlanError, NoPlanExistsError
from engine.limits import MAX_SWEEP_VALUES
from engine.methods.solving import solve
from engine.plan.checker import check_plan
from engine.problem.costs import fleet_cost
from engine.problem.instance import Instance
from engine.reading.values.cells import NumberCell
from engine.reading.values.numbers import decimal_marks, may_be_thousands
from engine.reading.what_ifs import apply_changes, describe_changes, effective_key, read_number, takes_number
from engine.results import HistoryPoint, OnProgress, Progress, Run

DEMAND_COVERED = ("1", "0.95", "0.9")
_GROUPED_BY_COMMA = re.compile(r"(?<![\d.])(?:[1-9]\d{0,2},0\d\d|[1-9],\d{3})(?![\d.%])")


@dataclass(frozen=True)
class SweepPoint:
    value: str
    run: Run | None
    reason: str = ""
    """Why there is no run."""
    impossible: bool = False
    """No plan exists at this value, as opposed to none being found."""


@dataclass(frozen=True)
class Sweep:
    instance: Instance = field(repr=False)
    key: str
    points: tuple[SweepPoint, ...]
    seconds: float

    @property
    def headline(self) -> str:
        solved = [(point.value, point.run) for point in self.points if point.run]
        if len(solved) < 2:
            return f"{self.key}: {len(solved)} of {len(self.points)} values have a plan."
        (first, start), (last, end) = solved[0], solved[-1]
        change = end.cost - start.cost
        if not change:
            return f"From {self.key} {first} to {last}, the fleet costs the same: {end.cost:,.0f} a year."
        effect = f"costs {change:,.0f} more" if change > 0 else f"saves {-change:,.0f}"
        return f"Taking {self.key} from {first} to {last} {effect} a year ({abs(change) / start.cost:.1%})."

    def as_json(self) -> dict[str, Any]:
        points = []
        for point in self.points:
            figures = {
                name: getattr(point.run, name, None) for name in ("status", "cost", "lower_bound", "gap", "fleet")
            }
            if point.run is None:
                figures |= {"status": "infeasible" if point.impossible else "unknown", "reason": point.reason}
            points.append({"value": _json_value(point.value), **figures})
        about = {"instance": self.instance.name, "label": self.instance.label}
        return about | {"key": self.key, "seconds": self.seconds, "points": points}


def parse_values(text: str) -> list[str]:
    """`1,0.95,0.9`, `100%,95%` or `FROM:TO:STEP`, as the values of a sweep."""
    if text.count(":") == 2:
        parts = [part.strip() for part in text.split(":")]
        if decimal_marks(parts) != {"."} and (doubtful := next(filter(may_be_thousands, parts), None)):
            raise _two_readings(doubtful, f"{doubtful.replace(',', '.')}0 if it has decimals")
        try:
            first, last, step = (Decimal(_plain(part)) for part in text.split(":"))
            count = int(abs(last - first) / abs(step)) + 1
        except (InvalidOperation, ArithmeticError, ValueError):
            raise InputError(
                f"Write a range as FROM:TO:STEP with a step above 0, as in 5:20:5, not '{text}'."
            ) from None
        _require_count(count)
        return [_exact(first + n * step.copy_sign(last - first)) for n in range(count)]
    if grouped := _GROUPED_BY_COMMA.search(text):
        raise _two_readings(grouped[0], f"'{grouped[0].replace(',', ', ')}' for two values")
    return [_plain(part) for part in text.split(",") if part.strip()]


def sweep(
    instance: Instance,
    key: str = "demand_factor",
    values: Sequence[str] = DEMAND_COVERED,
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
    *,
    time_limit: float | None = 60,
    seed: int = 0,
) -> Sweep:
    """Solves `instance` with `key`, any that `apply_changes` takes, at each of `values`, within one time limit."""
    budget = Budget(time_limit, stop)
    values = list(dict.fromkeys(value if isinstance(value, str) else NumberCell(value) for value in values))
    _require_count(len(values))
    if (other := effective_key(instance, key)) != key:
        raise InputError(f"Every trip states its own {key}, so the rule changes nothing. Sweep {other} instead.")
    variants = [apply_changes(instance, {key: value}, allow_unservable=True) for value in values]
    values = [_as_read(key, value) for value in values]
    points: list[SweepPoint] = []
    for position, (value, variant) in enumerate(zip(values, variants, strict=True)):

        def report(progress: Progress, position: int = position, value: str = value) -> None:
            if on_progress:
                fraction = (position + progress.fraction) / len(values)
                on_progress(Progress(f"{key} = {value}", fraction, budget.elapsed, partial=progress.partial))

        if budget.stopped or (points and budget.spent):
            points.append(
                SweepPoint(value, None, "Stopped before its turn." if budget.stopped else "No time was left.")
            )
            continue
        start = _cheapest_valid(variant, points)
        share = budget.remaining / (len(values) - position)
        try:
            run = solve(
                variant, "optimal", stop, report, time_limit=share, seed=seed, start=start.plan if start else None
            )
            points.append(SweepPoint(value, replace(run, changes=describe_changes({key: value}))))
        except (NoPlanError, InputError) as error:
            cause = str(error.problems[0]) if isinstance(error, InputError) else str(error)
            points.append(SweepPoint(value, None, cause, isinstance(error, NoPlanExistsError | InputError)))
        report(Progress("", 1, 0, partial=Sweep(instance, key, tuple(points), round(budget.elapsed, 3))))
    return Sweep(instance, key, tuple(_with_best_plan(point, points) for point in points), round(budget.elapsed, 3))


def _cheapest_valid(instance: Instance, points: Sequence[SweepPoint], under: float = float("inf")) -> Run | None:
    """The run, of any value, whose plan is the cheapest that holds for `instance`."""
    runs = [(fleet_cost(instance, point.run.fleet), n, point.run) for n, point in enumerate(points) if point.run]
    return next((run for cost, _, run in sorted(runs) if cost < under and not check_plan(instance, run.plan)), None)


def _with_best_plan(point: SweepPoint, points: Sequence[SweepPoint]) -> SweepPoint:
    """A plan for more demand also serves less, so an unproven point never costs more than a harder one."""
    run = point.run
    if run is None or run.status == "optimal" or not (other := _cheapest_valid(run.instance, points, run.cost)):
        return point
    fleet = other.plan.fleet(run.instance)
    cost = fleet_cost(run.instance, fleet)
    last = HistoryPoint(len(run.history) + 1, run.seconds, cost, cost, run.lower_bound)
    run = replace(run, plan=other.plan, fleet=fleet, cost=cost, history=(*run.history, last))
    return replace(point, run=replace(run, status="optimal") if cost == run.lower_bound else run)


def _require_count(count: int) -> None:
    if not 1 <= count <= MAX_SWEEP_VALUES:
        raise InputError(f"A sweep takes from 1 to {MAX_SWEEP_VALUES} values, not {count:,}.")


def _two_readings(text: str, other: str) -> InputError:
    return InputError(f"'{text}' is ambiguous. Write {re.sub('[.,]', '', text)} if that is meant, or {other}.")


def _exact(number: Decimal) -> str:
    """A value that was worked out here, so that its point is never taken for a thousands mark."""
    return NumberCell(f"{number.normalize():f}")


def _as_read(key: str, value: str) -> str:
    """The value for the results, where 230.000 would pass for 230."""
    if not takes_number(key) or value.strip().lower() in ("", "none"):
        return str(value)
    return str(read_number(key, value))


def _plain(text: str) -> str:
    text = text.strip()
    try:
        return _exact(Decimal(text[:-1]) / 100) if text.endswith("%") else text
    except ArithmeticError:
        return text


def _json_value(text: str) -> float | str:
    try:
        number = float(text)
    except ValueError:
        return text
    return int(number) if number.is_integer() else number
