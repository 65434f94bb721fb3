"""The instances that ship with the package."""

import tomllib
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class BundledInstance:
    name: str
    path: Path
    label: str
    description: str
    trips: int


def bundled_folders() -> dict[str, Path]:
    package = Path(__file__).resolve().parents[1]
    installed = package / "bundled_instances"
    root = installed if installed.is_dir() else package.parent / "instances"
    return {trips.parent.name: trips.parent for trips in sorted(root.glob("*/trips.csv"))}


def bundled_instances() -> list[BundledInstance]:
    """Every bundled instance, smallest first, without loading any."""
    found = []
    for name, folder in bundled_folders().items():
        about_file = folder / "about.toml"
        about = tomllib.loads(about_file.read_text(encoding="utf-8")) if about_file.is_file() else {}
        trips = len((folder / "trips.csv").read_bytes().splitlines()) - 1
        found.append(BundledInstance(name, folder, about.get("label", ""), about.get("description", ""), trips))
    return sorted(found, key=lambda bundled: bundled.trips)
