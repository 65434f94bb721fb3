"""Dataclasses to JSON values and back, checked against their type annotations.

Field names are therefore part of the file format and of `--json`: add fields with a default, rename none.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import MISSING, Field, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from engine.plan.plan import Duty, Plan
from engine.problem.instance import Instance
from engine.problem.records import Trip

_KEYS = {"unit_type": "type", "origin": "from", "destination": "to", "plan": "duties"}
_ONLY_WHERE_SET = ((Duty, "next_duty"), (Duty, "unit"))

Keep = Callable[[type, Field[Any], Any], bool]
"""Whether a field of this class is written when it has this value."""


class ShapeError(ValueError):
    """A JSON value is not what the format has there."""


def has_default_value(field: Field[Any], value: Any) -> bool:
    return bool(value == (field.default if field.default_factory is MISSING else field.default_factory()))


def _is_shown(kind: type, field: Field[Any], value: Any) -> bool:
    return not ((kind is Trip or (kind, field.name) in _ONLY_WHERE_SET) and value == field.default)


def encode(value: Any, *, without: Collection[str] = (), within: Instance | None = None, keep: Keep = _is_shown) -> Any:
    """A result inside another leaves out the instance that they share."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Plan):
        return encode(value.duties, keep=keep)
    if isinstance(value, dict):
        return {key: encode(item, within=within, keep=keep) for key, item in value.items()}
    if not is_dataclass(value):
        return [encode(item, within=within, keep=keep) for item in value]
    own = getattr(value, "instance", within)
    kind: Any = type(value)
    return {
        key: encode(item, within=own, keep=keep)
        for field, key, _ in _layout(kind)
        if field.name not in without
        and keep(kind, field, item := getattr(value, field.name))
        and not (field.name == "instance" and item == within)
    }


def decode(shape: Any, value: Any, where: str = "", within: Instance | None = None) -> Any:
    if shape in (str, bool) and isinstance(value, shape):
        return value
    if shape in (int, float) and type(value) in (int, shape) and abs(value) < 1e18 and math.isfinite(value):
        return value
    origin, arguments = get_origin(shape), get_args(shape)
    if shape is Plan:
        return Plan(decode(tuple[Duty, ...], value, where))
    if origin in (UnionType, Union):
        return None if value is None and NoneType in arguments else decode(arguments[0], value, where, within)
    if origin is Literal and value in arguments:
        return value
    if origin is tuple and isinstance(value, list):
        shapes = [arguments[0]] * len(value) if arguments[-1] is ... else arguments
        if len(shapes) == len(value):
            return tuple(decode(shapes[n], item, f"{where}[{n}]", within) for n, item in enumerate(value))
    if origin is dict and isinstance(value, dict):
        return {key: decode(arguments[1], item, f"{where}.{key}", within) for key, item in value.items()}
    if isinstance(shape, type) and is_dataclass(shape) and isinstance(value, dict):
        return _decode_fields(shape, value, where, within)
    raise ShapeError(f"'{where.lstrip('.')}' cannot be {repr(value)[:40]}")


def _decode_fields(shape: type, value: dict[str, Any], where: str, within: Instance | None) -> Any:
    found: dict[str, Any] = {}
    for field, key, annotation in _layout(shape):
        if key in value:
            found[field.name] = decode(annotation, value[key], f"{where}.{key}", found.get("instance", within))
        elif field.name == "instance" and within is not None:
            found[field.name] = within
        elif field.default is MISSING and field.default_factory is MISSING:
            raise ShapeError(f"'{f'{where}.{key}'.lstrip('.')}' is missing")
    return shape(**found)


@cache
def _layout(shape: type) -> list[tuple[Field[Any], str, Any]]:
    annotations = get_type_hints(shape)
    return [(field, _KEYS.get(field.name, field.name), annotations[field.name]) for field in fields(shape)]
