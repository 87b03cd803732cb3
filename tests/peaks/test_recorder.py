"""A charge that is added in mid-month begins with what the recorder knows."""

import pytest

from ..integration.past import async_record
from ..integration.world import oclock
from .charges import FLANDERS, NORWAY, options

# Last month's last day, and three of this month's. The 8th has two high hours.
HIGH_KW = {-9.5 * 24: 12.0, -72: 6.0, -40: 7.0, -39: 6.9, -5: 5.0}


@pytest.fixture(autouse=True)
def _recorder(recorder_mock):
    """The recorder has to be set up before Home Assistant's fixture."""


@pytest.fixture
def recorder_config():
    return {"include": {"entities": ["sensor.home_price"]}}


def imported(at):
    return HIGH_KW.get((at - oclock(0)) // 3600, 1.0)


@pytest.mark.parametrize("meter", ["grid", None])
async def test_the_month_so_far_comes_from_the_recorder(home, no_outlook, meter):
    await home.async_prepare(oclock(12), peaks=options(home, NORWAY, meter=meter))
    if meter:
        await async_record(home, "grid", "W", lambda at: 1000 * imported(at), days=12)
    else:
        await async_record(home, "load", "kW", lambda at: 1.0, days=12)
        await async_record(home, "battery_power", "kW", lambda at: imported(at) - 1, days=12)
    await home.async_set_up()
    await home.async_run(minutes=1)

    assert [home.state(f"sensor.{it}").state for it in ("month_peak", "peak_cost")] == [
        "6.0",
        "420.0",
    ]


@pytest.mark.parametrize(("load_kw", "peak_kw"), [(1.0, "2.0"), (40.0, "40.0")])
async def test_a_spike_in_the_recorder_counts_only_if_the_load_bears_it_out(
    home, no_outlook, load_kw, peak_kw
):
    def past(spike_kw):
        return lambda at: {-5: spike_kw, -30: 2.0}.get((at - oclock(0)) // 3600, 1.0)

    await home.async_prepare(oclock(12), peaks=options(home, FLANDERS))
    await async_record(home, "grid", "kW", past(40.0), days=2)
    await async_record(home, "load", "kW", past(load_kw), days=2)
    await async_record(home, "battery_power", "kW", lambda at: 0.0, days=2)
    await home.async_set_up()
    await home.async_run(minutes=1)

    assert home.state("sensor.month_peak").state == peak_kw
