"""Runs a trial in a fresh process, and reads times and gaps from what it reports."""

import contextlib
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

ROOT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Trial:
    name: str
    arguments: tuple[Any, ...]
    report: dict[str, Any]
    megabytes: float
    """The peak of resident memory, summed over the process and its solver processes."""

    @property
    def seconds(self) -> float:
        return float(self.report["seconds"])

    @property
    def cost(self) -> float | None:
        return self.report["history"][-1]["best"] if self.report["history"] else None

    @property
    def gap(self) -> float:
        return _gap(self.report["history"][-1]) if self.report["history"] else math.inf

    def seconds_to(self, gap: float) -> float:
        """When the plan was first proven within `gap`; infinite if it never was."""
        return min((point["seconds"] for point in self.report["history"] if _gap(point) <= gap), default=math.inf)


def _gap(point: dict[str, float]) -> float:
    return point["best"] / point["lower_bound"] - 1 if point["lower_bound"] else math.inf


class Bench:
    """Keeps every trial, so that suites can share one and all can be written out."""

    def __init__(self) -> None:
        self.trials: dict[str, Trial] = {}

    def run(self, name: str, *arguments: Any) -> Trial:
        command = [sys.executable, "-m", "benchmarks.trials", name, json.dumps(arguments)]
        if (key := " ".join(command[3:])) not in self.trials:
            print(key, file=sys.stderr)
            with tempfile.TemporaryFile() as output, tempfile.TemporaryDirectory() as home:
                process = psutil.Popen(command, stdout=output, cwd=ROOT, env=os.environ | {"TUAP_HOME": home})
                peak = _watch_memory(process)
                if process.wait():
                    raise subprocess.CalledProcessError(process.returncode, command)
                output.seek(0)
                self.trials[key] = Trial(name, arguments, json.load(output), peak / 2**20)
        return self.trials[key]


def _watch_memory(process: psutil.Popen) -> int:
    peak = 0
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children(recursive=True))))
        time.sleep(0.1)
    return peak
