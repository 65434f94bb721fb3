"""The time of a breakdown, as a planner types it."""

from itertools import takewhile

from engine.errors import InputError
from engine.problem.instance import Instance
from engine.problem.times import DAY, WEEKDAYS
from engine.reading.values.times import parse_time

_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def parse_moment(instance: Instance, text: str) -> int:
    """`07:30` as seconds after midnight; in a week, `Tu 07:30` as seconds from the start of Monday."""
    word = "".join(takewhile(str.isalpha, text := text.strip()))
    days = [n for n, name in enumerate(_DAY_NAMES) if len(word) > 1 and name.startswith(word.casefold())]
    if not instance.dated.week:
        if days:
            raise InputError(f"The plan is for one day, so give only a time, such as 07:30, not '{text}'.")
        return parse_time(text)
    if not days:
        raise InputError(
            f"The plan is for a week, so give a day ({', '.join(WEEKDAYS)}) and a time, such as Tu 07:30, not '{text}'."
        )
    return days[0] * DAY + parse_time(text[len(word) :].strip(" .,@"))
