"""From the trips that a feed lists to the trains that run."""

import io
import zipfile
from datetime import date
from random import Random

import pytest

from engine.errors import InputError
from engine.gtfs import Route, open_feed
from engine.problem import clock

OUT, BACK = "t1 number=101: A 07:00, B 08:00", "t2 number=102: B 08:30, A 09:30"
TWO_SERVICES = {"W": "1111100 20270301 20270430", "V": "1111110 20270301 20270430"}
TWO_ROUTES = [("R", "Main", 2), ("S", "Express", 2)]


def names(preview):
    return [trip.name for trip in preview.instance.trips]


def links(preview):
    return {trip.name: trip.next_trip for trip in preview.instance.trips if trip.next_trip}


@pytest.mark.parametrize(
    ("second", "merged"),
    [
        ("t3 number=101 route=S: A 07:00, B 08:00", True),
        ("t3 route=S: A 07:00, B 08:00", True),
        ("t3 number=0101 service=V: A 07:03, B 08:02", True),
        ("t3 number=103 service=V: A 07:03, B 08:02", False),
        ("t3 number=101: A 07:03, B 08:03", False),
        ("t3 number=555: A 07:00, B 08:00", False),
        ("t3: A 07:00, D 07:30, B 08:00", False),
    ],
)
def test_only_the_same_train_is_merged(make_feed, imported, second, merged):
    preview = imported(make_feed(OUT, second, services=TWO_SERVICES, routes=TWO_ROUTES))
    assert len(names(preview)) == 2 - merged


def test_a_night_train_that_runs_twice_is_not_a_copy(make_feed, imported):
    services = {"W": "0010000 20270301 20270430"}
    feed = make_feed("early: A 00:30, B 01:00", "late: A 24:30, B 25:00", services=services)
    assert names(imported(feed)) == ["early", "late"]


def test_a_merged_train_keeps_the_load_of_either_listing(make_feed, imported, tmp_path):
    (tmp_path / "loads.csv").write_text("trip,demand\nt3,70\n")
    feed = make_feed(OUT, "t3 number=101 service=V: A 07:00, B 08:00", services=TWO_SERVICES)
    assert [trip.demand for trip in imported(feed, loads=tmp_path / "loads.csv").instance.trips] == [70]


@pytest.mark.parametrize(
    ("arrives", "leaves", "station"),
    [
        ("PENN STATION LIGHT RAIL ARRIVAL", "PENN STATION LIGHT RAIL DEPARTURE", "PENN STATION LIGHT RAIL"),
        ("Brill Northbound", "Brill Southbound", "Brill"),
        ("Brill (NB)", "Brill (SB)", "Brill"),
        ("Brill Hbf Gleis 3a", "Brill Hbf Gl. 12", "Brill Hbf"),
        ("Brill - Voie A", "Brill - Quai 2", "Brill"),
        ("Brill spoor 1", "Brill", "Brill"),
        ("Brill Richtung Aston", "Brill Richtung Colne", "Brill"),
        ("Market Street", "Corn Exchange", "Corn Exchange"),
    ],
)
def test_platforms_are_one_station(make_feed, imported, arrives, leaves, station):
    stops = {"B": (arrives, 50.2, 4), "P": (leaves, 50.201, 4)}
    there, back = imported(make_feed(OUT, "t2: P 08:30, A 09:30", stops=stops)).instance.trips
    assert there.destination == back.origin == station


@pytest.mark.parametrize(
    ("name", "latitude"), [("Brill Nord", 50.2015), ("Brill 2", 50.2002), ("Brill Gleis 2", 50.25)]
)
def test_neighbours_with_their_own_trains_stay_apart(make_feed, imported, name, latitude):
    feed = make_feed(
        OUT,
        BACK,
        "t3 route=S: C 07:00, P 08:00",
        "t4 route=S: P 08:30, C 09:30",
        routes=TWO_ROUTES,
        stops={"P": (name, latitude, 4)},
    )
    assert {trip.destination for trip in imported(feed).instance.trips} == {"Aston", "Brill", name, "Colne"}


@pytest.mark.parametrize(
    ("name", "is_rail"),
    [
        *((name, False) for name in ("SEV S1", "Schienenersatzverkehr", "Bus sostitutivo", "Autocar Dax - Pau")),
        *((name, False) for name in ("Vervangend vervoer", "Ersättningsbuss", "Amtrak Thruway", "Shuttle Bus")),
        *((name, True) for name in ("Airport - Bus Station", "Busto Arsizio", "Sevenoaks", "Columbus", "Coachella")),
    ],
)
def test_buses_by_the_name_of_the_route(name, is_rail):
    assert Route("r", "", name, 2).is_rail == is_rail


