"""The columns and footnotes of the breakdown studies."""

from collections.abc import Iterator
from typing import Any

from engine.plan import describe_units
from engine.studies import (
    AvailabilityStudy,
    Incident,
    Option,
    SparesStudy,
    StockOutlook,
    UnitChange,
)
from tuap_tui.formatting import at_most, percent, whole
from tuap_tui.panes.columns import Columns
from tuap_tui.shortening import type_labels
from tuap_tui.widgets.table import Column, figure


def _stock_column(study: SparesStudy | AvailabilityStudy) -> Column[Any]:
    recommended = study.recommended
    return Column(
        "  Stock",
        lambda option: tuple(option.spares.values()),
        lambda option: f"{'★' if option is recommended else ' '} {option.label}",
        whole=True,
    )


def stock_columns(study: SparesStudy) -> Columns:
    labels = type_labels(study.instance.type_by_name)

    def seats(title: str, field: str, form: str) -> Column[Any]:
        def text(option: Option) -> str:
            return at_most(format(getattr(option, field), form), proven=option.proven)

        return Column(title, lambda option: getattr(option, field), text, right=True)

    return [
        _stock_column(study),
        figure("Cost a year", lambda option: option.cost, whole),
        seats("Weighted", "weighted", ",.1f"),
        seats("Worst", "worst", ","),
        Column("If this fails", lambda option: labels[option.worst_type] if option.worst else None),
        Column("Frontier", lambda option: not option.efficient, lambda option: "◆" * option.efficient),
    ]


def about_stock(study: SparesStudy, option: Option) -> Iterator[str]:
    def loss(name: str) -> str:
        most, least = option.shortage[name], option.lower_bound[name]
        return f"{name} {most:,}" if most == least else f"{name} {least:,} to {most:,}"

    if option.placement:
        yield f"Stand {'; '.join(f'{describe_units(units)} at {place}' for place, units in option.placement.items())}."
    yield f"Seats lost if one fails: {', '.join(map(loss, option.shortage))}."
    yield f"Stock is ({', '.join(option.spares)}) on top of {describe_units(study.fleet)}; {study.recovery} recovery."


def about_spares(incident: Incident) -> str:
    used = [f"{spare.unit} from {spare.station}" for spare in incident.spares if spare.used]
    return f"Spares at work: {', '.join(used)}." if used else "No spare is used." if incident.spares else ""


def about_unit(change: UnitChange) -> str:
    dropped, added = (", ".join(trips) or "nothing" for trips in (change.dropped, change.added))
    return f"{change.unit} drops {dropped}, and takes over {added}."


def outlook_columns(study: AvailabilityStudy, *, wide: bool) -> Columns:
    """Where there is no room for both, the bounds go before the intervals, which the footnote then has."""

    def service(option: StockOutlook) -> str:
        return f"{'' if option.proven else '≥ '}{percent(option.full_service, 1)}"

    def lost(option: StockOutlook) -> str:
        return at_most(f"{option.expected_shortage:,.1f}", proven=option.proven)

    days: Columns = [Column("Full days", lambda option: option.full_service, service, right=True)]
    seats: Columns = [Column("Seats lost", lambda option: option.expected_shortage, lost, right=True)]
    unproven = not all(option.proven for option in study.options)
    # Sorting goes by title, so a title that comes twice gets a space.
    if unproven:
        days.append(figure("At best", lambda o: None if o.proven else o.full_service_bound, "{:.1%}".format))
        seats.append(figure(" At best", lambda o: None if o.proven else o.shortage_bound, "{:,.1f}".format))
    if wide or not unproven:
        days.append(Column("Interval", lambda option: option.full_service_low, _days_interval, right=True))
        seats.append(Column(" Interval", lambda option: option.shortage_low, _seats_interval, right=True))
    return [_stock_column(study), figure("Cost a year", lambda option: option.cost, whole), *days, *seats]


def _days_interval(option: StockOutlook) -> str:
    return f"{option.full_service_low:.0%}–{option.full_service_high:.0%}"


def _seats_interval(option: StockOutlook) -> str:
    return f"{option.shortage_low:,.0f}–{option.shortage_high:,.0f}"


def about_outlook(study: AvailabilityStudy, option: StockOutlook) -> Iterator[str]:
    if study.cost_bound is not None:
        yield f"Nothing under {whole(study.cost_bound)} meets the target."
    yield f"95% intervals: {_days_interval(option)} of days, {_seats_interval(option)} seats."
    yield f"Stock is ({', '.join(study.fleet)}) on top of {describe_units(study.fleet)}."
    rates = {name: f"{rate * 100:g}%" for name, rate in study.availability.items()}
    by_type = ", ".join(f"{name} {rate}" for name, rate in rates.items())
    yield f"Available: {by_type if len(alike := set(rates.values())) != 1 else alike.pop()}."
