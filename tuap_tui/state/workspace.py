"""The instances that are open, and everything found out about each."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from engine.breakdowns.results import AvailabilityStudy, Incident, Shortage, SparesStudy
from engine.insight.changes import apply_changes, describe_changes
from engine.problem.instance import Instance
from engine.problem.warnings import find_warnings
from engine.results import METHODS, Comparison, Method, Progress, Refusal, Result, Run
from engine.storage.identity import instance_id

if TYPE_CHECKING:
    from engine.insight.suggestions import Suggestions
    from engine.insight.sweeps import Sweep

Planned = Run | Shortage | Incident


@dataclass(eq=False)
class Case:
    """An instance, as in the planner's files or with a what-if's changes, and its results."""

    instance: Instance
    identity: str
    warnings: tuple[str, ...]
    changes: tuple[str, ...] = ()
    name: str = ""
    location: str = ""
    runs: dict[Method, Run] = field(default_factory=dict)
    refusals: dict[Method, Refusal] = field(default_factory=dict)
    queued: tuple[Method, ...] = ()
    live: Progress | None = None
    """The last report of the method that is running."""
    run: Run | None = None
    """The run that studies, suggestions and what-ifs start from."""
    shown: Planned | None = None
    """What the Plan pane draws."""
    spares: SparesStudy | None = None
    availability: AvailabilityStudy | None = None
    shortage: Shortage | None = None
    incident: Incident | None = None
    suggestions: "Suggestions | None" = None
    sweep: "Sweep | None" = None

    @classmethod
    def of(cls, instance: Instance, changes: tuple[str, ...] = (), name: str = "") -> "Case":
        """Slow on a large instance: call it off the UI thread."""
        return cls(instance, instance_id(instance), tuple(map(str, find_warnings(instance))), changes, name)

    def varied(self, changes: Mapping[str, str], name: str = "") -> "Case":
        """As slow as `of`."""
        return Case.of(apply_changes(self.instance, changes), (*self.changes, *describe_changes(changes)), name)

    @property
    def variant(self) -> str:
        return (self.name or ", ".join(self.changes)) if self.changes else ""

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

    def choose(self, run: Run | None) -> None:
        self.run = self.shown = run

    def add(self, result: Result) -> None:
        match result:
            case Run():
                self.runs[result.method] = result
                self.refusals.pop(result.method, None)
                self.choose(self.best)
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
class Workspace:
    case: Case | None = None
    cases: list[Case] = field(default_factory=list)
    last_asked: object = None
    """What the planner asked to open last. A slower, earlier read must not replace it."""
    folder_instances: list[str] = field(default_factory=list)
    picked: list[Run] = field(default_factory=list)
    """Saved runs that the planner chose to compare."""
    baseline: Run | None = None
    wanted_trip: str | None = None
    """A trip that the Plan pane is asked to select."""

    @property
    def family(self) -> list[Case]:
        """The open instance as in its files, then its variants."""
        name = self.case.instance.name if self.case else None
        return sorted((case for case in self.cases if case.instance.name == name), key=lambda case: bool(case.changes))

    def adopt(self, case: Case) -> Case:
        """Adds `case`, unless it is open already: then that one is returned, with its results."""
        namesakes = [known for known in self.cases if known.instance.name == case.instance.name]
        for known in namesakes:
            if (known.identity, known.changes) == (case.identity, case.changes):
                known.name = case.name or known.name
                if case.location:
                    known.location, known.instance = case.location, case.instance
                return known
        if not case.changes and any(not known.changes for known in namesakes):
            # The files are not what they were, so the old variants would be measured against the wrong plan.
            self.cases = [known for known in self.cases if known not in namesakes]
        self.cases.append(case)
        return case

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
