from dataclasses import replace

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.backtest import backtest
from custom_components.dynamic_storage.engine.battery import Grid
from custom_components.dynamic_storage.engine.bill.solar import SolarLimit, best_limit
from custom_components.dynamic_storage.engine.decision import decide
from custom_components.dynamic_storage.engine.hindsight.optimum import optimise
from custom_components.dynamic_storage.engine.inputs import Moment, Settings, Strategy
from custom_components.dynamic_storage.engine.loads.load import NO_BATTERY
from custom_components.dynamic_storage.engine.outlook import expect
from custom_components.dynamic_storage.engine.series import DAY

from ..made_up import NEW_YEAR, records_of
from ..scenes import ALL_MODES, BATTERY, plan_for, published

SUN = np.array([0] * 7 + [2, 3, 4, 5, 6, 6, 5, 4, 3, 2] + [0] * 7, float)
EXPORTING = replace(BATTERY, modes=ALL_MODES)


def replay(grid, price=0.3, export_price=0.1, load=0.5, pv=SUN, battery=BATTERY, **settings):
    """Two days, after four like them."""
    columns = (np.resize(np.asarray(it, float), 6 * 24) for it in (price, load, export_price, pv))
    settings = Settings(battery, grid, **settings)
    return backtest(records_of(*columns), settings, start=NEW_YEAR + 4 * DAY, published_at=0)


def at_noon(value, otherwise):
    return np.where((np.arange(24) >= 10) & (np.arange(24) < 15), value, otherwise)


@pytest.mark.parametrize(
    ("price", "export_price", "limit"),
    [
        (0.2, 0.0, SolarLimit.NONE),
        (0.2, -0.01, SolarLimit.NO_EXPORT),
        (-0.01, -0.2, SolarLimit.OFF),
        (-0.01, 0.1, SolarLimit.NONE),
        (-0.5, 0.1, SolarLimit.OFF),
    ],
)
def test_the_limit_that_costs_least(price, export_price, limit):
    assert best_limit(price, export_price, load=1, solar=4) is limit


def test_nothing_is_exported_at_a_price_below_zero():
    prices = {"export_price": at_noon(-0.1, 0.05), "battery": EXPORTING}
    free, curtailed = replay(Grid(), **prices), replay(Grid(curtail=True), **prices)
    negative = curtailed.records.export_price < 0
    assert not free.curtailed_kwh.any()
    assert free.grid_kwh[negative].min() < -1
    assert curtailed.grid_kwh[negative] == pytest.approx(0, abs=1e-9)
    assert not curtailed.curtailed_kwh[~negative].any()
    assert curtailed.bill < free.bill - 2


def test_solar_stops_and_the_grid_fills_the_battery_when_importing_pays():
    trace = replay(Grid(curtail=True), at_noon(-0.1, 0.3), at_noon(-0.3, 0.05))
    paid = trace.records.price < 0
    assert trace.curtailed_kwh[paid] == pytest.approx(trace.records.pv_kwh[paid])
    assert trace.grid_kwh[paid].sum() > 2 * 8


@pytest.mark.parametrize("battery", [BATTERY, EXPORTING])
def test_room_is_kept_for_solar_that_would_be_clipped(battery):
    grid = Grid(inverter_limit_kw=3)
    plain = replay(grid, battery=battery, strategy=Strategy.SELF_CONSUMPTION)
    planned = replay(grid, battery=battery)
    assert plain.curtailed_kwh[24:].sum() > 9
    assert planned.curtailed_kwh[24:].sum() < 6
    # It sells all that the inverter passes, and stores only the rest.
    assert planned.grid_kwh[24 + 9 : 24 + 15] == pytest.approx(0.5 - 3, abs=0.2)


def test_solar_and_discharge_share_the_inverter():
    dear = np.where(np.arange(24) == 16, 0.9, 0.1)
    trace = replay(Grid(inverter_limit_kw=3), dear + 0.2, dear, at_noon(4, 0.5), battery=EXPORTING)
    delivered = trace.records.load_kwh - trace.grid_kwh
    assert delivered.max() == pytest.approx(3)
    assert (trace.curtailed_kwh <= trace.records.pv_kwh).all()
    assert not trace.curtailed_kwh[trace.records.pv_kwh <= 3].any()


def test_bought_energy_is_not_sold_if_the_scheme_forbids_it():
    evening = np.where(np.arange(24) == 19, 0.6, 0.02)
    prices = {"price": 0.05, "export_price": evening, "load": 0.2}
    free = replay(Grid(), pv=0, battery=EXPORTING, **prices)
    dark, sunny = (
        replay(Grid(export_solar_only=True), pv=pv, battery=EXPORTING, **prices) for pv in (0, SUN)
    )
    assert free.grid_kwh.min() < -4
    assert dark.grid_kwh.min() > -1e-9
    assert not dark.level_kwh.any(), "nothing is bought to be sold"
    assert sunny.grid_kwh[[19, 43]].max() < -4


EXPORT_ONLY = Grid(curtail=True, can_stop_solar=False)


@pytest.mark.parametrize(("export_price", "exports"), [(-0.3, False), (0.01, True)])
def test_a_limit_on_export_alone_leaves_the_sun_covering_the_house(export_price, exports):
    prices = (at_noon(-0.2, 0.3), at_noon(export_price, 0.05))
    trace = replay(EXPORT_ONLY, *prices, battery=NO_BATTERY)
    paid = trace.records.price < 0
    assert trace.grid_kwh[paid] == pytest.approx(trace.records.net_kwh[paid] * exports, abs=1e-5)


@pytest.mark.parametrize("battery", [BATTERY, EXPORTING])
@pytest.mark.parametrize("inverter_kw", [np.inf, 4])
def test_hindsight_can_stop_no_more_solar_than_the_home(battery, inverter_kw):
    grid = replace(EXPORT_ONLY, inverter_limit_kw=inverter_kw)
    trace = replay(grid, at_noon(-0.2, 0.3), at_noon(-0.3, 0.05), battery=battery)
    best, stopping, helpless = (
        optimise(trace.records, battery, it)
        for it in (grid, replace(grid, can_stop_solar=True), replace(grid, curtail=False))
    )
    held_back = (best.curtailed_kwh > 1e-6) & (trace.records.pv_kwh <= inverter_kw)
    assert (best.grid_kwh[held_back] < 1e-6).all()
    assert stopping.bill + 1 < best.bill < min(trace.bill + 1e-6, helpless.bill - 1)


def test_the_outlook_expects_no_import_from_panels_that_cannot_be_stopped():
    snapshot = published([-0.2, *[0.3] * 47], solar=4.0, export_price=-0.3)
    plan, moment = plan_for(snapshot, Settings(NO_BATTERY, EXPORT_ONLY)), Moment(snapshot.now, 0)
    slot = expect(plan, moment, decide(plan, moment)).slots[0]
    assert (slot.import_kw, slot.solar_limit) == (0, SolarLimit.NO_EXPORT)
    assert plan.solar_limit is SolarLimit.OFF, "the advice is the same for every home"
