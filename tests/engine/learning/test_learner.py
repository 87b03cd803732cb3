"""What is learnt from slow, coarse sensors, and what is not."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.learning import STATED, RealBattery
from custom_components.dynamic_storage.engine.battery import Mode
from custom_components.dynamic_storage.engine.encoding import decode, encode
from custom_components.dynamic_storage.engine.learning.learner import Evidence, Figures, Learner
from custom_components.dynamic_storage.engine.learning.sample import Sample


def lived(real, days, *, metered=True, sunny=False, learner=None, spoil=lambda sample: sample):
    """A charge each night, or else sun each noon, and a house that empties the battery."""
    learner, rng = learner or Learner(metered=metered), np.random.default_rng(0)
    for minute in range(days * 1440):
        hour = minute / 60 % 24
        if minute % 7 == 0:
            load_kw = rng.uniform(0.2, 1.6)
        net_kw = load_kw - 3.5 * (sunny and 9 <= hour < 15)
        mode = Mode.CHARGE if 1 <= hour < 5 and not sunny else Mode.DISCHARGE
        real.run_a_minute(mode, 100, net_kw)
        shown = (real.shown_percent, real.shown_kw if metered else None, net_kw, mode)
        to = 100 if mode is Mode.CHARGE else None
        learner.add(spoil(Sample(60 * minute, 1 / 60, *shown, to)), STATED)
    return learner


def kw_at(figures, percent):
    return [kw for since, kw in figures.charge_kw if since <= percent][-1]


@pytest.mark.parametrize(("level_minutes", "power_minutes"), [(1, 1), (3, 2), (5, 5), (10, 1)])
@pytest.mark.parametrize(("capacity", "efficiency"), [(8, 0.82), (12, 0.92)])
def test_capacity_losses_and_taper_are_learnt(capacity, efficiency, level_minutes, power_minutes):
    real = RealBattery(capacity, efficiency, 4)
    real.level_minutes, real.power_minutes = level_minutes, power_minutes
    learnt = lived(real, 6).figures(STATED)
    assert learnt.capacity_kwh == pytest.approx(capacity, rel=0.03)
    assert learnt.efficiency == pytest.approx(efficiency, abs=0.03)
    assert kw_at(learnt, 50) == pytest.approx(4, abs=0.25)
    assert kw_at(learnt, 92) == pytest.approx(real.takes_kw(92.5), abs=0.7)
    assert learnt.full_percent == 100


def test_one_day_is_no_evidence():
    assert lived(RealBattery(), 1).figures(STATED).applied_to(STATED) == STATED


def test_a_battery_that_is_as_stated_is_planned_as_stated():
    real = RealBattery(10, 0.9, tapers_from=99.9)
    battery = lived(real, 6).figures(STATED).applied_to(STATED)
    assert battery.taper == ()
    assert (battery.usable_share, battery.efficiency) == pytest.approx((1, 0.9), abs=0.015)


def test_without_a_power_sensor_the_house_shows_what_it_delivers():
    learnt = lived(RealBattery(), 6, metered=False).figures(STATED)
    assert learnt.efficiency is None
    delivered = 10 * learnt.applied_to(STATED).kwh_out_per_level
    assert delivered == pytest.approx(8 * 0.82**0.5, rel=0.03)


def test_without_a_power_sensor_the_sun_shows_the_losses():
    learnt = lived(RealBattery(), 6, metered=False, sunny=True).figures(STATED)
    assert learnt.capacity_kwh == pytest.approx(8, rel=0.04)
    assert learnt.efficiency == pytest.approx(0.82, abs=0.04)


@pytest.mark.parametrize("sunny", [False, True])
def test_a_level_at_which_it_stops_is_learnt_and_unlearnt(sunny):
    real = RealBattery(full_at=94)
    learner = lived(real, 3, sunny=sunny)
    assert learner.figures(STATED).applied_to(STATED).full_kwh == pytest.approx(9.4)
    real.full_at = 100
    assert lived(real, 1, sunny=sunny, learner=learner).figures(STATED).full_percent is None


def test_the_power_follows_the_seasons():
    real = RealBattery(most_kw=2.5)
    learner = lived(real, 5)
    assert kw_at(learner.figures(STATED), 50) == pytest.approx(2.5, abs=0.2)
    real.most_kw = 5
    assert kw_at(lived(real, 3, learner=learner).figures(STATED), 50) == pytest.approx(5, abs=0.2)


def during(since_hour, until_hour, **changes):
    return lambda it: replace(it, **changes) if since_hour <= it.end / 3600 < until_hour else it


@pytest.mark.parametrize(
    "spoil",
    [
        during(50, 50.02, percent=0),
        during(60, 60.02, percent=100),
        during(49.5, 53, percent=None, battery_kw=None),
        during(49.5, 70, percent=30),
        during(48, 72, battery_kw=0),
    ],
    ids=["dip", "spike", "offline", "frozen level", "frozen power"],
)
def test_a_bad_day_changes_nothing(spoil):
    learnt = lived(RealBattery(), 8, spoil=spoil).figures(STATED)
    assert (learnt.capacity_kwh, learnt.efficiency) == pytest.approx((8, 0.82), rel=0.025)
    assert kw_at(learnt, 50) == pytest.approx(5, abs=0.2)


@pytest.mark.parametrize("factor", [-1, 0, 1e-3, 10])
def test_a_power_sensor_with_the_wrong_sign_or_unit_teaches_nothing(factor):
    learner = lived(
        RealBattery(), 6, spoil=lambda it: replace(it, battery_kw=it.battery_kw * factor)
    )
    learnt = learner.figures(STATED)
    assert (learnt.capacity_kwh, learnt.efficiency) == (None, None)


def test_losses_that_only_the_cells_have_are_not_planned_with():
    assert Figures(10, 0.97).applied_to(STATED).efficiency == STATED.efficiency


def test_commands_and_limits_stay_as_the_owner_set_them():
    stated = replace(STATED, reserve_kwh=2, ceiling_kwh=9)
    battery = Figures(8, 0.8, ((0, 3), (90, 1)), 97).applied_to(stated)
    assert (battery.reserve_kwh, battery.top_kwh, battery.charge_kw) == (2, 9, 5)
    assert battery.taper == ((0, 3), (9, 1), (9.7, 0))


@pytest.mark.parametrize(("settable", "kw"), [(True, 5), (False, 8)])
def test_more_power_than_stated_counts_where_commands_carry_none(settable, kw):
    stated = replace(STATED, power_settable=settable)
    assert Figures(charge_kw=((0, 8),)).applied_to(stated).charge_kw == kw


def test_the_evidence_is_stored_and_holds_for_another_stated_capacity():
    learner, restored = lived(RealBattery(), 6), Learner(metered=True)
    restored.kept = decode(Evidence, json.loads(json.dumps(encode(learner.kept))), "evidence", [])
    assert restored.figures(replace(STATED, capacity_kwh=7)) == learner.figures(STATED)


@pytest.mark.parametrize(
    "damage",
    [{"version": 2}, {"swings": [[1, 2]]}, {"paces": []}, {"stalls": [math.nan]}, {"stalls": 3}],
)
def test_damaged_evidence_is_refused_whole(damage):
    fresh = Learner(metered=True)
    empty = encode(fresh.kept)
    with pytest.raises((TypeError, ValueError)):
        fresh.kept = decode(Evidence, empty | {"swings": [[50, 5, 0]]} | damage, "evidence", [])
    assert encode(fresh.kept) == empty
