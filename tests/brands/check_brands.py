"""Each profile against its real integration. scripts/brands runs these; scripts/test does not."""

import asyncio
import importlib
import os
import pkgutil
from itertools import permutations

import pytest

from custom_components.dynamic_storage.control.profiles import PROFILES
from custom_components.dynamic_storage.control.profiles.figures import (
    disabled_sensors,
    figure_of,
    terms_of,
)
from custom_components.dynamic_storage.engine.battery import NORMAL_MODE
from custom_components.dynamic_storage.home.units import KW_PER_UNIT, converted

from . import stand_ins

BRANDS = [
    each
    for found in pkgutil.iter_modules(stand_ins.__path__)
    for each in vars(importlib.import_module(f"{stand_ins.__name__}.{found.name}")).values()
    if isinstance(each, type) and hasattr(each, "profile") and each.__module__.endswith(found.name)
]
HERE = [it for it in BRANDS if it.home_assistant == os.environ.get("BRAND_HOME_ASSISTANT")]
each_brand = pytest.mark.parametrize("brand", HERE, ids=lambda brand: brand.__name__)


def test_no_profile_claims_more_or_less_than_is_checked_here():
    claimed = {name: it.checked for name, it in PROFILES.items() if it.checked != "source"}
    assert claimed == {brand.profile: brand.checked for brand in BRANDS}


@each_brand
async def test_the_battery_is_found_with_its_sensors(bench, brand, hass):
    await bench.enable(disabled_sensors(bench.battery))
    battery = bench.battery
    profile = battery.profile
    assert profile.id == brand.profile
    assert battery.modes == {NORMAL_MODE, *brand.modes}
    assert not battery.unmet
    shown = {"level": float(hass.states.get(battery.entities[profile.level][0].entity_id).state)}
    for kind in profile.sensors.keys() - brand.lacks:
        terms = terms_of(battery, kind).items()
        assert terms, kind
        powers = {it: converted(hass.states.get(it), KW_PER_UNIT) for it, _ in terms}
        assert None not in powers.values(), powers
        shown[kind] = sum(sign * powers[it] for it, sign in terms)
    assert shown == pytest.approx({kind: brand.readings[kind] for kind in shown}, abs=0.01)
    assert {kind: figure_of(battery, kind) for kind in profile.figures} == brand.figures
    absent = {ref for it in profile.solar_steps for ref in it.refs if not battery.control(ref)}
    assert not absent or "solar_limit" in brand.lacks


@each_brand
async def test_any_two_modes_reach_the_device_and_end_in_the_owners_settings(bench, brand):
    for first, second in permutations(brand.modes, 2):
        await bench.send(first)
        await bench.expect(first)
        await bench.change(second)
        await bench.expect(second)
        await bench.send(NORMAL_MODE)
        await bench.expect(NORMAL_MODE)


@each_brand
async def test_a_mode_that_ends_before_the_next_poll_leaves_nothing_behind(bench, brand):
    for mode in brand.modes:
        await bench.send(mode)
        await bench.send(NORMAL_MODE)
        await bench.expect(NORMAL_MODE, lasting=True)


@each_brand
async def test_a_mode_takes_a_new_power_and_can_be_repeated(bench, brand):
    for mode in brand.modes:
        await bench.send(mode, share=0.5)
        await asyncio.sleep(brand.poll_seconds)
        await bench.send(mode)
        await bench.expect(mode)
        bench.writer.forget()
        await bench.send(mode)
        await bench.expect(mode)
        await bench.send(NORMAL_MODE)
        await bench.expect(NORMAL_MODE)


@each_brand
async def test_the_owners_settings_come_back_after_a_restart(bench, brand):
    for mode in brand.modes:
        await bench.send(mode)
        await bench.expect(mode, lasting=True)
        await bench.stand_in.reload()
        bench.start_driver()
        await bench.send(NORMAL_MODE)
        await bench.expect(NORMAL_MODE)
