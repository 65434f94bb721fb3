import errno
import os
from dataclasses import replace
from itertools import count
from pathlib import Path

import pytest

import engine
from engine.errors import InputError, StorageError
from engine.export import FORMATS, ExistsError, export, export_alternatives, related_results, saved_studies
from engine.storage.store import Store
from engine.studies import Sweep, SweepPoint
from tests.export.reading_back import Page


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_file_is_replaced_only_when_asked(results, tmp_path, suffix):
    out = tmp_path / f"plan{suffix.upper()}"
    out.write_text("mine")
    with pytest.raises(ExistsError):
        export(results["run"], out)
    assert out.read_text() == "mine"
    export(results["run"], out, overwrite=True)
    assert out.read_bytes() != b"mine"


@pytest.mark.parametrize(
    "saved", sorted((Path(__file__).parents[1] / "storage/format_1").glob("*.json")), ids=lambda path: path.stem
)
def test_what_the_first_release_saved_can_be_exported(saved, report):
    result = engine.load(saved)
    assert result.headline in Page(report(result)).texts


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


@pytest.mark.parametrize("step", ["fsync", "replace"])
@pytest.mark.parametrize("name", ["x.csv", "x.xlsx", "x.html", "x.json", "sheets.html", "sweep.csv"])
def test_the_old_files_stay_whole_whichever_write_fails(results, tmp_path, monkeypatch, name, step):
    out, run = tmp_path / "out" / name, results["run"]

    def write():
        if name == "sweep.csv":
            sweep = Sweep(run.instance, "turn_minutes", (SweepPoint("5", run),), 1)
            return export_alternatives(sweep, out, overwrite=True)
        return export(run, out, overwrite=True, sheets="duties" if name == "sheets.html" else None)

    monkeypatch.setattr(os, "fsync", lambda _: None)
    paths = write()
    # One of a set is new, so that a failure must also take it away again.
    for path in paths[1:2]:
        path.unlink()
    old = {path: path.name.encode() for path in out.parent.iterdir()}
    for path, content in old.items():
        path.write_bytes(content)
    real = getattr(os, step)
    for failing in count():
        calls = count()

        def fail_once(*arguments, calls=calls, failing=failing):
            if next(calls) == failing:
                raise OSError(errno.ENOSPC, "No space left on device")
            return real(*arguments)

        monkeypatch.setattr(os, step, fail_once)
        try:
            write()
            break
        except StorageError:
            assert {path: path.read_bytes() for path in out.parent.iterdir()} == old
    assert failing >= len(paths)
    assert set(out.parent.iterdir()) == set(paths)
