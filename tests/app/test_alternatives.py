from dataclasses import replace

from engine.storage.store import Store


async def test_a_what_if_is_a_named_variant_and_leaves_the_files_alone(use_app, timetable):
    files = {path: path.read_bytes() for path in timetable.iterdir()}
    async with use_app(timetable) as planner:
        await planner.press("r", "w", "enter")
        assert "Nothing is changed" in planner.dialog.problem
        await planner.submit(name="slow", turn_minutes=45, **{"offer.T3": "false"})
        assert planner.pane.headline.startswith("'slow' costs")
        assert planner.case.instance.rules.turn_minutes == 5
        await planner.press("3", "v")
        await planner.sees("turn_minutes: 5 → 45", "The train differs on")
        await planner.press("enter")
        trip = planner.pane.trips.current.trip
        await planner.press("enter")
        assert planner.pane.diagram.span.trip.name == trip
        assert planner.case.title == "shuttle · slow"
        assert planner.case.run.changes == ("turn_minutes = 45", "types = T1|T2")
    assert files == {path: path.read_bytes() for path in timetable.iterdir()}
    assert {entry.summary.name for entry in Store().entries()} == {"", "slow"}


async def test_the_first_sweep_is_cost_against_demand_covered_and_outlasts_a_restart(use_app, timetable):
    async with use_app(timetable) as planner:
        await planner.press("p", "enter")
        await planner.sees("against demand covered", "100%", "95%", "90%")
        costs = [point.run.cost for point in planner.pane.points.rows]
        assert costs == sorted(costs, reverse=True)
        assert planner.pane.headline.startswith("Taking demand covered from 100% to 90%")
    assert len(Store().entries()) == 3
    lost = next(entry for entry in Store().entries() if entry.summary.name.endswith("0.95"))
    lost.path.unlink()
    async with use_app() as planner:
        await planner.press("8", "v")
        await planner.sees("against demand covered")
        assert [(p.value, p.run.cost) for p in planner.pane.points.rows] == [("1", costs[0]), ("0.9", costs[2])]
        assert not planner.case.runs


async def test_a_limit_that_every_trip_states_is_replaced_on_all_of_them(use_app, timetable):
    async with use_app(timetable) as planner:
        await planner.press("w")
        await planner.sees("as each trip states")
        await planner.submit(max_length=400)
        _, variant = planner.desk.workspace.family
        assert {variant.instance.max_length(trip) for trip in variant.instance.trips} == {400}


async def test_why_leads_to_the_peak_and_to_a_saving_that_can_be_kept(use_app, saved_run, solved):
    async with use_app(saved_run) as planner:
        await planner.press("7")
        assert "can share no unit" in planner.pane.headline
        assert {row.trip for row in planner.pane.peak.rows} == set(solved.peak_trips)
        planner.desk.preferences.time_limit = 1.5
        await planner.press("r")
        best = planner.pane.suggestions.current
        move = replace(best, text="Run trip 7 (07:59 Hilltop (upper) to Central) 2 minutes later")
        assert planner.pane.suggestions.columns[1].cell(move).plain == "Run trip 7 (07:59) 2 minutes later"
        assert f"saves {best.saving:,.0f}" in planner.pane.headline
        await planner.press("enter")
        assert f"saves {best.saving:,.0f}" in planner.pane.headline
    assert [entry.summary.cost for entry in Store().entries()] == [solved.cost - best.saving]


async def test_saved_runs_of_different_timetables_are_said_to_be(use_app, solved):
    later = tuple(replace(t, departure=t.departure + 60, arrival=t.arrival + 60) for t in solved.instance.trips)
    Store().add(replace(solved, name="winter"))
    Store().add(replace(solved, name="summer", instance=replace(solved.instance, trips=later)))
    async with use_app() as planner:
        await planner.press("6", "space", "space", "c")
        assert "different timetables" in planner.pane.headline
        other = planner.pane.subject()
        await planner.press("b")
        assert planner.desk.workspace.baseline is other
