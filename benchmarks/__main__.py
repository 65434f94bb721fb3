"""`python run.py bench [SUITE ...] [--out FILE]`: prints the tables, and exits with 1 if a target is missed."""

import argparse
import json
import os
import platform
import sys
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

from benchmarks.measuring import Bench
from benchmarks.suites import SUITES
from benchmarks.trials import SHARED


def main() -> int:
    parser = argparse.ArgumentParser(prog="python run.py bench")
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}; by default all")
    parser.add_argument(
        "--out", type=Path, default=Path("benchmark.json"), help="every trial's gap over time and memory"
    )
    options = parser.parse_args()
    if unknown := set(options.suites) - set(SUITES):
        parser.error(f"there is no suite {', '.join(sorted(unknown))}")
    if not (SHARED / "instances").is_dir():
        print("Skipped: ../shared, with the real timetables and feeds, is absent.")
        return 0
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, HiGHS {version('highspy')}"
    )
    bench, missed = Bench(), False
    for name in options.suites or SUITES:
        lines = list(SUITES[name](bench))
        print(f"\n## {name}\n", *lines, sep="\n", flush=True)
        missed |= any("**no**" in line for line in lines)
        options.out.write_text(json.dumps([asdict(trial) for trial in bench.trials.values()]), encoding="utf-8")
    return int(missed)


sys.exit(main())
