from engine.problem.instance import Instance
from engine.problem.records import Station, Trip
from engine.problem.rules.empty_runs import derive_empty_runs
from engine.reading import load_instance


def test_quickest_paths_both_ways_between_places():
    legs = [
        ("A", "B", 30, 20),
        ("B", "A", 25, None),
        ("B2", "C", 10, 5.5),
        ("A", "C", 60, 9),
        ("D", "E", 7, None),
    ]
    trips = tuple(Trip(str(k), a, b, 0, minutes * 60, 1, km=km) for k, (a, b, minutes, km) in enumerate(legs))
    runs = derive_empty_runs(Instance("test", trips, stations=(Station("B2", same_as="B"),)))
    one_way = {("A", "B"): (25, 20), ("A", "C"): (35, 25.5), ("B", "C"): (10, 5.5), ("D", "E"): (7, None)}
    expected = one_way | {(b, a): value for (a, b), value in one_way.items()}
    assert {(run.origin, run.destination): (run.minutes, run.km) for run in runs} == expected


def test_it_gives_the_reference_table(shared):
    instance = load_instance(shared / "instances" / "mbta-cyclic")
    assert derive_empty_runs(instance) == instance.empty_runs
