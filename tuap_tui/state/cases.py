"""The instances that are open, and everything found out about each."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from engine.errors import InputError
from engine.export import cut_short
from engine.problem import Instance, find_warnings, instance_id
from engine.reading import apply_changes, describe_changes
from engine.results import METHODS, Comparison, Method, Progress, Refusal, Result, Run
from engine.studies import AvailabilityStudy, Incident, Shortage, SparesStudy
from tuap_tui.formatting import name_in_words
from tuap_tui.state.source import Source, Stamp

if TYPE_CHECKING:
    from engine.studies import Suggestions, Sweep

Planned = Run | Shortage | Incident


def merit(run: Run) -> tuple[float, float, bool]:
    """Lowest for the cheapest plan, then for the best bound, then for a run that was not broken off."""
    return run.cost, -run.lower_bound, bool(cut_short(run))


@dataclass(eq=False)
class Case:
    """An instance, as in the planner's files or with a what-if's changes, and its results."""

    instance: Instance
    identity: str
    warnings: tuple[str, ...]
    changes: tuple[str, ...] = ()
    name: str = ""
    origin: str = ""
    """The identity of the data that a variant was made from, and otherwise the case's own."""
    location: str = ""
    source: Source | None = None
    """None for a variant, and for an instance that is known only from a saved result."""
    stamp: Stamp = ()
    news: str = ""
    """What the planner should know about the last solve, beyond its result."""
    runs: dict[Method, Run] = field(default_factory=dict)
    """The cheapest of each method."""
    refusals: dict[Method, Refusal] = field(default_factory=dict)
    queued: tuple[Method, ...] = ()
    live: Progress | None = None
    """The last report of the method that is running."""
    chosen_run: Run | None = None
    """A run that the planner chose to start from, instead of the cheapest."""
    shown: Planned | None = None
    """What the Plan pane draws."""
    spares: SparesStudy | None = None
    availability: AvailabilityStudy | None = None
    shortage: Shortage | None = None
    incident: Incident | None = None
    suggestions: "Suggestions | None" = None
    sweep: "Sweep | None" = None

    @classmethod
    def of(cls, instance: Instance, changes: tuple[str, ...] = (), name: str = "", origin: str = "") -> "Case":
        """Slow on a large instance: call it off the UI thread."""
        identity = instance_id(instance)
        return cls(instance, identity, tuple(map(str, find_warnings(instance))), changes, name, origin or identity)

    def varied(self, changes: Mapping[str, str], name: str = "") -> "Case":
        """As slow as `of`."""
        described = (*self.changes, *describe_changes(changes))
        return Case.of(apply_changes(self.instance, changes), described, name, self.origin)

    def replayed(self, changes: tuple[str, ...], name: str = "") -> "Case | None":
        """The variant of this case that has `changes` in all. None if they do not apply, as a suggestion's never do."""
        pairs = [change.rpartition(" = ") for change in changes[len(self.changes) :]]
        if changes[: len(self.changes)] != self.changes or not all(key for key, _, _ in pairs):
            return None
        try:
            return Case.of(
                apply_changes(self.instance, {key: value for key, _, value in pairs}), changes, name, self.origin
            )
        except InputError:
            return None

    @property
    def is_variant(self) -> bool:
        return self.identity != self.origin or (bool(self.changes) and self.source is None)

    @property
    def variant(self) -> str:
        return name_in_words(self.name or ", ".join(self.changes)) if self.changes else ""

    @property
    def title(self) -> str:
        return f"{self.instance.title} · {self.variant}" if self.variant else self.instance.title

    @property
    def ordered_runs(self) -> tuple[Run, ...]:
        return tuple(self.runs[method] for method in METHODS if method in self.runs)

    @property
    def best(self) -> Run | None:
        return min(self.runs.values(), key=lambda run: (run.cost, run.method != "optimal"), default=None)

    @property
    def comparison(self) -> Comparison:
        return Comparison(instance=self.instance, runs=self.ordered_runs, seconds=0)

    @property
    def run(self) -> Run | None:
        """The run that Why, the suggestions and the studies start from."""
        return self.chosen_run or self.best

    def uses(self, run: Run) -> bool:
        return self.runs.get(run.method) is run

    def add(self, result: Result) -> None:
        match result:
            case Run():
                held = self.runs.get(result.method)
                if held is None or merit(result) <= merit(held):
                    self.runs[result.method] = result
                    self.chosen_run = result if held and self.chosen_run is held else self.chosen_run
                self.refusals.pop(result.method, None)
                self.shown = self.run
            case Comparison():
                for run in result.runs:
                    self.add(run)
                self.refusals.update({refusal.method: refusal for refusal in result.refusals})
            case SparesStudy():
                self.spares = result
            case AvailabilityStudy():
                self.availability = result
            case Shortage():
                self.shortage = result
            case Incident():
                self.incident = result


@dataclass
class OpenCases:
    case: Case | None = None
    cases: list[Case] = field(default_factory=list)
    last_asked: object = None
    """What the planner asked to open last. A slower, earlier read must not replace it."""
    folder_instances: list[str] = field(default_factory=list)
    ticked: list[object] = field(default_factory=list)
    """The keys of the saved runs that are ticked in the Runs pane."""
    picked: list[Run] = field(default_factory=list)
    """Saved runs that the planner chose to compare."""
    baseline: Run | None = None
    wanted_trip: str | None = None
    """A trip that the Plan pane is asked to select."""

    @property
    def family(self) -> list[Case]:
        """The open instance as in its files, then the variants that were made from the same data."""
        kin = [case for case in self.cases if self.case and _family_of(case) == _family_of(self.case)]
        return sorted(kin, key=lambda case: case.is_variant)

    @property
    def original(self) -> Case | None:
        """The member of the family that was read from files."""
        return next((case for case in self.family if case.source), None)

    def adopt(self, case: Case) -> Case:
        """Adds `case`, unless it is open already: then that one is returned, with its results."""
        key = (_family_of(case), case.identity, case.changes)
        known = next((k for k in self.cases if (_family_of(k), k.identity, k.changes) == key), case)
        if case.source:
            # The results of what these files held before would be measured against the wrong plan.
            outdated = {_family_of(k) for k in self.cases if k.location == case.location} - {_family_of(case)}
            self.cases = [k for k in self.cases if _family_of(k) not in outdated]
            known.location, known.instance = case.location, case.instance
            known.source, known.stamp = case.source, case.stamp
        known.name = case.name or known.name
        if known not in self.cases:
            self.cases.append(known)
        return known

    def drop_picked(self) -> None:
        self.ticked, self.picked, self.baseline = [], [], None

    def switch_to(self, case: Case) -> Case:
        self.case = self.adopt(case)
        return self.case

    def swap(self, old: Result, new: Result) -> None:
        """Puts a renamed result wherever the old one is held."""
        for holder in (self, *self.cases):
            for name, held in vars(holder).items():
                if held is old:
                    setattr(holder, name, new)
        if isinstance(new, Run):
            self.picked = [new if run is old else run for run in self.picked]
            for case in self.cases:
                if case.runs.get(new.method) is old:
                    case.runs[new.method] = new
                    case.name = new.name


def _family_of(case: Case) -> tuple[str, str]:
    return case.instance.name, case.origin
