"""What programs and scripts written against the first release rely on. Additions pass; removals and reorderings fail.

`released.json` is what this file prints when it is run with that release on the path. It is never written again.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import os
import subprocess
import sys
import tempfile
import typing
from importlib import import_module
from pathlib import Path

import pytest
import typer

from tuap_tui.cli import main
from tuap_tui.cli.dispatch import build

SNAPSHOT = Path(__file__).with_name("released.json")
MODULES = ["engine", "engine.export", "engine.gtfs", "engine.reading", "engine.errors"]
FILES = {
    "tiny/trips.csv": "trip,from,departure,to,arrival,demand,max_length\n101,Hill,07:00,Town,07:45,410,300\n"
    "102,Town,08:00,Hill,08:45,240,300\n201,Port,07:30,Town,08:00,210,300\n",
    "tiny/units.csv": "type,cost,seats,length\nS,100,200,50\nL,160,400,100\n",
    "feed/stops.txt": "stop_id,stop_name\nA,Aston\nB,Brill\n",
    "feed/routes.txt": "route_id,route_short_name,route_type\nR,Red,2\n",
    "feed/trips.txt": "route_id,service_id,trip_id\nR,S,1\n",
    "feed/calendar_dates.txt": "service_id,date,exception_type\nS,20270310,1\n",
    "feed/stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    "1,07:00:00,07:00:00,A,1\n1,08:00:00,08:00:00,B,2\n",
}
COMMAND_LINES = [
    "solve tiny --save run.json --keep",
    "solve tiny --set cyclic=true --set empty_runs=derive",
    "solve missing",
    "compare tiny --iterations 1",
    "compare tiny --set cyclic=true --set empty_runs=derive",
    "shortage tiny --fleet L=1",
    "spares run.json --max-spares L=1",
    "availability run.json --days 10 --max-spares 0 --target 50",
    "breakdown run.json --unit S-1 --at 06:00",
    "why run.json",
    "suggest run.json",
    "sweep tiny --values 1",
    "instances",
    "check tiny",
    "template --out blank",
    "generate --trips 4 --out made",
    "derive-empty-runs tiny --out runs.csv",
    "import-gtfs feed --out imported --demand 50",
    "import-gtfs feed --list-dates --list-routes",
    "runs",
    "verify run.json",
    "export run.json --out plan.csv",
]


def python_names():
    """Each public call's parameters, and each member of the classes that are public or that those calls hand out."""
    found, waiting = {}, []
    for module in map(import_module, MODULES):
        for name in getattr(module, "__all__", None) or [
            name for name in dir(module) if is_ours(getattr(module, name))
        ]:
            value = getattr(module, name)
            found[f"{module.__name__}.{name}"] = parameters(value) if inspect.isfunction(value) else []
            waiting += [value] if inspect.isclass(value) else classes_of(value)
    while waiting:
        kind = waiting.pop()
        if kind.__name__ in found:
            continue
        found[kind.__name__] = parameters(kind.__init__)[1:] if inspect.isfunction(kind.__init__) else []
        found |= {
            f"{kind.__name__} is a {base.__name__}": []
            for base in kind.__mro__[1:]
            if is_ours(base) and is_public(base)
        }
        members = {name: getattr(kind, name) for base in kind.__mro__ if is_ours(base) for name in vars(base)}
        members |= dict.fromkeys(field.name for field in dataclasses.fields(kind)) if is_record(kind) else {}
        for name, member in members.items():
            if not name.startswith("_"):
                found[f"{kind.__name__}.{name}"] = ["()", *parameters(member)] if inspect.isfunction(member) else []
                waiting += classes_of(getattr(member, "fget", getattr(member, "func", member)))
        waiting += classes_of(kind) if is_record(kind) else []
    return found


def is_ours(kind):
    return inspect.isclass(kind) and kind.__module__.startswith("engine")


def is_public(kind):
    return not kind.__name__.startswith("_")


def is_record(kind):
    return dataclasses.is_dataclass(kind)


