"""A user's own mode keeps to the battery's limits."""

from dataclasses import replace

import pytest

from custom_components.dynamic_storage.engine.battery import Grid, Mode
from custom_components.dynamic_storage.engine.inputs import Moment
from custom_components.dynamic_storage.engine.override import impose
from custom_components.dynamic_storage.engine.reasons import Reason

from .scenes import ALL_MODES, with_battery

SETTINGS = with_battery(reserve_kwh=2, ceiling_kwh=9, modes=ALL_MODES)


def modes_at(levels, mode, target=None, settings=SETTINGS):
    last, modes = None, []
    for level in levels:
        last = impose(mode, target, 3600, settings, Moment(0, level), last)
        modes.append(last.mode.value)
    return modes


def test_charging_ends_at_the_ceiling_and_resumes_only_well_below_it():
    assert modes_at([8.9, 9, 8.8, 8.4], Mode.CHARGE) == ["charge", "hold", "hold", "charge"]


@pytest.mark.parametrize("mode", [Mode.DISCHARGE, Mode.EXPORT])
def test_no_target_reaches_below_the_reserve(mode):
    assert modes_at([2.1, 2, 2.1], mode, target=0) == [mode, "hold", "hold"]


def test_without_a_way_to_hold_it_ends_in_normal_mode():
    settings = with_battery(modes=frozenset({Mode.CHARGE, Mode.DISCHARGE}))
    assert modes_at([5, 6], Mode.CHARGE, 6, settings) == ["charge", "discharge"]


def test_resting_needs_no_target():
    assert modes_at([0, 10], Mode.IDLE) == ["idle", "idle"]


def test_a_charge_goes_on_when_the_fuse_has_room_again():
    settings, last, powers = replace(SETTINGS, grid=Grid(import_limit_kw=9)), None, []
    for load_kw in (1, 9, 6, 1):
        last = impose(Mode.CHARGE, 5.2, 3600, settings, Moment(0, 5, load_kw), last)
        powers.append(last.power_kw)
    assert powers == [5, None, 3, 5]


@pytest.mark.parametrize("load_kw", [9, None])
def test_the_fuse_comes_first(load_kw):
    settings = replace(SETTINGS, grid=Grid(import_limit_kw=9))
    made = impose(Mode.CHARGE, None, 3600, settings, Moment(0, 5, load_kw), None)
    assert (made.mode, made.reason) == (Mode.HOLD, Reason.GRID_LIMIT)
