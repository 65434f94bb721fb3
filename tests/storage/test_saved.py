import json
import os
import random
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st

import engine
from engine import InputError, load, save, solve
from engine.errors import StorageError
from engine.problem.identity import instance_id
from engine.storage.saved import verify_file
from engine.storage.store import Store
from tests.support.tiny import RULES, instance, random_instance, trip

FORMAT_1 = sorted(Path(__file__).parent.glob("format_1*/*.json"))
"""Files as the first release wrote them. They must open for ever, so they are never written again."""
FORMAT_2 = sorted(Path(__file__).parent.glob("format_2/*.json"))


@pytest.fixture(scope="module")
def run():
    return engine.solve(random_instance(3, [rule for rule in RULES if rule not in ("available", "cyclic")]))


def test_there_is_a_format_1_file_of_every_kind():
    assert {load(path).kind for path in FORMAT_1} == {
        "run",
        "comparison",
        "shortage",
        "spares",
        "availability",
        "breakdown",
    }


@pytest.mark.parametrize("path", FORMAT_1, ids=lambda path: path.stem)
def test_format_1_opens_whole(path, tmp_path):
    save(load(path), tmp_path / "again.json")
    old, new = json.loads(path.read_text()), json.loads((tmp_path / "again.json").read_text())
    for derived in ("summary", "recommendation", "format_version"):
        old.pop(derived, None)
    assert without_additions(new, old) == old


def without_additions(new, old):
    if isinstance(old, dict):
        return {key: without_additions(new[key], item) for key, item in old.items()}
    if isinstance(old, list):
        return [without_additions(*pair) for pair in zip(new, old, strict=True)]
    return new


def test_the_store_lists_annotates_and_deletes(run, data_folder):
    store = Store()
    assert store.entries() == []
    assert not data_folder.exists()
    path, twin = store.add(run), store.add(run)
    store.annotate(path, name="[red]=1+1", comment="Zürich\nbid")
    assert load(path) == replace(run, name="[red]=1+1", comment="Zürich\nbid")
    store.delete(twin)
    (entry,) = store.entries()
    assert (entry.summary.name, entry.summary.cost, entry.summary.instance_id) == (
        "[red]=1+1",
        run.cost,
        instance_id(run.instance),
    )


def test_damaged_and_newer_files_are_reported_and_left_alone(run):
    store = Store()
    text = store.add(run).read_text()
    others = {
        "cut.json": text[:-200],
        "newer.json": text.replace('"format_version": 1', '"format_version": 99'),
        "reformatted.json": json.dumps(json.loads(text), indent=1),
    }
    for name, content in others.items():
        (store.folder / name).write_text(content)
    problems = {entry.path.name: entry.problem for entry in store.entries() if entry.summary is None}
    assert sorted(problems) == ["cut.json", "newer.json"]
    assert "damaged" in problems["cut.json"]
    assert "newer" in problems["newer.json"]
    assert all((store.folder / name).read_text() == content for name, content in others.items())


def test_a_failed_save_leaves_the_old_file(run, tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    save(run, tmp_path / "run.json")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(StorageError, match="No space left"):
        save(replace(run, name="new"), tmp_path / "run.json")
    assert load(tmp_path / "run.json") == run
    assert [path.name for path in tmp_path.iterdir()] == ["run.json"]


def test_a_false_claim_is_faulted(run, tmp_path):
    save(replace(run, cost=run.cost - 1, lower_bound=run.cost - 1), tmp_path / "run.json")
    assert "The units cost" in load(tmp_path / "run.json", check=False).faults()[0]
    with pytest.raises(InputError, match="fails the check"):
        load(tmp_path / "run.json")


@pytest.mark.parametrize(
    ("kind", "where", "value", "cause"),
    [
        ("run", ["unit_minutes"], 1, "'unit_minutes' does not follow"),
        ("comparison", ["runs", 0, "pplb"], 1, "must be its peak period lower bound"),
        ("comparison", ["runs"], [], "no run"),
        ("spares", ["options", 0, "cases", 0, "lower_bound"], 99_999, "lower bounds are wrong"),
        ("spares", ["options", 0, "efficient"], False, "frontier"),
        ("availability", ["options", 0, "full_service"], 1.858, "out of range"),
        ("availability", ["options", 0, "expected_shortage"], -1, "out of range"),
        ("breakdown", ["trip_changes", 0, "trip"], "zz", "changes listed"),
    ],
)
def test_verify_finds_an_altered_figure(kind, where, value, cause, tmp_path):
    path = next(path for path in FORMAT_1 if load(path).kind == kind)
    assert verify_file(path)[1] == []
    document = node = json.loads(path.read_text())
    for key in where[:-1]:
        node = node[key]
    node[where[-1]] = value
    (tmp_path / "altered.json").write_text(json.dumps(document))
    assert cause in " ".join(verify_file(tmp_path / "altered.json")[1])


@settings(max_examples=300)
@given(
    st.sampled_from(FORMAT_1 + FORMAT_2),
    st.integers(0, 10**6).map(random.Random),
    st.sampled_from([None, -1, 0, 7, 1.5, 10**30, "x", [], {}, True]),
)
def test_any_changed_value_gives_a_usable_result_or_a_clear_error(tmp_path_factory, path, draw, value):
    document = node = json.loads(path.read_text())
    while True:
        key = draw.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if not (isinstance(node[key], dict | list) and node[key]) or draw.random() < 0.1:
            break
        node = node[key]
    node[key] = value
    changed = tmp_path_factory.getbasetemp() / "changed.json"
    changed.write_text(json.dumps(document))
    try:
        result = load(changed)
    except InputError as error:
        assert "changed.json" in str(error)
    else:
        assert result.headline
        assert json.dumps(result.as_json(), allow_nan=False)


def test_results_made_within_one_second_are_listed_in_the_order_they_were_saved(tmp_path):
    store, run = Store(tmp_path), solve(instance(trip("a", "AB", "06:00", "07:00")))
    paths = [store.add(run) for _ in range(6)]
    for number, path in enumerate(paths):
        os.utime(path, (1000 + number, 1000 + number))
    assert [entry.path for entry in store.entries()] == paths[::-1]
