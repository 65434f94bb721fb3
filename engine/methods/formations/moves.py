"""The terms of the model: groups wait on lines, and moves take them off some lines and put them on others."""

from typing import Literal, NamedTuple

from engine.methods.formations.groups import Group
from engine.problem.records import EmptyRun


class Line(NamedTuple):
    """Where groups wait. Those for trips and for runs out of a depot last all day; the others are passed through."""

    kind: Literal["trips", "depot", "queue", "arrived", "parted", "leaving", "link", "convoy"]
    place: str
    key: object = None

    @property
    def lasts(self) -> bool:
        return self.kind in ("trips", "depot")

    @property
    def is_at_station(self) -> bool:
        return self.kind not in ("queue", "convoy")


class Port(NamedTuple):
    line: Line
    time: int
    group: Group
    periods: int = 0
    """In a cyclic timetable: how many days, or weeks, after the move's own the group gets there."""


class Call(NamedTuple):
    """The move's units arrive at a place, or leave it."""

    place: str
    time: int
    arrives: bool


class Convoy(NamedTuple):
    """An empty train out of a depot that has any number of units, in several parts at its destination."""

    run: EmptyRun
    departure: int


class Move(NamedTuple):
    """One column of the model. A move says all about itself, so models of different scope can share solutions."""

    takes: tuple[Port, ...]
    gives: tuple[Port, ...]
    units: Group
    time: int
    """Roughly when it happens."""
    train: int | None = None
    couplings: int = 0
    """Uncouplings too. Counted only where the model keeps parts apart."""
    calls: tuple[Call, ...] = ()
    run: EmptyRun | None = None
    leaves: int | None = None
    """When its units leave on an empty run, which may be a later move's."""
    convoy: Convoy | None = None
    empty_trains: int = 0
    stand: int = 0
    """The longest service, in seconds, that its units are sure to have time for before they leave."""
    ends: bool = False
    """Its unit leaves a convoy to end an open day."""