def test_stops_side_by_side_on_one_route_are_one_station(make_feed, imported):
    trips = (OUT, "t2: P 08:30, A 09:30", "t3: A 10:00, P 11:00", "t4: B 11:30, A 12:30")
    preview = imported(make_feed(*trips, stops={"P": ("Bryl 2", 50.2002, 4)}))
    assert len({trip.origin for trip in preview.instance.trips}) == 2


def test_buses_by_their_stops(make_feed, imported):
    stops = {"OCECar-A": ("Aston", 50, 4), "X": ("Brill (Bus)", 50.2, 4), "Y": ("Colne Bus Station", 50.4, 4)}
    preview = imported(make_feed(OUT, "b: OCECar-A 09:00, X 10:00", "t: B 09:00, Y 10:00", stops=stops))
    assert (names(preview), preview.report.cases["buses"]) == (["t1", "t"], ("b (by its stops)",))


def test_joins_and_links_that_do_not_connect(make_feed, imported):
    transfers = "from_trip_id,to_trip_id,transfer_type\nt1,t4,5\nt3,t4,4\nt4,t1,4\nt1,t2,1\nt1,sunday,4"
    feed = make_feed(OUT, BACK, "t3: D 07:00, B 07:58", "t4: B 08:02, C 09:00", transfers=transfers)
    preview = imported(feed, peak=1200)
    assert (links(preview), preview.report.cases["broken_links"]) == ({"t1": "t4", "t3": "t4"}, ("t4 to t1",))
    assert not preview.report.warnings, "the two portions share the modelled passengers of one train"


@pytest.mark.parametrize("second", ["B 08:02, A 09:00", "B 09:30, C 10:30", "D 08:02, C 09:00"])
def test_one_number_is_not_always_one_train(make_feed, imported, second):
    assert not links(imported(make_feed(OUT, f"t2 number=101: {second}")))


def test_portions_are_cut_where_they_meet_and_part(make_feed, imported, tmp_path):
    (tmp_path / "loads.csv").write_text("trip,demand\nx,100\ny,30\n")
    feed = make_feed("x: C 06:00, B 07:00, A 08:00", "y: D 06:10, B 07:00, A 08:00")
    preview = imported(feed, link_portions=True, loads=tmp_path / "loads.csv")
    assert [(t.name, t.origin, t.destination, t.demand, t.next_trip) for t in preview.instance.trips] == [
        ("x/1", "Colne", "Brill", 100, "x+y/2"),
        ("y/1", "Derry", "Brill", 30, "x+y/2"),
        ("x+y/2", "Brill", "Aston", 130, None),
    ]


@pytest.mark.parametrize(("again", "warned"), [("08:00", True), ("08:10", False)])
def test_a_ring_with_no_layover(make_feed, imported, again, warned):
    report = imported(make_feed("r1: A 07:00, B 07:30, A 08:00", f"r2: A {again}, B 08:30, A 09:00")).report
    assert any("turn time of 5 minutes adds trains" in warning for warning in report.warnings) == warned


@pytest.mark.parametrize(
    ("times", "arrival"),
    [
        ("23:50 00:10 24:30", "24:30"),
        ("07:00 00:00 08:00", "08:00"),
        ("07:00 19:30 08:00", "08:00"),
        ("07:00 06:59 08:00", "08:00"),
        ("07:00 late 08:00", "08:00"),
        ("20:00 06:00 18:00 03:00 09:00", "57:00"),
    ],
)
def test_slips_on_the_way_do_not_start_a_new_day(make_feed, imported, times, arrival):
    calls = ", ".join(f"{stop} {time}" for stop, time in zip("ABCDB", times.split(), strict=False))
    assert clock(imported(make_feed(f"t: {calls}")).instance.trips[0].arrival) == arrival


