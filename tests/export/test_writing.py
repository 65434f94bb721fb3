from dataclasses import replace

import pytest

from engine.errors import InputError, StorageError
from engine.export import FORMATS, ExistsError, export, related_results, saved_studies
from engine.storage.store import Store


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_file_is_replaced_only_when_asked(results, tmp_path, suffix):
    out = tmp_path / f"plan{suffix.upper()}"
    out.write_text("mine")
    with pytest.raises(ExistsError):
        export(results["run"], out)
    assert out.read_text() == "mine"
    export(results["run"], out, overwrite=True)
    assert out.read_bytes() != b"mine"


def test_no_csv_is_written_if_any_would_be_replaced(results, tmp_path):
    (tmp_path / "x-fleet.csv").write_text("mine")
    with pytest.raises(ExistsError) as caught:
        export(results["run"], tmp_path / "x.csv")
    assert list(caught.value.paths) == list(tmp_path.glob("*")) == [tmp_path / "x-fleet.csv"]


@pytest.mark.parametrize(
    ("name", "table", "message"),
    [("x.pdf", None, "xlsx"), ("x.csv", "nope", "compositions"), ("x.html", "fleet", "only to a .csv")],
)
def test_a_wrong_request_names_the_choices(results, tmp_path, name, table, message):
    with pytest.raises(InputError, match=message):
        export(results["run"], tmp_path / name, table=table)


def test_a_target_that_cannot_be_a_file_is_an_error(results, tmp_path):
    (tmp_path / "folder.html").mkdir()
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="folder"):
        export(results["run"], tmp_path / "folder.html", overwrite=True)
    with pytest.raises(StorageError):
        export(results["run"], tmp_path / "file" / "x.html")


def test_related_results_are_the_best_runs_and_the_latest_studies(results):
    store, run = Store(), results["run"]
    heuristic = results["comparison"].runs[1]
    latest = replace(results["spares"], created="2099-01-01T00:00:00+00:00")
    weaker = replace(heuristic, lower_bound=1, status="feasible", created="2099-01-01T00:00:00+00:00")
    for result in (run, weaker, heuristic, latest, results["spares"], results["shortage"], results["cyclic"]):
        store.add(result)
    (store.folder / "damaged.json").write_text("{")
    assert related_results(run, store) == [heuristic, latest]


def test_related_studies_are_of_the_same_fleet_and_finished_before_stopped(results):
    store, finished = Store(), results["spares"]
    stopped = replace(finished, ending="stopped", created="2099-01-01T00:00:00+00:00")
    of_another_fleet = replace(results["availability"], fleet={"=A": 9, "<script>": 0}, options=())
    for study in (finished, stopped, of_another_fleet):
        store.add(study)
    assert related_results(results["run"], store) == [finished]
    assert related_results(stopped, store) == []
    assert saved_studies(results["run"], store) == [finished, stopped, of_another_fleet]
