"""The dialog that narrows the Plan pane, or finds a trip in it."""

from tuap_tui.dialogs.fields import Field, read_name, read_names, station_names
from tuap_tui.dialogs.form import Form, Values
from tuap_tui.state.timeline import Timeline, TripFilter, line_of


def filter_form(timeline: Timeline, now: TripFilter) -> Form[tuple[TripFilter, str | None]]:
    """Answers with the filter, and the trip to select if one is asked for."""
    instance, units = timeline.instance, timeline.plan.unit_names
    lines, stations = sorted(set(map(line_of, instance.trips)) - {""}), station_names(instance)
    trips = sorted(instance.trip_by_name, key=lambda name: not name.endswith(f"@{now.day}"))

    def read(values: Values) -> tuple[TripFilter, str | None]:
        chosen = read_names(values["units"], "unit", units)
        ends = [read_name(values[key], "station", stations) for key in ("station", "other") if values[key]]
        only = TripFilter(values["type"], chosen, read_name(values["line"], "line", lines), *ends[:2])
        return only, read_name(values["trip"], "trip", trips) or None

    fields = [
        Field("type", "Unit type", now.unit_type, options={"": "all"} | {n: n for n in instance.type_by_name}),
        Field("units", "Units", ", ".join(now.units), "One or more, with commas.", "all", suggestions=units),
        Field("line", "Line", now.line, "Units that work this line.", "all", suggestions=lines),
        Field("station", "Station", now.station, "Units that start or end a trip here.", "all", suggestions=stations),
        Field("other", "  and station", now.other_station, "The trips between the two.", suggestions=stations),
        Field("trip", "Or find trip", hint="Selects this trip in the whole plan.", suggestions=trips),
    ]
    return Form("Filter the plan", "", fields, read, "Show")
