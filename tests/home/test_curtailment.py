"""Solar that an export limit held back is a lower bound on the sun, and no more."""

import json
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from astral import Observer
from astral.sun import azimuth, elevation
from homeassistant.components.recorder.db_schema import Statistics
from homeassistant.components.recorder.models import StatisticMeanType
from homeassistant.helpers.recorder import get_instance
from homeassistant.util.dt import utc_from_timestamp

from custom_components.dynamic_storage.engine.battery import Battery
from custom_components.dynamic_storage.engine.series import DAY, Series
from custom_components.dynamic_storage.home.curtailment import (
    ADVISED,
    NO_EXPORT,
    STOPPED,
    Curtailment,
)
from custom_components.dynamic_storage.support.storage import encode_part

from .conftest import LEVEL, LOAD, MIDNIGHT, SOLAR, hourly
from .test_history import record, replay

BATTERY = Battery(10, 1, charge_kw=5, discharge_kw=5)
UNTIL = int(MIDNIGHT.timestamp())
EDGES = np.arange(UNTIL - 14 * DAY, UNTIL + 1, 900)
BERLIN, SYDNEY = (52.5, 13.4), (-33.9, 151.2)


def sunshine(place, facing):
    """A roof of 7 kW, tilted by 30 degrees, on days of every kind with passing clouds."""
    moments = [utc_from_timestamp(int(edge) + 450) for edge in EDGES[:-1]]
    up, turn = (
        np.radians([of(Observer(*place), at) for at in moments]) for of in (elevation, azimuth)
    )
    direct = np.sin(up) * 0.87 + np.cos(up) * 0.5 * np.cos(turn - np.radians(facing))
    clear = 7 * (0.85 * direct.clip(0) + 0.15) * np.sin(up).clip(0) ** 0.4
    random = np.random.default_rng(1)
    day = (EDGES[:-1] - EDGES[0] + int(place[1] * 240) + UNTIL % DAY) // DAY
    return clear * random.uniform(0.3, 1, day.max() + 1)[day] * random.uniform(0.85, 1, len(day))


def live_through(sun, limit_kw, real, night_level):
    """Return the load, what the panels gave and the level, in a home that charges at night."""
    load = np.random.default_rng(2).uniform(0.3, 1.2, len(sun))
    solar, levels, level = sun.copy(), sun.copy(), night_level
    for row, (made, used) in enumerate(zip(sun, load, strict=True)):
        level = level if made else night_level
        kw = np.clip(made - used, 4 * (1 - level), min(real.charge_kw, 4 * (real.top_kwh - level)))
        solar[row], levels[row] = min(made, used + kw + limit_kw), (level := level + kw / 4)
    return [Series.from_edges(EDGES, values) for values in (load, solar, levels)]


