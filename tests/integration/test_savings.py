"""The savings sensors, against the bill of the simulated home."""

import pytest

from .simulation import CHEAP, USUAL, local

KEYS = ("savings", "savings_no_battery", "potential_savings")
# Savings count wear as a cost, and a bill does not.
NO_WEAR = {"wear_cost": 0}


def saved(home):
    return [float(home.state(f"sensor.{key}").state) for key in KEYS]


async def obey(home, mode, minutes):
    await home.async_act("override", mode=mode, duration={"minutes": minutes})
    await home.async_run(minutes=minutes)


@pytest.fixture(autouse=True)
def _empty_battery(home, no_outlook):
    home.longest_step, home.battery.level_kwh, home.battery.floor_kwh = 900, 1.0, 1.0


async def test_savings_are_potential_with_control_off_and_real_with_it_on(home):
    await home.async_start()
    await home.async_run(hours=20)
    real, _, potential = saved(home)
    assert real == 0 < potential

    await home.async_call("switch.control", "turn_on")
    await home.async_run(hours=24)
    before = saved(home)
    assert before[0] > 1
    assert before[2] == potential

    await home.async_unload()
    await home.async_set_up()
    assert saved(home) == before


async def test_energy_bought_at_23_and_used_next_day_adds_up_to_the_bills_difference(home):
    home.world.price = lambda t: CHEAP if local(t).hour == 23 else USUAL
    await home.async_start("2026-06-10T22:00:00+02:00", control=True, battery=NO_WEAR)
    await home.async_run(hours=1)
    days = []
    for mode, minutes in (("charge", 59), ("discharge", 361)):
        await obey(home, mode, minutes)
        days.append(home.state("sensor.savings").attributes["today"])

    plain_bill = CHEAP + 7 * USUAL
    assert home.battery.level_kwh == pytest.approx(1, abs=0.05)
    assert days[0] <= 0 < days[1]
    assert saved(home)[0] == pytest.approx(sum(days), abs=0.002)
    assert saved(home)[0] == pytest.approx(plain_bill - home.bill, abs=0.03)


async def test_acting_like_the_baseline_saves_nothing(home):
    home.world.price, home.battery.level_kwh = lambda _: USUAL, 5.0
    await home.async_start(control=True)
    await obey(home, "discharge", 360)

    assert home.battery.level_kwh < 1.2
    assert saved(home)[0] == pytest.approx(0, abs=0.005)


async def test_a_loss_shows_as_a_loss_in_a_sensor_fit_for_statistics(home):
    home.world.price = lambda _: USUAL
    await home.async_start(control=True, battery=NO_WEAR)
    await obey(home, "charge", 60)
    await obey(home, "discharge", 360)

    assert saved(home)[0] == pytest.approx(7 * USUAL - home.bill, abs=0.03)
    assert saved(home)[0] < -0.1
    attributes = home.state("sensor.savings").attributes
    assert (attributes["state_class"], attributes["device_class"]) == ("total", "monetary")
