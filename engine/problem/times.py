"""Times are seconds after the service day's midnight; in a week, after the start of Monday."""

DAY = 24 * 3600
WEEK = 7 * DAY
WEEKDAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")


def clock(seconds: int) -> str:
    """`HH:MM`, or `HH:MM:SS` where there are seconds. Hours may pass 24."""
    hours, rest = divmod(seconds, 3600)
    text = f"{hours:02}:{rest // 60:02}"
    return f"{text}:{rest % 60:02}" if rest % 60 else text


def week_clock(seconds: int) -> str:
    """`Tu 07:05`."""
    days, rest = divmod(seconds, DAY)
    return f"{WEEKDAYS[days % 7]} {clock(rest)}"