def test_a_timetable_reads_back_however_it_is_listed(make_feed, imported):
    random = Random(14)
    for _ in range(6):
        expected, listed = {}, []
        for number in range(100, 112):
            stops = random.sample("ABCD", random.randint(2, 4))
            minutes = [random.randrange(24 * 60)]
            for _ in stops[1:]:
                minutes.append(minutes[-1] + random.randint(5, 600))
            expected[f"t{number}"] = (60 * minutes[0], 60 * minutes[-1])
            for copy in ["", "x"][: random.randint(1, 2)]:
                wrap = random.choice((24 * 60, 10**6))
                calls = ", ".join(f"{s} {clock(m % wrap * 60)}" for s, m in zip(stops, minutes, strict=True))
                listed += [f"t{number}{copy} number={number} service={random.choice('WV')}: {calls}"] * random.randint(
                    1, 2
                )
        random.shuffle(listed)
        trips = imported(make_feed(*listed, services=TWO_SERVICES), date=date(2027, 3, 3)).instance.trips
        assert {trip.name: (trip.departure, trip.arrival) for trip in trips} == expected


@pytest.mark.parametrize(
    ("bad", "files", "cause"),
    [
        ("bad: A 7h1O, B 08:00", {}, "row 6, column departure_time: '7h1O' is not a time"),
        ("bad: A 09:00, B 08:00", {}, "arrives at 08:00, before it leaves"),
        ("bad: A 09:00, B 999:00", {}, "later than the limit"),
        ('bad: A 09:00, "B 10:00', {}, "row 7: A quotation mark"),
        ("bad service=V: A 09:00, B 10:00", {"services": TWO_SERVICES | {"V": "1111100 soon 20270430"}}, "not a date"),
        ("bad: A 09:00, B 10:00", {"frequencies": "trip_id,start_time,end_time,headway_secs\nbad,9:00,10:00,0"}, "'0'"),
    ],
)
def test_a_bad_row_spoils_only_its_trip(make_feed, imported, bad, files, cause):
    preview = imported(make_feed(OUT, BACK, bad, **files))
    assert names(preview) == ["t1", "t2"]
    assert cause in preview.report.warnings[0]
    other_route = make_feed(OUT, bad.replace("bad", "bad route=S"), routes=TWO_ROUTES, **files)
    assert not imported(other_route, routes=["R"], strict=True).report.warnings


def test_a_feed_that_is_mostly_spoiled_is_refused(make_feed, imported):
    with pytest.raises(InputError, match="'Z' is not in stops"):
        imported(make_feed(OUT, "t2: Z 08:30, A 09:30", "t3: A 10:00, Z 11:00"))


def test_one_of_several_feeds_with_trains_must_be_named(make_feed, tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as outer:
        for name, trips in (("1/city.zip", [OUT]), ("2/country.zip", [OUT, BACK])):
            with zipfile.ZipFile(content := io.BytesIO(), "w") as inner:
                for file in make_feed(*trips).iterdir():
                    inner.write(file, file.name)
            outer.writestr(name, content.getvalue())
    with pytest.raises(InputError, match=r"several feeds, in 1/city.zip, 2/country.zip.*--part"):
        open_feed(tmp_path / "all.zip")
    assert open_feed(tmp_path / "all.zip", part="2/country").dates()[0].trips == 2


def test_km_follow_the_part_of_the_shape_that_is_run(make_feed, imported):
    # A degree of latitude is 111.2 km. The shape bends 0.1 degrees east, 7.1 km here, and goes on to Colne.
    points = [(50, 4), (50, 4.1), (50.2, 4.1), (50.2, 4), (50.4, 4)]
    shapes = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n" + "\n".join(
        f"s,{lat},{lon},{10 * n}" for n, (lat, lon) in reversed(list(enumerate(points)))
    )
    trips = (
        "t1 shape=s: A 07:00, B 08:00",
        "t2: B 08:30, A 09:30",
        "t3 shape=s: A 10:00, D 11:00",
        "t4: A 12:00, N 13:00",
    )
    preview = imported(make_feed(*trips, shapes=shapes, stops={"N": ("Nowhere", "", "")}))
    assert [trip.km for trip in preview.instance.trips] == [36.5, 22.2, 30.9, None]
    assert sum(note.startswith("km is") for note in preview.report.notes) == 3


def test_counts_in_the_feed_are_its_demand(make_feed, imported):
    rows = ["t1,1,90,0,,1", "t1,2,0,90,,1", "t1,2,0,120,,2", "t1,1,120,0,,2", "t2,1,,,45,1"]
    counts = "\n".join(["trip_id,stop_sequence,boardings,alightings,load_count,service_date", *rows])
    instance = imported(make_feed(OUT, BACK, board_alight=counts)).instance
    assert ([trip.demand for trip in instance.trips], instance.label) == ([120, 45], "")
    assert (instance.trips[0].line, instance.trips[0].line_name) == ("R", "Main")
