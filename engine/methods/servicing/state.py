"""A plan that is being given its services: each change keeps the wear up to date, and can be taken back."""

from collections.abc import Sequence

from engine.methods.servicing.books import Books, Edit
from engine.methods.servicing.wear import Wear
from engine.plan.circulation import Change, Link
from engine.plan.plan import Plan
from engine.problem.instance import Instance


class State(Books):
    def __init__(self, instance: Instance, plan: Plan) -> None:
        super().__init__(instance, plan)
        self.wear = Wear(self.circulation)
        self.history: list[Edit] = []
        """What undoes each change so far."""

    def attempt(self, changes: Sequence[Change]) -> bool:
        """Makes the changes, unless they break a rule other than service."""
        if undo := self.make(Edit(changes)):
            self.wear.refresh(undo.links)
            self.history.append(undo)
        return undo is not None

    def go_back(self, length: int) -> None:
        """To when the history was that long."""
        changed: dict[Link, None] = {}
        while len(self.history) > length:
            changed.update(dict.fromkeys(self.apply(self.history.pop()).links))
        self.wear.refresh(changed)
