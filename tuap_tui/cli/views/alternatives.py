"""A row for each of several plans. Where a saving is not proven, its cell gives the range."""

from collections.abc import Sequence

from engine.export import Cell, Column, Table, amounts, numbers, texts
from engine.plan import describe_units
from engine.problem import Instance
from engine.results import Run
from engine.studies import Saving, Savings, Suggestions, Sweep, TradeOff
from tuap_tui.cli.text_tables import show_table
from tuap_tui.cli.views.plans import show_answer

_BAR_WIDTH = 14
_PROOF = "A gap of 0 means proven cheapest."


def show_suggestions(suggestions: Suggestions) -> None:
    instance = suggestions.base.instance
    show_answer(instance, suggestions.headline, suggestions.seconds)
    savings = list(map(suggestions.saving_of, suggestions.items))
    rows: list[list[Cell]] = [
        [item.saving if saving.proven else saving.saved_cell, item.text, item.run.cost]
        for item, saving in zip(suggestions.items, savings, strict=True)
    ]
    note = f"The plan as it stands costs {instance.money(suggestions.base.cost)} a year."
    if suggestions.base.status != "optimal":
        note += " It is not proven cheapest, so only changes that keep its other trains were tried."
    if rows:
        note += " Each cost is that of a checked plan; savings need not add up."
    columns = [*amounts(instance, "Saving"), Column("Change"), *amounts(instance, "Cost")]
    show_table(Table("suggestions", "Suggestions", columns, rows, note + _about_ranges(savings)))


def show_sweep(sweep: Sweep) -> None:
    show_answer(sweep.instance, sweep.headline, sweep.seconds)
    runs = [point.run for point in sweep.points if point.run]
    savings = list(map(sweep.saving_at, sweep.points))
    rows: list[list[Cell]] = [
        [point.value, *_plan_cells(point.run, saving, runs)]
        if point.run and saving
        else [point.value, None, None, None, None, point.reason]
        for point, saving in zip(sweep.points, savings, strict=True)
    ]
    fleet = "Fleet" if len(runs) == len(rows) else "Fleet, or why there is none"
    columns = [Column(sweep.key), *_with_bar(sweep.instance, "Cost", "Change"), Column("Gap", "gap"), Column(fleet)]
    show_table(Table("sweep", "Sweep", columns, rows, _PROOF * bool(runs) + _about_ranges(savings)))


def show_trade_off(trade_off: TradeOff) -> None:
    points = trade_off.points
    rows = [[point.couplings, *_plan_cells(point.run, point.saving, trade_off.runs)] for point in points]
    columns = [*numbers("Couplings"), *_with_bar(trade_off.instance, "Cost", "Extra")]
    note = f"Uncouplings count too. {_PROOF}{_about_ranges([point.saving for point in points])}"
    show_table(Table("trade-off", "", [*columns, Column("Gap", "gap"), Column("Fleet")], rows, note))


def show_savings(savings: Savings) -> None:
    most = max((point.saving for point in savings.points), default=0)
    rows: list[list[Cell]] = [
        [
            *("any" if point.limit is None else point.limit, point.changes, point.saving, _bar(point.saving, most)),
            *(None if point.proven else savings.cost - point.lower_bound, describe_units(point.run.fleet)),
        ]
        for point in savings.points
    ]
    columns = [*numbers("Allowed", "Changes"), *_with_bar(savings.instance, "Saving", "At most"), *texts("Fleet")]
    note = (
        f"A change is a trip that gets another composition. The given plan costs {savings.instance.money(savings.cost)}"
        " a year. "
    )
    proven = all(point.proven for point in savings.points)
    note += "Each saving is the most possible." if proven else "A row with a figure under At most is not proven."
    show_table(Table("savings", "", columns, rows, note))


def _plan_cells(run: Run, saving: Saving, among: Sequence[Run]) -> list[Cell]:
    change = 0 - saving.found if saving.proven else saving.cell
    return [run.cost, _bar(run.cost, max(other.cost for other in among)), change, run.gap, describe_units(run.fleet)]


def _bar(value: float, most: float) -> str:
    return "#" * round(_BAR_WIDTH * value / most) if most > 0 else ""


def _with_bar(instance: Instance, before: str, after: str) -> list[Column]:
    return [*amounts(instance, before), Column(""), *amounts(instance, after)]


def _about_ranges(savings: Sequence[Saving | None]) -> str:
    return " A range is all that the bounds prove." * any(saving and not saving.proven for saving in savings)
