"""The part of a day or a week that a diagram has in view."""

from dataclasses import dataclass

_FINEST_SECONDS = 20
_NEARLY_ALL = 0.75


@dataclass
class TimeScale:
    start: float = 0
    end: float = 60
    cells: int = 1
    readable: float = 60
    """The seconds to a cell at which the labels fit."""
    zoom: int = 0
    """Doublings from `readable`."""
    wanted_left: float = 0

    @property
    def cell_seconds(self) -> float:
        whole, wanted = (self.end - self.start) / self.cells, max(_FINEST_SECONDS, self.readable) / 2.0**self.zoom
        return whole if wanted > _NEARLY_ALL * whole else wanted

    @property
    def seconds(self) -> float:
        return self.cells * self.cell_seconds

    @property
    def left(self) -> float:
        return max(self.start, min(self.wanted_left, self.end - self.seconds))

    @property
    def right(self) -> float:
        return self.left + self.seconds

    @property
    def shows_all(self) -> bool:
        return self.seconds > self.end - self.start - 1

    def column(self, time: float) -> int:
        return round((time - self.left) / self.cell_seconds)

    def centre_on(self, time: float) -> None:
        self.wanted_left = time - self.seconds / 2

    def pan(self, step: int) -> None:
        self.wanted_left = self.left + step * self.seconds / 3

    def zoom_by(self, step: int, centre: float) -> None:
        before = self.cell_seconds
        while self.cell_seconds == before and (before > _FINEST_SECONDS if step > 0 else not self.shows_all):
            self.zoom += step
        self.centre_on(centre)
