import json
import zipfile

from tuap_tui.cli import main

TRIPS = (
    "t1 number=1 block=k: A 07:00, B 08:00",
    "t2 number=2 block=m: B 08:30, A 09:30",
    "t3 number=1: A 07:00, B 08:00",
)


def test_from_a_feed_to_its_assessment_and_back(make_feed, tmp_path, capsys):
    def run(*words):
        status = main([*map(str, words), "--json"])
        return status, json.loads(capsys.readouterr().out)

    feed, folder, saved = make_feed(*TRIPS), tmp_path / "hill", tmp_path / "run.json"
    _, week = run("import-gtfs", feed, "--out", folder, "--week", "--keep-duplicates", "--demand", 100)
    assert (week["week"], week["date"], week["routes"]) == (True, "2027-03-01", {"R": 15})
    _, day = run("import-gtfs", feed, "--out", folder, "--force", "--demand", 100)
    assert (day["cases"]["duplicates"], day["duties"]) == (["t3 into t1"], 2)
    status, assessed = run("assess", folder)
    assert (status, assessed["saving"]) == (0, 190_000)
    run("solve", folder, "--save", saved)
    status, written = run("export-gtfs", saved, "--feed", feed, "--out", tmp_path / "out.zip")
    assert (status, written["trips"], written["blocks"]) == (0, 2, 1)
    with zipfile.ZipFile(tmp_path / "out.zip") as copy:
        assert copy.read("trips.txt").count(b",T2-1,") == 2
