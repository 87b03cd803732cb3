from dataclasses import astuple

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.battery import Mode
from custom_components.dynamic_storage.engine.inputs import Snapshot
from custom_components.dynamic_storage.engine.model import fit
from custom_components.dynamic_storage.engine.plan import make_plan
from custom_components.dynamic_storage.engine.series import HOUR, Series
from custom_components.dynamic_storage.savings import SavingsTracker
from custom_components.dynamic_storage.support.storage import encode_part, restore_part

from .house import START, House, prices_by_hour

CHEAP_THEN_DEAR = prices_by_hour([0.1] * 2 + [0.4] * 46)
# 5 kWh bought at 0.10 give back 4.05 kWh at 0.40.
ROUND_TRIP = 4.05 * 0.4 - 5 * 0.1
DAILY = prices_by_hour(([0.15] * 6 + [0.25] * 11 + [0.45] * 4 + [0.25] * 3) * 6)


def charged_house(prices=CHEAP_THEN_DEAR, **options):
    house = House(prices, **options)
    house.run(60, 0.0, Mode.CHARGE)
    house.run(55, 0.0, Mode.HOLD)
    return house


def live(house, days, mode_at=lambda hour: None, **options):
    """Run days of changeable load and sun, and return each day's last totals."""
    rng = np.random.default_rng(1)
    totals = []
    house.run(55, 0.0)
    for sun in rng.uniform(0.5, 4, days):
        for hour in (*range(1, 24), 0):
            solar = sun * max(np.sin((hour - 6) / 12 * np.pi), 0)
            for load in rng.uniform(0.2, 1.6, 4):
                house.run(15, load - solar, mode_at(hour), **options)
        totals.append(house.totals)
    return totals


def night_charging(hour):
    return Mode.CHARGE if hour == 2 else Mode.HOLD if 2 < hour < 17 else None


@pytest.mark.parametrize("meter", [False, True])
def test_energy_in_store_counts_at_cost_until_it_is_used(meter):
    house = charged_house(meter=meter)
    assert astuple(house.totals) == (0,) * 6
    house.run(60, 2.025)
    assert house.totals.total == pytest.approx(ROUND_TRIP / 2)
    house.run(180, 2.025)
    assert house.totals.total == house.totals.no_battery_total == pytest.approx(ROUND_TRIP)
    assert house.totals.potential_total == 0


def test_a_loss_shows_as_a_loss():
    house = charged_house(prices_by_hour([0.4] * 2 + [0.1] * 9))
    house.run(240, 2.0)
    assert house.totals.total == pytest.approx(4.05 * 0.1 - 5 * 0.4)


def test_wear_is_counted():
    house = charged_house()
    house.set_battery(wear_cost=0.1)
    house.run(240, 2.0)
    assert house.totals.total == pytest.approx(ROUND_TRIP - 4.5 * 0.1)


def test_a_meter_shows_the_true_efficiency():
    house = charged_house(meter=True, efficiency=0.64)
    house.run(240, 2.0)
    assert house.totals.total == pytest.approx(3.2 * 0.4 - 5 * 0.1)


def test_an_export_is_set_against_what_self_consumption_would_have_saved():
    house = House(prices_by_hour([1.2] * 2 + [0.3] * 9, export_price=1.0), level=6.0)
    house.run(115, 0.0, Mode.EXPORT)
    house.run(240, 2.0)
    assert house.totals.total == pytest.approx(4.5 * (1.0 - 0.3))


def test_energy_stored_before_set_up_earns_nothing():
    house = House(CHEAP_THEN_DEAR, level=10.0)
    house.run(355, 2.0)
    assert house.totals.no_battery_total == 0
    house.run(60, -5.0)
    house.run(240, 2.0)
    assert house.totals.no_battery_total == pytest.approx(4.05 * 0.4 - 5 * 0.05)


def test_a_revised_price_counts_for_its_whole_slot():
    house = House(prices_by_hour([0.1, 0.02] + [0.4] * 9))
    house.run(55, 0.0)
    house.run(60, 0.0, Mode.CHARGE)
    house.prices = CHEAP_THEN_DEAR
    house.run(240, 2.0)
    assert house.totals.total == pytest.approx(ROUND_TRIP)


@pytest.mark.parametrize("meter", [False, True])
@pytest.mark.parametrize("efficiency", [0.75, 0.88])
def test_acting_like_the_baseline_saves_nothing(meter, efficiency):
    house = House(DAILY, level=4.0, meter=meter, efficiency=efficiency, whole_percent=True)
    house.set_battery(wear_cost=0.02)
    days = live(house, 3)
    assert [day.total for day in days] == [0, 0, 0]
    assert house.totals.no_battery_total > 1


def test_ignored_commands_save_next_to_nothing():
    house = House(DAILY, whole_percent=True)
    live(house, 4, night_charging, obeys=False)
    assert abs(house.totals.total) < 0.03 * house.totals.no_battery_total


