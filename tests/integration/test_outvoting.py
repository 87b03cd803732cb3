"""A sensor that fails sets no peak and ends no charge, and the owner hears of it."""

import pytest

from ..peaks.charges import FLANDERS, NORWAY, options
from .world import oclock

pytestmark = pytest.mark.usefixtures("no_outlook")


async def test_a_spike_of_the_grid_meter_is_not_the_months_peak(home):
    home.battery.level_kwh = 0.0
    await home.async_start(oclock(23), peaks=options(home, FLANDERS))
    await home.async_run(minutes=5)
    await home.async_show(grid=65.535 * home.world.power_unit[1])
    await home.async_run(minutes=26)

    assert float(home.state("sensor.month_peak").state) == 1
    assert home.entry.runtime_data.suspects == {home.sensors["grid"]: "impossible"}
    assert home.notices.keys() == {"sensor_impossible"}
    await home.async_show(grid=None)
    await home.async_run(minutes=1)
    assert home.notices == {}


@pytest.mark.parametrize(("shown", "notice"), [("unavailable", "lost"), (0, "stuck")])
async def test_without_a_peak_charge_the_grid_meter_stands_in_for_the_load(home, shown, notice):
    home.battery.level_kwh, home.world.load_kw = 1.0, lambda _: 1.5
    limit = {"import_limit_kw": 8}
    await home.async_start(oclock(25), control=True, peaks=options(home), planning=limit)
    await home.async_act("override", mode="charge", duration={"hours": 1})
    await home.async_run(minutes=5)
    await home.async_show(load=shown)
    await home.async_run(minutes=35)

    assert {round(it.grid_kw, 3) for it in home.during(oclock(25.1), home.now)} == {6.5}
    assert home.notices.keys() == {f"sensor_{notice}"}
    assert home.entry.runtime_data.home.load.at(oclock(25.3)) == 1.5


async def test_a_crash_in_mid_charge_counts_the_charge_only_for_the_time_unseen(home, hass_storage):
    home.battery.level_kwh = 1.0
    await home.async_start(oclock(25.5), control=True, peaks=options(home, NORWAY))
    await home.async_run(minutes=1)
    await home.async_act("override", mode="charge", duration={"hours": 1})
    await home.async_run(minutes=2)
    (before_kwh,) = home.entry.runtime_data.data.running.interval_kwh
    await home.async_crash(hass_storage)
    await home.async_set_up()
    await home.async_run(seconds=5)

    assert home.entry.runtime_data.data.running.interval_kwh[0] < before_kwh + 0.5
