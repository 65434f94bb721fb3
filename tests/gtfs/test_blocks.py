"""`block_id` as the operator's plan, and a plan written back."""

import csv
import io
import zipfile
from collections import defaultdict
from datetime import date
from itertools import pairwise

import pytest

from engine import assess, given_plan, solve
from engine.errors import InputError, OutputExistsError
from engine.gtfs import source_feed, write_blocks
from engine.plan import Duty, Plan, find_breaches
from engine.reading import write_instance

SPLIT = ("t1: A 07:00, B 08:00", "t2: B 08:30, C 09:00", "t3: B 08:40, D 09:10")
TWO_UNITS = Plan((Duty("T1", ("t1", "t2"), unit="north"), Duty("T1", ("t1", "t3"), unit="east")))


def table(path, file):
    with zipfile.ZipFile(path) as feed:
        return list(csv.DictReader(io.StringIO(feed.read(file).decode()))) if file in feed.namelist() else []


def test_blocks_are_the_operators_plan(make_feed, imported, tmp_path):
    feed = make_feed("t1 block=k: A 07:00, B 08:00", "t2 block=k: B 08:30, A 09:30", "t3 block=m: A 10:00, B 11:00")
    preview = imported(feed, demand=700)
    write_instance(preview.instance, tmp_path / "hill", duties=preview.duties)
    plan = given_plan(preview.instance, feed, notes := [])
    assert plan == given_plan(preview.instance, tmp_path / "hill")
    assert [(duty.unit, duty.unit_type) for duty in plan.duties] == [(f"{b}/{n}", "T2") for b in "km" for n in (1, 2)]
    assert "cheapest train that seats all its trips" in notes[0]
    assert assess(preview.instance, plan).saving == 2 * 190_000
    with pytest.raises(InputError, match="no block_id"):
        given_plan(preview.instance, make_feed(*SPLIT))


def test_a_weeks_blocks_are_joined_from_day_to_day(make_feed, imported):
    services = {"W": "1111100 20270301 20270430", "S": "0000011 20270301 20270430"}
    trips = [
        f"{n}{s} service={s} block=k{s}: {c}" for s in "WS" for n, c in enumerate(("A 7:00, B 8:00", "B 9:00, A 10:00"))
    ]
    feed = make_feed(*trips, services=services)
    instance = imported(feed, week=True, demand=10).instance
    plan = given_plan(instance, feed)
    assert ([len(duty.trips) for duty in plan.duties], find_breaches(instance, plan)) == ([14], [])


def test_a_split_is_written_as_links(make_feed, imported, tmp_path):
    feed, out = make_feed(*SPLIT, "other service=S block=north: A 07:00, B 08:00", feed_info="x"), tmp_path / "out.zip"
    instance = imported(feed, demand=10).instance
    assert source_feed(instance) == feed.name
    report = write_blocks(feed, instance, TWO_UNITS, out)
    blocks = {row["trip_id"]: row["block_id"] for row in table(out, "trips.txt")}
    assert blocks == {"t1": "north.2", "t2": "north.2", "t3": "east", "other": "north"}
    assert [tuple(row.values())[:3] for row in table(out, "transfers.txt")] == [("t1", "t2", "5"), ("t1", "t3", "5")]
    assert (report.trips, report.blocks, report.linked) == (3, 2, 2)
    with zipfile.ZipFile(out) as copy:
        assert all(copy.read(f.name) == f.read_bytes() for f in feed.iterdir() if f.name != "trips.txt")
    assert imported(out, demand=10).instance.trips[0].next_trip == "t2|t3"
    with pytest.raises(OutputExistsError):
        write_blocks(feed, instance, TWO_UNITS, out)
    with pytest.raises(InputError, match="source feed"):
        write_blocks(out, instance, TWO_UNITS, out, overwrite=True)
    with pytest.raises(InputError, match="right feed"):
        write_blocks(make_feed("x: A 07:00, B 08:00"), instance, TWO_UNITS, out, overwrite=True)


def test_what_the_format_cannot_hold_is_said(make_feed, imported, tmp_path):
    services = {"W": "1111100 20270301 20270430", "V": "1111110 20270301 20270430"}
    feed = make_feed(
        *SPLIT[:2],
        "t3 service=V: B 08:40, D 09:10",
        "f: C 00:00, D 00:30",
        services=services,
        frequencies="trip_id,start_time,end_time,headway_secs\nf,12:00:00,12:10:00,600",
        transfers="from_trip_id,to_trip_id,transfer_type\nt1,t3,4",
    )
    instance = imported(feed, demand=10, no_links=True).instance
    said = " ".join(write_blocks(feed, instance, TWO_UNITS, tmp_path / "a.zip").notes)
    assert "different service_ids: t1 to t2; t1 to t3" in said
    assert "whose runs share one row: f@12:00" in said
    apart = Plan((Duty("T1", ("t1", "t2")), Duty("T1", ("t3",))))
    assert "does not follow: t1 to t3" in " ".join(write_blocks(feed, instance, apart, tmp_path / "b.zip").notes)
    assert table(tmp_path / "b.zip", "transfers.txt") == []


def test_caltrain_written_back_keeps_to_the_reference(shared, imported, tmp_path):
    feed, out = shared / "feeds" / "caltrain.zip", tmp_path / "out.zip"
    instance = imported(feed, date=date(2019, 2, 6), peak=1400).instance
    plan = solve(instance, "cost", iterations=1).plan
    write_blocks(feed, instance, plan, out)
    rows = {row["trip_id"]: row for row in table(out, "trips.txt")}
    blocks, onward, previous = defaultdict(list), defaultdict(set), defaultdict(set)
    for trip in instance.trips:
        blocks[rows[trip.name]["block_id"]].append(trip)
    assert "" not in blocks
    written = {(a.name, b.name) for trips in blocks.values() for a, b in pairwise(trips)}
    for link in table(out, "transfers.txt"):
        written.add((link["from_trip_id"], link["to_trip_id"]))
        onward[link["from_trip_id"]].add(rows[link["to_trip_id"]]["service_id"])
        previous[link["to_trip_id"]].add(rows[link["from_trip_id"]]["service_id"])
    assert written == {pair for duty in plan.duties for pair in pairwise(duty.trips)}
    assert {len(services) for services in (*onward.values(), *previous.values())} == {1}


def test_blocks_that_are_train_numbers_are_no_plan(make_feed, imported):
    preview = imported(make_feed(*(f"t{hour} block={hour}: A {hour}:00, B {hour}:30" for hour in range(6, 18))))
    assert not preview.duties
    assert "no duties are made" in preview.report.notes[-1]