@pytest.mark.parametrize("cause", ["clipped", ADVISED, NO_EXPORT, STOPPED])
def test_an_inverters_limit_and_one_for_the_price_hide_no_sun(cause):
    sun, load = sunshine(SYDNEY, 0), np.full(len(EDGES) - 1, 0.5)
    noon = (EDGES[:-1] % DAY < 4 * 3600) & (EDGES[:-1] // DAY % 2 == 0)
    limits = Series.from_edges(EDGES, np.where(noon & (cause != "clipped"), 1, np.nan))
    plant = Curtailment(np.inf, BATTERY, *SYDNEY, 3 if cause == "clipped" else np.inf)
    given = np.minimum(sun, 3)
    if cause != "clipped":
        given = np.where(noon, np.minimum(sun, load) * (cause != STOPPED), sun)
        limits = replace(limits, value=cause * limits.value)
    known = [Series.from_edges(EDGES, it) for it in (load, given, np.full(len(sun), 10.0))]

    found = known[1].merged(plant.estimate(*known, Series(), EDGES[0], UNTIL, limits))
    assert found.value.sum() - given.sum() == pytest.approx((sun - given).sum(), rel=0.35)


@pytest.mark.parametrize(
    ("place", "facing", "limit_kw", "told", "real", "night_level"),
    [
        (BERLIN, 180, 0, BATTERY, BATTERY, 5),
        (SYDNEY, 0, 0, BATTERY, BATTERY, 1),
        (SYDNEY, 90, 0, BATTERY, BATTERY, 1),
        (SYDNEY, 270, 0, BATTERY, BATTERY, 1),
        (SYDNEY, 0, 1.5, BATTERY, BATTERY, 9),
        (SYDNEY, 0, 0, Battery(60, charge_kw=1.5), Battery(60, charge_kw=1.5), 1),
        (SYDNEY, 0, 0, BATTERY, replace(BATTERY, ceiling_kwh=8.5), 1),
    ],
    ids=["winter", "summer", "east", "west", "some export", "slow battery", "full at 85 %"],
)
def test_most_of_the_lost_sun_is_found(place, facing, limit_kw, told, real, night_level):
    sun = sunshine(place, facing)
    load, solar, level = live_through(sun, limit_kw, real, night_level)
    found = Curtailment(limit_kw, told, *place).estimate(
        load, solar, level, Series(), EDGES[0], UNTIL
    )
    estimate = solar.merged(found).means(EDGES)
    assert solar.value.sum() < 0.8 * sun.sum()
    assert (estimate >= solar.value - 0.001).all()
    assert np.abs(estimate - sun).sum() < 0.5 * (sun - solar.value).sum()


def test_a_limit_that_is_never_reached_changes_nothing():
    load, solar, level = live_through(sunshine(SYDNEY, 0), 9, BATTERY, 9)
    found = Curtailment(9, BATTERY, *SYDNEY).estimate(load, solar, level, Series(), EDGES[0], UNTIL)
    assert not len(found)


def test_a_forecast_gives_the_shape_of_a_shaded_roof():
    sun = sunshine(SYDNEY, 0) * np.where(EDGES[:-1] % DAY // 3600 // 2 == 2, 0.3, 1)
    home, curtailment = live_through(sun, 0, BATTERY, 1), Curtailment(0, BATTERY, *SYDNEY)
    told, untold = (
        np.abs(home[1].merged(curtailment.estimate(*home, it, EDGES[0], UNTIL)).value - sun).sum()
        for it in (Series.from_edges(EDGES, 1.3 * sun), Series())
    )
    assert told < 0.6 * untold


# The battery fills at 10:00. The solar sensor is before the inverter's losses and a water heater,
# so only the level tells that the panels are held back from then on.
GIVEN = [0] * 7 + [1, 2.5, 3.5] + [1.2] * 6 + [1, 0] + [0] * 6
PERCENT = [20] * 8 + [40, 70] + [100] * 7 + [50] * 7


async def a_day(house):
    for kw, percent in zip(GIVEN[:13], PERCENT, strict=False):
        house.set(SOLAR, kw, "kW")
        house.set(LEVEL, percent, "%")
        await house.run(60)


@pytest.mark.parametrize("limit_kw", [0, np.inf])
async def test_measuring_and_the_savings_count_the_sun_that_was_held_back(house, limit_kw):
    house.set(LOAD, 0.5, "kW")
    home = await house.start(solar_entity=SOLAR, limits=(BATTERY, limit_kw))
    await a_day(house)
    home.take_flows(house.now)
    await house.run(5)
    net_kw = 12 * home.take_flows(house.now).net_kwh
    assert hourly(home.solar, 7, 3) == [1, 2.5, 3.5]
    if limit_kw:
        assert (hourly(home.solar, 10, 3), net_kw) == ([1.2] * 3, pytest.approx(-0.7))
    else:
        assert all(3.5 < kw < 6 for kw in hourly(home.solar, 10, 3))
        assert -5.5 < net_kw < -3


async def test_sun_is_no_longer_added_once_the_house_draws_more(house):
    house.set(LOAD, 0.5, "kW")
    home = await house.start(solar_entity=SOLAR, limits=(BATTERY, 0))
    await a_day(house)
    house.set(LOAD, 3.2, "kW")
    home.take_flows(house.now)
    await house.run(5)
    assert 12 * home.take_flows(house.now).net_kwh == pytest.approx(2)


async def test_the_estimate_outlasts_a_restart_and_goes_with_the_limit(house):
    house.set(LOAD, 0.5, "kW")
    home = await house.start(solar_entity=SOLAR, limits=(BATTERY, 0))
    await a_day(house)
    stored = json.loads(json.dumps(encode_part(home)))
    again = await house.start(stored, solar_entity=SOLAR, limits=(BATTERY, 0))
    assert hourly(again.solar, 0, 13) == hourly(home.solar, 0, 13)
    assert hourly((await house.start(stored, solar_entity=SOLAR)).solar, 0, 13) == GIVEN[:13]


@pytest.mark.parametrize("kept", ["%", "Wh", "states"])
@pytest.mark.parametrize("limit_is_new", [False, True])
async def test_the_recorders_level_tells_when_the_sun_was_held_back(
    recorder_mock, house, hass, freezer, kept, limit_is_new
):
    if kept == "states":
        await replay(house, freezer, [(n - 24, LEVEL, it, "%") for n, it in enumerate(PERCENT)])
    else:
        about = {"statistic_id": LEVEL, "source": "recorder", "name": None, "has_sum": False}
        about |= {"unit_of_measurement": kept, "mean_type": StatisticMeanType.ARITHMETIC}
        about["unit_class"], unit = ("unitless", 1) if kept == "%" else ("energy", 100)
        rows = [
            {"start": MIDNIGHT + timedelta(hours=n - 24), "mean": 0.8 * unit * it, "max": unit * it}
            for n, it in enumerate(PERCENT)
        ]
        get_instance(hass).async_import_statistics(about, rows, Statistics)
    await record(hass, LOAD, "kW", [0.5] * 24, -24)
    await record(hass, SOLAR, "kW", GIVEN, -24)
    stored = encode_part(await house.start(solar_entity=SOLAR)) if limit_is_new else None
    home = await house.start(stored, solar_entity=SOLAR, limits=(BATTERY, 0))
    assert hourly(home.solar, -17, 3) == [1, 2.5, 3.5]
    assert all(3.5 < kw < 6 for kw in hourly(home.solar, -14, 3))
