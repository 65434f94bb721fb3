"""The duty diagram: a row for each unit, time across. It comes in blocks, so that pages break between rows."""

import math
from collections.abc import Iterator
from html import escape

from engine.export.charts.svg import colour, legend
from engine.export.tables.duties import legs_of
from engine.plan.measures import short_trips
from engine.plan.plan import EmptyLeg, Plan
from engine.problem.instance import Instance
from engine.problem.records import Trip
from engine.problem.times import clock

_WIDTH, _ROW, _AXIS, _MARGIN = 940, 14, 20, 18
_ROWS_A_BLOCK = 28
_LETTER = 4.9
_LONGEST_NAME = 24


def duty_diagram(instance: Instance, plan: Plan, most_rows: int) -> str:
    return _Diagram(instance, plan).html(most_rows)


class _Diagram:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self._plan = plan
        self._legs = [list(legs_of(instance, duty)) for duty in plan.duties]
        self._short = {load.trip for load in short_trips(instance, plan)}
        self._colours = {name: colour(look) for look, name in enumerate(instance.type_by_name)}
        every = [leg for legs in self._legs for leg in legs]
        self._first = min((leg.departure for leg in every), default=0) // 3600
        self._last = max(self._first + 1, math.ceil(max((leg.arrival for leg in every), default=0) / 3600))
        self._left = 16 + 6 * min(_LONGEST_NAME, max(map(len, plan.unit_names), default=0))

    def html(self, most_rows: int) -> str:
        duties = self._plan.duties[:most_rows]
        box = '<rect x="-11" y="-5" width="22" height="10" rx="2" {}/>'
        used = dict.fromkeys(duty.unit_type for duty in duties)
        keys = [(name, box.format(f'fill="{self._colours[name]}"')) for name in used]
        if any(duty.empty_runs for duty in duties):
            keys.append(("Empty run", box.format('class="empty"')))
        if self._short:
            keys.append(("Short of seats", box.format('class="short"')))
        blocks = math.ceil(len(duties) / _ROWS_A_BLOCK)
        size = math.ceil(len(duties) / blocks) if blocks else 1
        ranges = (range(start, min(start + size, len(duties))) for start in range(0, len(duties), size))
        return legend(keys) + "".join(map(self._block, ranges))

    def _x(self, seconds: float) -> float:
        share = (seconds / 3600 - self._first) / (self._last - self._first)
        return round(self._left + share * (_WIDTH - _MARGIN - self._left), 1)

    def _block(self, indices: range) -> str:
        height = _AXIS + _ROW * len(indices)
        parts = [
            f'<rect class="stripe" y="{_AXIS + row * _ROW}" width="{_WIDTH}" height="{_ROW}"/>'
            for row in range(0, len(indices), 2)
        ]
        for hour in range(self._first, self._last + 1, math.ceil((self._last - self._first) / 22)):
            x = self._x(hour * 3600)
            parts.append(f'<path class="grid" d="M{x} {_AXIS - 3}V{height}"/>')
            parts.append(f'<text x="{x}" y="{_AXIS - 7}" class="middle">{hour:02}:00</text>')
        for row, index in enumerate(indices):
            name, ink = self._plan.unit_names[index], self._colours[self._plan.duties[index].unit_type]
            shown = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 7]}…{name[-6:]}"
            parts.append(f'<g transform="translate(0 {_AXIS + row * _ROW})" fill="{ink}">')
            parts.append(f'<text x="4" y="10.5">{escape(shown)}</text>')
            parts += [part for leg in self._legs[index] for part in self._bar(leg)]
            parts.append("</g>")
        frame = f'class="duties" viewBox="0 0 {_WIDTH} {height}" role="img" aria-label="Duty diagram"'
        return f"<svg {frame}>{''.join(parts)}</svg>"

    def _bar(self, leg: Trip | EmptyLeg) -> Iterator[str]:
        left = self._x(leg.departure)
        width = max(1.0, round(self._x(leg.arrival) - left, 1))
        name, style = "Empty run", ' class="empty"'
        if isinstance(leg, Trip):
            name, style = leg.name, ' class="short"' * (leg.name in self._short)
        tip = f"{name}: {leg.origin} {clock(leg.departure)} to {leg.destination} {clock(leg.arrival)}"
        yield f'<rect x="{left}" y="1.5" width="{width}" height="11" rx="2"{style}><title>{escape(tip)}</title></rect>'
        if isinstance(leg, Trip) and len(name) * _LETTER + 2 <= width:
            yield f'<text x="{left + width / 2:.1f}" y="10" class="trip">{escape(name)}</text>'
