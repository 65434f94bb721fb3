import pytest

from engine import InputError, availability, generate, solve, spares, sweep

TIMETABLE = generate(70, 2)


def without_times(shown):
    if isinstance(shown, dict):
        return {key: without_times(value) for key, value in shown.items() if key != "seconds"}
    return shown


@pytest.mark.parametrize(
    "study",
    [
        lambda run, **more: spares(TIMETABLE, run, recovery="in-place", max_spares=1, **more),
        lambda run, **more: availability(TIMETABLE, run, days=50, max_spares=1, **more),
    ],
    ids=["in-place", "availability"],
)
def test_a_study_that_is_cut_short_repeats_whatever_the_workers(study):
    run, options = solve(TIMETABLE, "pplb"), {"time_limit": 0.1, "repeatable": True}
    one, two = study(run, workers=1, **options), study(run, workers=2, on_progress=lambda _: None, **options)
    assert one.ending == "time"
    assert without_times(one.as_json()) == without_times(two.as_json())


def test_no_workers_is_refused_before_any_value_is_tried():
    with pytest.raises(InputError, match="workers"):
        sweep(TIMETABLE, workers=0)
