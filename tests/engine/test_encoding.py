import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, is_dataclass
from datetime import date, time
from enum import Enum
from types import NoneType, UnionType
from typing import Literal, Union, get_args, get_origin, get_type_hints

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.battery import Mode
from custom_components.dynamic_storage.engine.case import Case
from custom_components.dynamic_storage.engine.encoding import (
    DamagedError,
    Versioned,
    decode,
    encode,
)
from custom_components.dynamic_storage.engine.loads.load import Appliance, Load, Pausable
from custom_components.dynamic_storage.engine.series import Floats, Ints, Series

PLAIN = (bool, int, float, str, NoneType, date, time, Series, Floats, Ints, ...)
CONTAINERS = (Union, UnionType, tuple, list, frozenset, dict, Mapping)


@dataclass(frozen=True)
class Everything:
    loads: tuple[Load, ...]
    steps: tuple[tuple[float, int], ...]
    days: frozenset[date]
    by_mode: Mapping[Mode, time]
    either: float | str | None
    way: Literal["up", "down"]


def there_and_back(hint, value):
    return decode(hint, json.loads(json.dumps(encode(value), allow_nan=False)), "it", [])


@pytest.mark.parametrize("either", [-math.inf, "text", None])
def test_values_come_back_as_they_were(either):
    loads = Pausable("car", 20, 9000, 7.4, 1.4), Appliance("dishes", 1, 3600, 9000)
    days, times = frozenset({date(2026, 12, 25)}), {Mode.HOLD: time(7, 30)}
    value = Everything(loads, ((np.float64(0.1), np.int64(2)),), days, times, either, "up")
    assert there_and_back(Everything, value) == value


def test_arrays_keep_their_type():
    assert there_and_back(Ints, np.arange(3)).dtype == np.int64
    assert there_and_back(Floats, np.array([0.5, math.inf])).tolist() == [0.5, math.inf]


def test_the_place_of_a_fault_is_named():
    with pytest.raises(DamagedError, match=r"it\[0\].deadline is missing"):
        decode(tuple[Load, ...], [{"key": "car", "kwh": 1, "power_kw": 2}], "it", [])


def test_every_field_of_a_case_has_a_type_that_can_be_read_back():
    seen, waiting = set(), [Case]
    while waiting:
        if (hint := waiting.pop()) in seen or hint in PLAIN or get_origin(hint) is Literal:
            continue
        seen.add(hint)
        if is_dataclass(hint):
            waiting += get_type_hints(hint).values()
        elif get_origin(hint) in CONTAINERS:
            waiting += get_args(hint)
        else:
            assert issubclass(hint, Enum)
    assert Pausable in seen


@dataclass(frozen=True)
class Tank(Versioned):
    UPGRADES = (lambda stored: {"by_day": {"2024-01-01": stored["litres"]}},)

    by_day: dict[date, float]


def test_a_part_is_stored_with_its_version_and_upgraded_from_an_older_one():
    tank = decode(Tank, {"litres": 80}, "tank", [])

    assert encode(tank) == {"version": 2, "by_day": {"2024-01-01": 80}}
    assert decode(Tank, encode(tank), "tank", []) == tank


def test_a_part_of_a_newer_version_is_refused():
    with pytest.raises(DamagedError, match="tank has the unknown version 3"):
        decode(Tank, {"version": 3, "by_day": {}}, "tank", [])
