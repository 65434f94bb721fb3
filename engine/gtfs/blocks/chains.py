"""From duties to what GTFS can say: one block for each trip, and links where trains split and join."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import count, pairwise
from typing import NamedTuple, Protocol

from engine.gtfs.journeys import Journey, Listing
from engine.gtfs.report import Findings
from engine.problem.instance import Instance


class Duty(Protocol):
    @property
    def trips(self) -> Sequence[str]: ...


class Plan(Protocol):
    """What is needed of `engine.plan.Plan`, which lies in a higher layer."""

    @property
    def duties(self) -> Sequence[Duty]: ...
    @property
    def unit_names(self) -> Sequence[str]: ...


class Link(NamedTuple):
    before: Listing
    after: Listing
    through: bool
    """The timetable has the train run on, so passengers may stay seated."""


class Chains:
    """A feed's trip has one block on all its dates. In a week, that is the block of its first day."""

    def __init__(
        self,
        instance: Instance,
        plan: Plan,
        matched: Mapping[str, tuple[str, Journey]],
        findings: Findings,
    ) -> None:
        self._instance, self._findings = instance, findings
        unmatched = (trip.name for trip in instance.trips if trip.name not in matched)
        findings.add("unmatched", unmatched, "No block for {count} that the feed does not have as such: {examples}.")
        repeats = (name for name, (_, journey) in matched.items() if journey.repeats)
        findings.add(
            "repeats", repeats, "No block for {count} of frequencies.txt, whose runs share one row: {examples}."
        )
        self.planned: dict[str, str] = {}
        """The instance's trip that each of the feed's is written for."""
        for name, (_, journey) in sorted(matched.items(), key=lambda item: instance.trip_by_name[item[0]].departure):
            if not journey.repeats:
                self.planned.setdefault(journey.listing.trip_id, name)
        self._listings = {name: matched[name][1].listing for name in self.planned.values()}
        self._days = {name: matched[name][0] for name in self._listings}
        later = (name for name, (_, journey) in matched.items() if name not in self._listings and not journey.repeats)
        text = (
            "A feed's trip has one block for all its dates, so {count} on later days keep the first day's: {examples}."
        )
        findings.add("later_days", later, text)
        self._units: dict[str, list[str]] = defaultdict(list)
        self._passing: Counter[tuple[str, str]] = Counter()
        """How many units pass from one trip to another."""
        for unit, duty in zip(plan.unit_names, plan.duties, strict=True):
            for name in duty.trips:
                self._units[name].append(unit)
            self._passing.update(pair for pair in pairwise(duty.trips) if self._is_in_one_day(*pair))

    def _is_in_one_day(self, before: str, after: str) -> bool:
        trips = self._instance.trip_by_name
        same_day = before in self._days and self._days[before] == self._days.get(after)
        return same_day and trips[before].arrival <= trips[after].departure

    def blocks(self, taken: Collection[str]) -> dict[str, str]:
        """By trip id. A block follows the most units, and is named after one that is on its first trip."""
        onward: dict[str, str] = {}
        continued: set[str] = set()
        for (before, after), _ in self._passing.most_common():
            if before not in onward and after not in continued:
                onward[before] = after
                continued.add(after)
        blocks, names = dict[str, str](), set(taken)
        for first in (name for name in self._listings if name not in continued and self._units[name]):
            chain = [first]
            while chain[-1] in onward:
                chain.append(onward[chain[-1]])
            unit = max(self._units[first], key=lambda unit: sum(unit in self._units[name] for name in chain))
            stem = f"{unit}@{self._days[first]}" if self._instance.week else unit
            block = next(name for n in count(1) if (name := f"{stem}.{n}" if n > 1 else stem) not in names)
            names.add(block)
            blocks |= {self._listings[name].trip_id: block for name in chain}
        return blocks

    def contradicts(self, before_id: str, after_id: str) -> bool:
        before, after = self.planned.get(before_id), self.planned.get(after_id)
        return bool(before and after and self._is_in_one_day(before, after) and (before, after) not in self._passing)

    def links(self) -> list[Link]:
        """Where a train splits or joins. The reference wants the branches on one service, and the stops close by."""
        trips, place = self._instance.trip_by_name, self._instance.place
        onward: dict[str, list[str]] = defaultdict(list)
        previous: dict[str, list[str]] = defaultdict(list)
        for before, after in self._passing:
            onward[before].append(after)
            previous[after].append(before)
        links, moved, mixed = [], [], []
        for before, after in self._passing:
            if len(onward[before]) == len(previous[after]) == 1:
                continue
            branches = onward[before], previous[after]
            if any(len({self._listings[name].service for name in names}) > 1 for names in branches):
                mixed.append(f"{before} to {after}")
            elif place(trips[before].destination) != place(trips[after].origin):
                moved.append(f"{before} to {after}")
            else:
                through = after in self._instance.next_trips(trips[before])
                links.append(Link(self._listings[before], self._listings[after], through))
        text = "Cannot write {count} of a split or join, since its trains are under different service_ids: {examples}."
        self._findings.add("mixed_services", mixed, text, "link")
        text = "Cannot write {count} of a split or join, since an empty run lies between the trips: {examples}."
        self._findings.add("empty_runs", moved, text, "link")
        return links
