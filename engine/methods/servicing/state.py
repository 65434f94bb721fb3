"""A plan that is being given its services: each change keeps the wear up to date, and can be taken back."""

from collections.abc import Sequence

from engine.methods.servicing.books import Books, Edit
from engine.methods.servicing.routes import UNNUMBERED, numbered
from engine.methods.servicing.wear import Wear
from engine.plan.circulation import Change, Hop, Link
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
        if undo := self.make(Edit(self._with_trains(changes))):
            self.wear.refresh(undo.links)
            self.history.append(undo)
        return undo is not None

    def go_back(self, length: int) -> None:
        """To when the history was that long."""
        changed: dict[Link, None] = {}
        while len(self.history) > length:
            changed.update(dict.fromkeys(self.apply(self.history.pop()).links))
        self.wear.refresh(changed)

    def _with_trains(self, changes: Sequence[Change]) -> list[Change]:
        """Units that are to go one way share its new empty trains."""
        trains: dict[tuple[int, int, int, tuple[Hop, ...]], tuple[Hop, ...]] = {}
        made = []
        for change in changes:
            if change.hops and change.hops[0].train == UNNUMBERED:
                way = change.link.before, change.next.before, change.seconds, change.hops
                if way not in trains:
                    trains[way] = numbered(change.hops, self.circulation)
                change = change._replace(hops=trains[way])
            made.append(change)
        return made
