"""The engine's frozen values as JSON types, and back again by their type hints."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from collections.abc import Set as AbstractSet
from contextlib import suppress
from dataclasses import MISSING, Field, fields, is_dataclass
from datetime import date, time
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, ClassVar, Literal, Self, Union, get_args, get_origin, get_type_hints

import numpy as np

from .series import Floats, Ints, Series

_NOT_FINITE = ("inf", "-inf", "nan")


class DamagedError(ValueError):
    """A stored value that is not what its place calls for."""

    def __init__(self, place: str, problem: str) -> None:
        super().__init__(f"{place} {problem}")


class Versioned:
    """A dataclass that is stored with its version, which is one more than it has upgrades."""

    UPGRADES: ClassVar[tuple[Callable[[dict[str, Any]], dict[str, Any]], ...]] = ()
    """The steps from what each version stored to what the next one does, from 1 on."""


class Compact(ABC):
    """A value with a shorter form of its own."""

    @abstractmethod
    def as_json(self) -> Any:
        """Return JSON types."""

    @classmethod
    @abstractmethod
    def from_json(cls, stored: Any) -> Self:
        """Read those. Raises KeyError, TypeError or ValueError."""


def encode(value: Any) -> Any:
    """Return JSON types. JSON has no infinity, so that becomes text."""
    if type(value) in (str, int, bool, NoneType):
        return value
    if isinstance(value, Series):
        return value.as_dict()
    if isinstance(value, Compact):
        return value.as_json()
    if is_dataclass(value):
        stored = {_name(it): encode(getattr(value, it.name)) for it in fields(value)}
        if isinstance(value, Versioned):
            return {"version": 1 + len(value.UPGRADES)} | stored
        return stored
    if isinstance(value, Mapping):
        return {encode(key): encode(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return encode(value.tolist())
    if isinstance(value, list | tuple | range | AbstractSet):
        return [encode(item) for item in value]
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return value.value if isinstance(value, Enum) else value


def decode(hint: Any, stored: Any, place: str, unknown: list[str]) -> Any:
    """Read what `encode` wrote, or raise DamagedError.

    Fields that an older version lacked take their defaults. Those that this one lacks are left
    out, and their places added to `unknown`.
    """
    try:
        return _decode(hint, stored, place, unknown)
    except DamagedError:
        raise
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise DamagedError(place, f"cannot be used: {cause}") from error


def _decode(hint: Any, stored: Any, place: str, unknown: list[str]) -> Any:
    hint = getattr(hint, "__value__", hint)  # What a `type` statement stands for.
    origin, parts = get_origin(hint), get_args(hint)
    if hint is Any:
        return stored
    if origin in (Union, UnionType):
        return _one_of(parts, stored, place, unknown)
    if hint is Series:
        return Series.from_dict(_expect(dict, stored, place))
    if origin is None and issubclass(hint, Compact):
        return hint.from_json(stored)
    if is_dataclass(hint):
        return _dataclass(hint, _expect(dict, stored, place), place, unknown)
    if hint in (Floats, Ints):
        return np.array(_expect(list, stored, place), np.int64 if hint == Ints else np.float64)
    if origin in (dict, Mapping):
        return {
            _key(parts[0], key): decode(parts[1], item, f"{place}.{key}", unknown)
            for key, item in _expect(dict, stored, place).items()
        }
    if origin in (tuple, list, set, frozenset):
        items = _expect(list, stored, place)
        is_fixed = origin is tuple and ... not in parts
        pairs = zip(parts if is_fixed else [parts[0]] * len(items), items, strict=True)
        return origin(decode(*pair, f"{place}[{at}]", unknown) for at, pair in enumerate(pairs))
    return _plain(type(parts[0]) if origin is Literal else hint, stored, place)


def _name(field: Field[Any]) -> str:
    """A field that is named for one of Python's own words ends in an underscore."""
    return field.name.removesuffix("_")


def _key(kind: Any, stored: Any) -> Any:
    return kind.fromisoformat(stored) if kind is date else kind(stored)


def _plain(kind: Any, stored: Any, place: str) -> Any:
    if kind in (float, int):
        if stored in _NOT_FINITE:
            return float(stored)
        if isinstance(stored, bool) or not isinstance(stored, int | float):
            raise DamagedError(place, f"is {stored!r:.40}, and no number")
        return int(stored) if kind is int and float(stored).is_integer() else stored
    if issubclass(kind, Enum):
        return kind(stored)
    if issubclass(kind, date | time):
        return kind.fromisoformat(stored)
    return _expect(kind, stored, place)


def _expect(kind: type, stored: Any, place: str) -> Any:
    if not isinstance(stored, kind):
        raise DamagedError(place, f"is {stored!r:.40}, and no {kind.__name__}")
    return stored


def _upgraded(kind: type[Versioned], stored: dict[str, Any], place: str) -> dict[str, Any]:
    version = stored.get("version", 1)
    if version not in range(1, len(kind.UPGRADES) + 2):
        raise DamagedError(place, f"has the unknown version {version!r:.40}")
    for upgrade in kind.UPGRADES[version - 1 :]:
        stored = upgrade(stored)
    return {name: item for name, item in stored.items() if name != "version"}


_hints = cache(get_type_hints)


def _dataclass(kind: Any, stored: dict[str, Any], place: str, unknown: list[str]) -> Any:
    if issubclass(kind, Versioned):
        stored = _upgraded(kind, stored, place)
    hints, given = _hints(kind), {}
    unknown += [f"{place}.{name}" for name in stored if not {name, f"{name}_"} & {*hints}]
    for field in (it for it in fields(kind) if it.init):
        name = _name(field)
        inner = f"{place}.{name}"
        if name in stored:
            given[field.name] = decode(hints[field.name], stored[name], inner, unknown)
        elif field.default is MISSING and field.default_factory is MISSING:
            raise DamagedError(inner, "is missing")
    return kind(**given)


def _one_of(kinds: tuple[Any, ...], stored: Any, place: str, unknown: list[str]) -> Any:
    """Of several dataclasses, it is the one that has most of the stored fields."""
    if stored is None and NoneType in kinds:
        return None

    def overlap(kind: Any) -> int:
        names = {it.name for it in fields(kind)} if is_dataclass(kind) else set()
        return len(names & stored.keys()) if isinstance(stored, dict) else 0

    most = max(map(overlap, kinds))
    *firsts, last = (it for it in kinds if it is not NoneType and overlap(it) == most)
    for kind in firsts:
        with suppress(DamagedError):
            return decode(kind, stored, place, unknown)
    return decode(last, stored, place, unknown)
