"""Savings through Home Assistant, against the simulated home's true bill."""

import pytest

from ..integration.charger import SimulatedCharger
from ..integration.conftest import home
from ..integration.simulation import CHEAP, DEAR
from ..integration.world import daily, oclock

__all__ = ["home"]


def morning_peak(instant):
    """Cheap from 04:00 to 05:00 in Berlin's summer, then dear for three hours."""
    return {2: CHEAP, 3: DEAR, 4: DEAR, 5: DEAR}.get(instant // 3600 % 24, CHEAP + 0.01)


@pytest.mark.parametrize("control", [True, False])
async def test_a_round_trip_across_a_reload(home, control):
    home.battery.level_kwh = 1.0
    home.world.price, home.world.load_kw, home.longest_step = morning_peak, lambda _: 2.0, 120
    await home.async_start("2026-06-10T03:50:00+02:00", control=control, battery={"wear_cost": 0})
    await home.async_run(minutes=90)
    await home.async_unload()
    await home.async_set_up()
    await home.async_run(minutes=160)

    saved, no_battery, potential = (
        float(home.state(f"sensor.{key}").state)
        for key in ("savings", "savings_no_battery", "potential_savings")
    )
    bill_without_battery = 2.0 * (3 * DEAR + CHEAP + (CHEAP + 0.01) / 6)
    if control:
        assert saved == pytest.approx(bill_without_battery - home.bill, rel=0.03)
        assert (no_battery, potential) == (pytest.approx(saved, rel=0.03), 0)
    else:
        assert (saved, no_battery) == (0, 0)
        assert potential > 5 * (0.9 * DEAR - CHEAP) * 0.95


async def test_savings_in_another_currency_are_kept_apart(home):
    async def async_reload_with_prices_in(currency):
        await home.async_unload()
        home.world.price_unit = (f"{currency}/kWh", 1)
        home.report()
        await home.async_set_up()

    def shown():
        states = home.state("sensor.savings"), car.state("sensor.saved")
        return [
            (float(it.state), it.attributes["unit_of_measurement"], it.attributes.get("earlier"))
            for it in states
        ]

    home.world.price = daily(DEAR, (4, 7, CHEAP))
    home.world.published_at = 13
    home.longest_step = 120
    car = SimulatedCharger(home)
    await home.async_prepare(oclock(3.75))
    await car.async_add_as(amount=2)
    await home.async_set_up()
    await home.async_call("switch.control", "turn_on")
    car.plug_in()
    await home.async_run(minutes=80)
    in_euros = shown()
    assert all(saved > 0 for saved, *_ in in_euros), in_euros

    await async_reload_with_prices_in("USD")
    assert shown() == [(0, "USD", {"EUR": saved}) for saved, *_ in in_euros]
    assert home.entry.runtime_data.savings.past.until == 0

    await async_reload_with_prices_in("EUR")
    assert shown() == in_euros
    assert home.entry.runtime_data.savings.past.until > 0
