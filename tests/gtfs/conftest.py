import zipfile
from itertools import count

import pytest

from engine.gtfs import ImportOptions, open_feed, preview_import

FEED = {
    "agency.txt": "agency_name\nHill Rail\n",
    "routes.txt": "route_id,route_short_name,route_long_name,route_type\nr,R1,Hill line,2\nb,B1,Bus,3\n",
    "calendar.txt": (
        "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
        "week,1,1,1,1,1,0,0,20270301,20270312\n"
    ),
    "calendar_dates.txt": "service_id,date,exception_type\nweek,20270302,2\nextra,20270304,1\n",
    "stops.txt": (
        "stop_id,stop_name,parent_station,stop_lat,stop_lon\n"
        "c,Central,,50,5\nc1,Platform 1,c,50,5\nc2,Platform 2,c,50,5\n"
        "h1,Höhe,,50.3,5\nh2,HÖHE,,50.301,5\nm,Middle,,50.1,5\n"
    ),
    "trips.txt": (
        "trip_id,route_id,service_id,trip_short_name,block_id\n"
        "up,r,week,0101,k\ndown,r,week,0102,k\nlate,r,extra,0103,k\nbus,b,week,,\n"
    ),
    "stop_times.txt": (
        "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
        "up,08:00:00,,h1,10\nup,,7:00:00,c1,2\nup,,,m,9\n"
        "down,08:10:00,,h2,0\ndown,,09:10:30,c2,1\n"
        "late,23:50:00,23:55:00,h1,1\nlate,24:55:00,25:00:00,c1,2\n"
        "bus,10:00:00,10:00:00,m,1\nbus,10:30:00,10:30:00,c,2\n"
    ),
}


@pytest.fixture
def feed_files():
    return dict(FEED)


@pytest.fixture
def zip_feed(tmp_path, feed_files):
    """Zips the small feed. A keyword replaces a file, or with None drops it."""

    def write(folder="", **changes):
        path = tmp_path / "hill.zip"
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in (feed_files | {f"{k}.txt": v for k, v in changes.items()}).items():
                if content is not None:
                    archive.writestr(zipfile.ZipInfo(folder + name), content, zipfile.ZIP_DEFLATED)
        return path

    return write


STOPS = {"A": ("Aston", 50.0, 4), "B": ("Brill", 50.2, 4), "C": ("Colne", 50.4, 4), "D": ("Derry", 50.2, 4.3)}
WEEKDAYS = "1111100 20270301 20270430"


@pytest.fixture
def make_feed(tmp_path):
    """A feed from trips written as `t1 number=101 service=W: A 07:00, B 08:00`. A keyword adds a file."""
    folders = (tmp_path / f"feed{number}" for number in count())

    def make(*trips, stops=None, routes=None, services=None, **files):
        rows, calls = [], []
        for trip in trips:
            head, _, stop_times = trip.partition(": ")
            trip_id, *pairs = head.split()
            values = {"route": "R", "service": "W"} | dict(pair.split("=") for pair in pairs)
            rows.append([trip_id, *(values.get(key, "") for key in ("route", "service", "number", "block", "shape"))])
            for sequence, call in enumerate(stop_times.split(", "), 1):
                stop, time = call.split()
                calls.append([trip_id, sequence, stop, time, time])
        periods = (period.split() for period in (services or {"W": WEEKDAYS}).values())
        tables = {
            "trips": ("trip_id,route_id,service_id,trip_short_name,block_id,shape_id", rows),
            "stop_times": ("trip_id,stop_sequence,stop_id,arrival_time,departure_time", calls),
            "stops": ("stop_id,stop_name,stop_lat,stop_lon", [[k, *v] for k, v in (STOPS | (stops or {})).items()]),
            "routes": ("route_id,route_long_name,route_type", routes or [("R", "Main", 2)]),
            "calendar": (
                "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date",
                [[name, *days, *dates] for name, (days, *dates) in zip(services or "W", periods, strict=True)],
            ),
        }
        folder = next(folders)
        folder.mkdir()
        for name, (header, table) in tables.items():
            files.setdefault(name, "\n".join([header, *(",".join(map(str, row)) for row in table)]))
        for name, text in files.items():
            (folder / f"{name}.txt").write_text(text + "\n", encoding="utf-8")
        return folder

    return make


@pytest.fixture
def imported():
    def preview(path, **options):
        return preview_import(open_feed(path), ImportOptions(**options))

    return preview
