"""A row for each of several plans: a sweep's values, suggestions, and limits on the changes or the couplings."""

from engine.export.phrases.what_ifs import amount_of, value_title
from engine.export.phrases.words import sentences
from engine.export.tables.cells import Cell, Column, Figure, Table, amounts, numbers, texts, yes_no
from engine.plan.plan import describe_units
from engine.results import Run
from engine.studies import Saving, Savings, Suggestions, Sweep, SweepPoint, TradeOff

_UNPROVEN = "is between the plans found. Where they are not proven, the true figure lies between at least and at most."


def sweep_table(sweep: Sweep) -> Table:
    instance, types = sweep.instance, list(sweep.instance.type_by_name)
    value = Column(value_title(sweep.key), "share" if sweep.key == "demand_factor" else "number")
    columns = [value, *amounts(instance, "Cost a year", "Change", "Lower bound"), Column("Gap", "gap")]
    columns += [*numbers(*(f"{name} units" for name in types)), Column("Result")]
    columns += amounts(instance, "Change at least", "Change at most")

    def row(point: SweepPoint) -> list[Cell]:
        amount, run, saving = amount_of(point.value), point.run, sweep.saving_at(point)
        step = Figure(point.value if amount is None else amount, value.kind)
        if run is None or saving is None:
            return [step, *[None] * (len(columns) - 4), point.reason, None, None]
        change, *span = _as_a_cost(saving)
        return [
            step,
            run.cost,
            change,
            run.lower_bound,
            run.gap,
            *(run.fleet.get(n, 0) for n in types),
            _proof(run),
            *span,
        ]

    rows = [row(point) for point in sweep.points]
    note = ["Change is counted from the first value that has a plan.", _has_ranges(rows) and f"It {_UNPROVEN}"]
    return Table("sweep", "Sweep", columns, rows, sentences(note))


def suggestions_table(found: Suggestions) -> Table:
    instance = found.base.instance
    columns = [*numbers("Rank"), Column("Change"), *amounts(instance, "Saves a year", "Cost a year")]
    columns += [*texts("Fleet", "Proven"), *amounts(instance, "Saves at least", "Saves at most")]
    rows: list[list[Cell]] = []
    for rank, item in enumerate(found.items, 1):
        run, saving = item.run, found.saving_of(item)
        span = [None, None] if saving.proven else [saving.least, saving.most]
        rows.append([rank, item.text, item.saving, run.cost, describe_units(run.fleet), yes_no(saving.proven), *span])
    note = [
        f"Of {found.tried:,} small changes tried, these gave a cheaper plan.",
        "Each stands alone, so savings need not add up.",
        _has_ranges(rows) and f"The saving {_UNPROVEN}",
    ]
    return Table("suggestions", "Suggestions", columns, rows, sentences(note) if rows else found.headline)


def trade_off_table(trade_off: TradeOff) -> Table:
    instance = trade_off.instance
    rows: list[list[Cell]] = []
    for couplings, run, saving in trade_off.points:
        extra, *span = _as_a_cost(saving)
        rows.append([couplings, run.cost, extra, describe_units(run.fleet), _proof(run), *span])
    columns = [*numbers("Couplings"), *amounts(instance, "Cost a year", "Extra"), *texts("Fleet", "Result")]
    columns += amounts(instance, "Extra at least", "Extra at most")
    note = [
        "The cheapest plan found with so few couplings and uncouplings together.",
        _has_ranges(rows) and f"Extra {_UNPROVEN}",
    ]
    return Table("trade-off", "Cost against couplings", columns, rows, sentences(note))


def savings_table(savings: Savings) -> Table:
    rows: list[list[Cell]] = [
        [
            *(Figure("any" if p.limit is None else p.limit), p.changes, p.cost, p.saving),
            *(describe_units(p.run.fleet), _proof(p.run), None if p.proven else savings.cost - p.lower_bound),
        ]
        for p in savings.points
    ]
    instance = savings.instance
    columns = [*numbers("Changes allowed", "Trips changed"), *amounts(instance, "Cost a year", "Saves a year")]
    columns += [*texts("Fleet", "Result"), *amounts(instance, "Saves at most")]
    note = (
        f"A change is a trip that gets another composition. The given plan costs {instance.money(savings.cost)} a year."
    )
    return Table("savings", "Saving against changes", columns, rows, note)


def _as_a_cost(saving: Saving) -> list[Cell]:
    """What is found, and unless that is proven the least and the most."""
    return [0 - saving.found, *([None, None] if saving.proven else [0 - saving.most, 0 - saving.least])]


def _has_ranges(rows: list[list[Cell]]) -> bool:
    return any(row[-1] is not None for row in rows)


def _proof(run: Run) -> str:
    if run.status != "optimal":
        return "not proven"
    return "proven, for so few" if run.settings.restricted else "proven cheapest"
