"""A writer that fails at any step leaves the old files as they were."""

import itertools
import os
from dataclasses import replace
from pathlib import Path

import pytest

from engine.errors import StorageError
from engine.files import check_writable, write_atomically
from engine.reading import load_instance, write_instance, write_template


def contents(folder):
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("target", ["old", "new/deeper"])
@pytest.mark.parametrize(("owner", "step"), [(os, "fsync"), (Path, "replace")])
def test_each_failing_step_changes_nothing(tmp_path, monkeypatch, owner, step, target):
    write_template(tmp_path / "old")
    old = load_instance(tmp_path / "old")
    new = replace(old, trips=old.trips[:2], label="synthetic")
    before, real = contents(tmp_path), getattr(owner, step)
    for failing in itertools.count():
        calls = itertools.count()

        def flaky(*arguments, calls=calls, failing=failing):
            if next(calls) == failing:
                raise OSError(28, "No space left on device")
            return real(*arguments)

        monkeypatch.setattr(owner, step, flaky)
        try:
            write_instance(new, tmp_path / target, overwrite=True)
            break
        except StorageError:
            assert contents(tmp_path) == before
    assert failing >= 4
    assert load_instance(tmp_path / target).trips == new.trips
    assert {path.name for path in (tmp_path / target).iterdir()} == {
        "trips.csv",
        "units.csv",
        "rules.toml",
        "about.toml",
    }


def test_a_read_only_file_is_never_replaced(tmp_path):
    write_template(tmp_path)
    (tmp_path / "trips.csv").chmod(0o444)
    before = contents(tmp_path)
    for write in (check_writable, lambda path: write_atomically(path, b""), lambda _: write_template(tmp_path, True)):
        with pytest.raises(StorageError, match="read-only"):
            write(tmp_path / "trips.csv")
    assert contents(tmp_path) == before


def test_checking_a_path_leaves_nothing_behind(tmp_path):
    check_writable(tmp_path / "new" / "run.json")
    assert not contents(tmp_path)
    (tmp_path / "file").touch()
    with pytest.raises(StorageError):
        check_writable(tmp_path / "file" / "run.json")
