"""Under a scheme that pays for solar alone, bought energy is never exported."""

import pytest

from ..integration.world import daily, oclock

pytestmark = pytest.mark.usefixtures("no_outlook")


async def start(home, hour, **solar):
    home.world.load_kw, home.world.solar_kw = lambda at: 0.0, daily(0.0, (10, 10.5, 4.0))
    home.world.export_price = lambda at: 0.0
    await home.async_prepare(
        oclock(hour), way="select", battery={"allow_export": True}, solar=solar
    )
    home.entry.data["control"]["options"]["export"] = "export"
    await home.async_set_up()
    await home.async_call("switch.control", "turn_on")


async def export(home):
    await home.async_act("override", mode="export", duration={"hours": 1})
    await home.async_run(minutes=59)


async def test_only_the_suns_share_is_exported_also_after_a_restart(home):
    home.battery.level_kwh = 3.0
    await start(home, 9.8, export_solar_only=True)
    await home.async_act("override", mode="charge", duration={"minutes": 12})
    await home.async_run(minutes=12)
    bought_kwh = home.battery.level_kwh
    await home.async_act("override", mode="hold", duration={"minutes": 40})
    await home.async_run(minutes=32)
    assert home.battery.level_kwh > bought_kwh + 1.8
    await home.async_unload()
    await home.async_set_up()
    await export(home)

    assert home.battery.level_kwh == pytest.approx(bought_kwh + 0.1, abs=0.16)


@pytest.mark.parametrize(("solar_only", "left_kwh"), [(True, 5.0), (False, 1.0)])
async def test_what_is_of_unknown_origin_counts_as_bought(home, solar_only, left_kwh):
    await start(home, 14, export_solar_only=solar_only)
    await export(home)
    assert home.battery.level_kwh == pytest.approx(left_kwh, abs=0.1)
