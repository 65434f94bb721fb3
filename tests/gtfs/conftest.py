import zipfile

import pytest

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
