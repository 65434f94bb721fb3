from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

SHARED = Path(__file__).resolve().parents[2] / "shared"

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def shared():
    """The folder of real timetables and feeds. They are other people's data, so not in the project."""
    if not (SHARED / "instances").is_dir():
        pytest.skip("../shared, with the real timetables and feeds, is absent")
    return SHARED


@pytest.fixture(autouse=True)
def data_folder(tmp_path, monkeypatch):
    """Keeps every test away from the user's own runs and settings."""
    monkeypatch.setenv("TUAP_HOME", str(tmp_path / "tuap-home"))
    return tmp_path / "tuap-home"
