"""Each kind of result as a person reads it: the answer, then its tables."""

from dataclasses import replace

from engine.export import (
    Cell,
    Column,
    Table,
    availability_table,
    comparison_table,
    facts_table,
    fleet_table,
    gather,
    key_figures,
    legs_of,
    numbers,
    short_trips_table,
    spares_table,
    texts,
    trip_changes_table,
    unit_changes_table,
    yes_no,
)
from engine.plan import describe_units
from engine.problem import Instance, Trip
from engine.results import Comparison, Result, Run
from engine.studies import AvailabilityStudy, Explanation, Incident, Shortage, SparesStudy, Suggestions, Sweep
from tuap_tui.cli import terminal
from tuap_tui.cli.text_tables import show_table

_MOST_ROWS = 40
_REST = "--json has all"
_BAR_WIDTH = 14


def show_answer(instance: Instance, headline: str, seconds: float | None = None) -> None:
    terminal.say(f"{instance.title}: {len(instance.trips):,} trips" + (f", {seconds:,.1f} s" if seconds else ""))
    terminal.say(headline, strong=True)


def show_result(result: Result) -> None:
    instance = result.instance
    show_answer(instance, result.headline, result.seconds)
    if isinstance(result, Run):
        show_table(fleet_table(instance, result.fleet))
        facts = [fact for fact in key_figures(gather(result)) if fact[0] not in ("Fleet", "Cost a year")]
        show_table(facts_table(facts), header=False)
    if isinstance(result, Comparison):
        _show_comparison(result)
    if isinstance(result, SparesStudy):
        _show_spares(result)
    if isinstance(result, AvailabilityStudy):
        _show_availability(result)
    if isinstance(result, Incident):
        show_table(trip_changes_table(result))
        show_table(unit_changes_table(result))
    if isinstance(result, Shortage) and result.short_trips:
        show_table(short_trips_table(instance, result.plan).without("To").first(_MOST_ROWS, _REST))


def show_duties(run: Run) -> None:
    rows: list[list[Cell]] = []
    names = run.plan.unit_names
    for unit, duty in zip(names, run.plan.duties, strict=True):
        legs = legs_of(run.instance, duty)
        work = ", ".join(leg.name if isinstance(leg, Trip) else f"(empty to {leg.destination})" for leg in legs)
        rows.append([unit, work or "no departure", None if duty.next_duty is None else names[duty.next_duty]])
    show_table(Table("duties", "Duties", texts("Unit", "Trips", "Next day"), rows))


def _show_comparison(comparison: Comparison) -> None:
    table = comparison_table(comparison.instance, comparison.runs).without("Lower bound", "Result")
    note = "PPLB is the peak period lower bound. Gap is cost above the PPLB, or for optimal above its own bound."
    show_table(replace(table, note=note))
    rows = [[refusal.method, refusal.reason] for refusal in comparison.refusals]
    show_table(Table("refusals", "No plan", texts("Method", "Why it has no plan"), rows))
    for note in dict.fromkeys(note for run in comparison.runs for note in run.notes):
        terminal.tell(f"Note: {note}")


def _show_spares(study: SparesStudy) -> None:
    """Bounds and the mark of proof join their figures, so that the table fits 80 columns."""
    table = spares_table(study).without("Worst", "Worst at least", "Worst type", "Proven")
    options = {option.label: option for option in study.options}
    rows = []
    for label, cost, *_, verdict, placement in table.rows:
        option = options[str(label)]
        # The thesis's recovery seeks no bound.
        least = option.shortage if study.recovery == "thesis" else option.lower_bound
        seats = [f"{least[name]:,}-" * (least[name] < most) + f"{most:,}" for name, most in option.shortage.items()]
        rows.append([label, cost, *seats, f"{'' if option.proven else '*'}{option.weighted:,.1f}", verdict, placement])
    show_table(replace(table, rows=rows))
    if not all(option.proven for option in study.options):
        terminal.say("* Not proven." + " A range runs from the bound to the best plan." * (study.recovery != "thesis"))


def _show_availability(study: AvailabilityStudy) -> None:
    """Each interval joins its figure, so that the table fits 80 columns."""
    table = availability_table(study)
    rows: list[list[Cell]] = [
        [
            option.label,
            option.cost,
            f"{option.expected_shortage:,.0f} ({option.shortage_low:,.0f}-{option.shortage_high:,.0f})",
            f"{option.full_service:.1%} ({option.full_service_low * 100:.0f}-{option.full_service_high * 100:.0f})",
            "proven" if option.proven else f"{option.shortage_bound:,.0f}; {option.full_service_bound:.1%}",
            row[-1],
        ]
        for option, row in zip(study.options, table.rows, strict=True)
    ]
    columns = [*table.columns[:2], *numbers("Missing seats a day", "Full service", "At best"), table.columns[-1]]
    show_table(replace(table, columns=columns, rows=rows))


def show_explanation(run: Run, explanation: Explanation) -> None:
    show_answer(run.instance, run.headline)
    terminal.say(explanation.headline)
    trips = run.instance.trip_by_name

    def place(name: str) -> list[Cell]:
        return [name, trips[name].origin, trips[name].departure]

    start = [Column("From"), Column("Leaves", "time"), *numbers("Demand")]
    rows = [[*place(t.trip), t.demand, describe_units(t.composition), t.least_cost] for t in explanation.peak]
    columns = [Column("Peak trip"), *start, Column("Composition"), *numbers("Least cost")]
    note = "No unit can serve two of these, so each needs units of its own." if rows else ""
    show_table(Table("peak", "Peak", columns, rows, note).first(_MOST_ROWS, _REST))
    rows = [[*place(t.trip), t.demand, t.units, t.passengers, yes_no(t.in_peak)] for t in explanation.marginal]
    columns = [Column("Trip"), *start, *numbers("Units", "Would stand"), Column("In peak")]
    note = f"{'Each of these' if rows else 'No trip'} needs its last unit for only a few passengers."
    show_table(Table("marginal", "Marginal", columns, rows, note).first(_MOST_ROWS, _REST))


def show_suggestions(suggestions: Suggestions) -> None:
    show_answer(suggestions.base.instance, suggestions.headline, suggestions.seconds)
    rows: list[list[Cell]] = [[item.saving, item.text, item.run.cost] for item in suggestions.items]
    note = f"The plan as it stands costs {suggestions.base.cost:,.0f} a year."
    if suggestions.base.status != "optimal":
        note += " It is not proven cheapest, so only changes that keep its other trains were tried."
    if rows:
        note += " Each saving comes from a checked plan; savings need not add up."
    columns = [*numbers("Saving"), Column("Change"), *numbers("Cost")]
    show_table(Table("suggestions", "Suggestions", columns, rows, note))


def show_sweep(sweep: Sweep) -> None:
    show_answer(sweep.instance, sweep.headline, sweep.seconds)
    costs = [point.run.cost for point in sweep.points if point.run]
    rows: list[list[Cell]] = []
    for point in sweep.points:
        if run := point.run:
            bar = "#" * round(_BAR_WIDTH * run.cost / max(costs))
            rows.append([point.value, run.cost, bar, run.cost - costs[0], run.gap, describe_units(run.fleet)])
        else:
            rows.append([point.value, None, None, None, None, point.reason])
    columns = [
        Column(sweep.key),
        *numbers("Cost"),
        Column(""),
        *numbers("Change"),
        Column("Gap", "gap"),
        Column("Fleet" if len(costs) == len(rows) else "Fleet, or why there is none"),
    ]
    show_table(Table("sweep", "Sweep", columns, rows, "A gap of 0 means proven cheapest." if costs else ""))
