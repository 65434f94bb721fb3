"""What `suggest` returns."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

from engine.results import Ending, Run
from engine.studies.saving import Saving

Kind = Literal["stand", "turn", "move"]


@dataclass(frozen=True)
class Suggestion:
    kind: Kind
    subject: str
    amount: float
    """Passengers who stand, the new turn in minutes, or minutes later (earlier if negative)."""
    text: str
    saving: float
    """Between two checked plans. `Suggestions.saving_of` says how much of it is proven."""
    run: Run = field(repr=False)
    """The checked plan with the change made, which can be kept as a variant."""


@dataclass(frozen=True)
class Suggestions:
    base: Run = field(repr=False)
    items: tuple[Suggestion, ...]
    """The largest saving first. Each stands alone: savings need not add up."""
    tried: int
    seconds: float
    ending: Ending = "finished"
    notes: tuple[str, ...] = ()

    def saving_of(self, item: Suggestion) -> Saving:
        # A bound that holds only within a run's limits says nothing of a plan outside them.
        base = replace(self.base, lower_bound=self.base.pplb or 0) if self.base.settings.restricted else self.base
        # Fewer passengers or a shorter turn rule out no plan, but another departure time may.
        return Saving.by_bounds(base, item.run, never_dearer=item.kind != "move")

    @property
    def headline(self) -> str:
        if not self.items:
            return f"None of the {self.tried} small changes tried saves anything."
        best, saving = self.items[0], self.saving_of(self.items[0])
        found = "" if saving.proven else f" The plan found with it costs {self.base.instance.money(best.saving)} less."
        return f"{best.text}: that {saving.phrase}.{found}"

    def as_json(self) -> dict[str, Any]:
        suggestions = [
            {name: getattr(item, name) for name in ("kind", "subject", "amount", "text", "saving")}
            | self.saving_of(item).as_json()
            | {
                name: value
                for name, value in item.run.as_json().items()
                if name in ("status", "cost", "fleet", "duties")
            }
            for item in self.items
        ]
        base = {name: getattr(self.base, name) for name in ("status", "cost", "fleet")}
        about = {"instance": self.base.instance.name, "label": self.base.instance.label}
        outcome = {"seconds": self.seconds, "ending": self.ending, "notes": list(self.notes)}
        return about | base | {"tried": self.tried, **outcome, "suggestions": suggestions}
