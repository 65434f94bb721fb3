"""The values of a sweep, as a planner types them."""

import re
from decimal import Decimal, InvalidOperation

from engine.errors import InputError
from engine.limits import MAX_SWEEP_VALUES
from engine.reading.values.cells import NumberCell
from engine.reading.values.numbers import decimal_marks, may_be_thousands
from engine.reading.what_ifs import read_number, takes_number

DEMAND_COVERED = ("1", "0.95", "0.9")
_GROUPED_BY_COMMA = re.compile(r"(?<![\d.])(?:[1-9]\d{0,2},0\d\d|[1-9],\d{3})(?![\d.%])")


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
        require_count(count)
        return [_exact(first + n * step.copy_sign(last - first)) for n in range(count)]
    if grouped := _GROUPED_BY_COMMA.search(text):
        raise _two_readings(grouped[0], f"'{grouped[0].replace(',', ', ')}' for two values")
    return [_plain(part) for part in text.split(",") if part.strip()]


def require_count(count: int) -> None:
    if not 1 <= count <= MAX_SWEEP_VALUES:
        raise InputError(f"A sweep takes from 1 to {MAX_SWEEP_VALUES} values, not {count:,}.")


def _two_readings(text: str, other: str) -> InputError:
    return InputError(f"'{text}' is ambiguous. Write {re.sub('[.,]', '', text)} if that is meant, or {other}.")


def _exact(number: Decimal) -> str:
    """A value that was worked out here, so that its point is never taken for a thousands mark."""
    return NumberCell(f"{number.normalize():f}")


def as_read(key: str, value: str) -> str:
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