@pytest.mark.parametrize("meter", [False, True])
@pytest.mark.parametrize(("efficiency", "tolerance"), [(0.81, 0.03), (0.78, 0.15)])
def test_the_saving_is_the_difference_between_two_real_bills(meter, efficiency, tolerance):
    options = {"meter": meter, "efficiency": efficiency, "whole_percent": True}
    planned, plain = House(DAILY, **options), House(DAILY, **options)
    for house, mode_at in ((planned, night_charging), (plain, lambda hour: None)):
        live(house, 4, mode_at)
        house.run(600, 2.0)
    assert abs(plain.bill - planned.bill) > 4 * tolerance
    assert planned.totals.total == pytest.approx(plain.bill - planned.bill, abs=tolerance)


async def test_days_add_up_to_the_total(hass):
    await hass.config.async_set_time_zone("Etc/GMT+2")
    house = House(CHEAP_THEN_DEAR)
    house.run(60, 0.0, Mode.CHARGE)
    house.run(50, 2.0)
    first_day = house.totals
    house.run(60, 2.0)
    house.restart()
    house.run(240, 2.0)
    assert first_day.today < 0 < house.totals.today
    assert first_day.today + house.totals.today == pytest.approx(house.totals.total)


def test_a_restart_loses_nothing():
    house = charged_house()
    house.run(30, 2.0)
    before = house.totals
    house.restart()
    assert house.totals == before
    house.run(240, 2.0)
    assert house.totals.total == pytest.approx(ROUND_TRIP)


@pytest.mark.parametrize("outage", [{"seen": False}, {"reading": None}])
def test_what_happens_in_a_long_outage_is_not_counted(outage):
    house = charged_house()
    house.run(60, 2.0, **outage)
    house.run(240, 2.0)
    assert astuple(house.totals) == (0,) * 6


def test_hours_without_a_price_are_not_counted():
    house = charged_house(prices_by_hour([0.1, 0.1, np.nan, np.nan, np.nan, 0.4, 0.4]))
    house.run(295, 2.0)
    assert astuple(house.totals) == (0,) * 6


def test_a_price_that_comes_late_counts_for_the_minutes_before_it():
    house = charged_house()
    house.prices = prices_by_hour([0.1, 0.1])
    house.run(10, 2.025)
    house.prices = CHEAP_THEN_DEAR
    house.run(240, 2.025)
    assert house.totals.total == pytest.approx(ROUND_TRIP)


def test_a_short_outage_costs_only_its_own_share():
    house = charged_house()
    house.run(10, 2.025, seen=False)
    house.run(240, 2.025)
    assert house.totals.total == house.totals.no_battery_total
    assert house.totals.total == pytest.approx(ROUND_TRIP * 7 / 8)


def test_a_level_that_jumps_and_returns_is_no_trade():
    house = charged_house()
    house.run(5, 0.0, Mode.HOLD, reading=0.0)
    house.run(120, 0.0, Mode.HOLD)
    assert astuple(house.totals) == (0,) * 6


@pytest.fixture
def advised_house():
    """Control is off, and the plan knows that two cheap hours come before dear ones."""
    house = House(prices_by_hour([0.1] * 2 + [0.4] * 6 + [0.1] * 40))
    house.control = False
    past = int(START.timestamp()) + HOUR * np.arange(-14 * 24, 1)
    price = Series.from_edges(past, np.full(14 * 24, 0.4)).merged(house.prices.price)
    load = Series.from_edges(past, np.full(14 * 24, 2.0))

    def follow(minutes, net_kw):
        for _ in range(minutes // 5):
            snapshot = Snapshot(house.now.timestamp(), price, load=load)
            if not house.plan or house.plan.end <= snapshot.now:
                house.plan = make_plan(fit(snapshot, house.settings), snapshot, house.settings)
            house.run(5, net_kw)

    follow(115, 2.0)
    return house, follow


def test_with_control_off_the_saving_is_only_potential(advised_house):
    house, follow = advised_house
    house.restart()
    follow(360, 2.0)
    bought = 5 * 115 / 60
    assert house.totals.potential_total == pytest.approx(bought * (0.81 * 0.4 - 0.1), rel=0.05)
    assert house.totals.total == house.totals.no_battery_total == 0


def test_the_imagined_battery_stays_out_of_the_car(advised_house):
    house, follow = advised_house
    house.car = True
    follow(120, 11.0)
    assert house.totals.potential_total == 0


def test_switching_control_on_ends_the_potential_saving(advised_house):
    house, follow = advised_house
    follow(240, 2.0)
    so_far = house.totals.potential_total
    house.control = True
    follow(60, 2.0)
    house.control, house.plan = False, None
    house.run(240, 2.0)
    assert house.totals.potential_total == so_far > 0


@pytest.mark.parametrize(
    "damage",
    [
        {"version": 2},
        {"accounts": [{}]},
        {"measured_kwh": [1.0]},
        {"until": None},
        {"day": "soon"},
        {"at_midnight": [0, 0, "nan"]},
    ],
)
def test_a_damaged_store_is_refused_whole(damage):
    house = charged_house()
    house.run(60, 2.0)
    tracker = SavingsTracker()
    with pytest.raises((KeyError, TypeError, ValueError)):
        restore_part(tracker, encode_part(house.tracker) | damage)
    assert encode_part(tracker) == encode_part(SavingsTracker())