def classes_of(value):
    if inspect.isclass(value):
        hints = [hint for name, hint in typing.get_type_hints(value).items() if not name.startswith("_")]
    else:
        hints = [value.__annotations__.get("return")] if inspect.isfunction(value) else []
    for hint in hints:
        hints += typing.get_args(hint)
    return list(filter(is_ours, hints))


def parameters(function):
    """`name`, `name=default`, and with a star in front where it is keyword-only."""
    shown = []
    for name, parameter in inspect.signature(function).parameters.items():
        plain = isinstance(parameter.default, str | int | float | None)
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}" if plain else "=..."
        shown.append("*" * (parameter.kind == parameter.KEYWORD_ONLY) + name + default)
    return shown


def command_options():
    """In the form of `parameters`, with each flag as a keyword."""
    found = {}
    for name, command in typer.main.get_command(build()).commands.items():
        found[name] = []
        for option in sorted(command.params, key=lambda option: option.opts[0].startswith("-")):
            default = "" if option.required else f"={option.default!r}"
            flags = [flag for flag in option.opts if flag.startswith("-")]
            found[name] += [f"*{flag}{default}" for flag in flags] or [f"argument{default}"]
    return found


def json_keys():
    """Runs every command in the current folder."""
    for name, text in FILES.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    found = {}
    for line in COMMAND_LINES:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            main([*line.split(), "--json"])
        found[line] = sorted(set(key_paths(json.loads(printed.getvalue()))))
    return found


def key_paths(value, path=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}{key}"
            # Keys such as a composition's depend on the plan that was found.
            yield from () if key in ("composition", "before", "after") else key_paths(item, f"{path}{key}.")
    elif isinstance(value, list):
        for item in value:
            yield from key_paths(item, path)


def breaks(old, new):
    """Why a call that suited the parameters `old` may not suit `new`."""
    in_order = [parameter for parameter in new if not parameter.startswith("*")]
    for position, parameter in enumerate(old):
        offered = [p.lstrip("*") for p in (new if parameter.startswith("*") else in_order[position : position + 1])]
        wanted = parameter.lstrip("*")
        if wanted not in offered and wanted not in [p.partition("=")[0] for p in offered]:
            yield f"{parameter} is gone, has moved or has another default"
    yield from (
        f"{p} is now required" for p in new if "=" not in p and p.lstrip("*") not in [o.lstrip("*") for o in old]
    )


def all_breaks(part, now):
    released = json.loads(SNAPSHOT.read_text())[part]
    return [
        f"{name}: {cause}"
        for name, old in released.items()
        for cause in (breaks(old, now[name]) if name in now else ["is gone"])
    ]


def test_the_python_names_and_signatures_hold():
    assert all_breaks("python", python_names()) == []


def test_the_commands_and_flags_hold():
    assert all_breaks("commands", command_options()) == []


def test_the_json_keys_hold(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    released, now = json.loads(SNAPSHOT.read_text())["json"], json_keys()
    assert [(line, key) for line, keys in released.items() for key in keys if key not in now[line]] == []


def test_importing_the_engine_loads_none_of_it():
    code = "import sys, engine; print([name for name in sys.modules if name.startswith(('engine.', 'numpy'))])"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=SNAPSHOT.parents[1], text=True).strip() == "[]"


@pytest.mark.parametrize(
    ("new", "holds"),
    [
        ("a b=1 *c=2", True),
        ("a=0 b=1 d=3 c=2 *e=4", True),
        ("b=1 a *c=2", False),
        ("a d=3 b=1 *c=2", False),
        ("a *b=1 *c=2", False),
        ("a b=9 *c=2", False),
        ("a b=1", False),
        ("a b=1 *c=2 *d", False),
    ],
)
def test_only_additions_pass(new, holds):
    assert (not list(breaks(["a", "b=1", "*c=2"], new.split()))) == holds


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ["TUAP_HOME"] = folder
        parts = {"python": python_names(), "commands": command_options(), "json": json_keys()}
    rows = {part: [f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in sorted(parts[part].items())] for part in parts}
    print("{\n" + ",\n".join(f'"{part}": {{\n' + ",\n".join(lines) + "\n}" for part, lines in rows.items()) + "\n}")
