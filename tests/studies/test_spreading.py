import pytest

from engine import availability
from engine.studies.cases import known_plans
from tests.studies.test_spares import solved


@pytest.mark.parametrize("seed", range(4))
def test_days_planned_from_their_neighbours_end_as_those_solved_outright(seed, monkeypatch):
    tiny, run = solved(seed)
    options = {"rates": 0.8, "days": 60, "max_spares": 1}
    outright = availability(tiny, run, **options)
    monkeypatch.setattr(known_plans, "_REROUTE_TRAINS", 0)
    spread = availability(tiny, run, **options)
    assert outright.options[0].expected_shortage > 0
    assert spread.options[0].expected_shortage == outright.options[0].expected_shortage
    assert spread.options[0].proven
    assert spread.recommended.cost == outright.recommended.cost
