"""What is shown of a load: its next start, its cost, and its energy in the outlook."""

from dataclasses import replace

import pytest

from custom_components.dynamic_storage.engine.battery import Grid, Mode
from custom_components.dynamic_storage.engine.decision import decide
from custom_components.dynamic_storage.engine.inputs import Moment, Snapshot
from custom_components.dynamic_storage.engine.loads.decision import decide_loads, with_loads
from custom_components.dynamic_storage.engine.loads.expected import best_start
from custom_components.dynamic_storage.engine.outlook import expect

from ..scenes import MIDNIGHT, SETTINGS, household, market, series
from .home import ALONE, at, car, day, dishwasher, heater, planned

NIGHT = [0.30, 0.25, 0.10, 0.20, 0.12, 0.28, 0.35, 0.40]


def outlook_of(plan, *loads, now=MIDNIGHT, level=0.0):
    moment = Moment(now, level, loads=loads)
    moment = with_loads(moment, decide_loads(plan, moment))
    return expect(plan, moment, decide(plan, moment))


def test_the_outlook_has_each_loads_energy_beside_the_house():
    loads = heater(3, by=8), dishwasher(by=8)
    outlook = outlook_of(planned(day(NIGHT), *loads), *loads)
    assert [slot.loads_kwh for slot in outlook.slots[1:6]] == [
        pytest.approx({"heater": heat, "dishwasher": dishes}, abs=0.03)
        for heat, dishes in [(0, 0), (2, 0.6), (0, 0.6), (1, 0), (0, 0)]
    ]
    assert {slot.load_kwh for slot in outlook.slots} == {1}
    heat = outlook.loads["heater"]
    assert (heat.start, heat.end) == (at(2), pytest.approx(at(4.5), abs=60))
    assert (heat.cost, heat.cost_at_once) == pytest.approx((0.32, 0.85), abs=0.002)
    assert (heat.in_time, heat.certain) == (True, True)


def test_it_follows_from_how_far_the_load_has_got():
    plan = planned(day([0.1, 0.4, 0.2, 0.4, 0.4, 0.4]), heater(3, by=6))
    outlook = outlook_of(plan, heater(2, by=6, running_since=MIDNIGHT), now=at(0.5))
    assert [slot.loads_kwh["heater"] for slot in outlook.slots[:3]] == pytest.approx([1, 0, 1])
    assert (outlook.loads["heater"].start, outlook.loads["heater"].cost) == pytest.approx(
        (at(0.5), 0.3), abs=1e-6
    )


def test_the_batterys_outlook_counts_on_the_load():
    load = heater(5, by=5, earliest=at(2))
    snapshot = day([0.1, 0.1, 0.5, 0.5, 0.5] + [0.05] * 10, house=0.01)
    slots = outlook_of(planned(snapshot, load, settings=SETTINGS), load).slots
    assert slots[0].mode is Mode.CHARGE
    assert slots[1].level_kwh > 5
    assert slots[4].level_kwh < 0.3


def test_a_load_that_is_too_late_is_shown_running_past_its_deadline():
    load = heater(5, by=1)
    shown = outlook_of(planned(day(NIGHT), load), load).loads["heater"]
    assert (shown.start, shown.end, shown.in_time) == (at(0), at(2.5), False)
    assert shown.cost == shown.cost_at_once == pytest.approx(1.2)


def test_a_load_that_is_done_has_no_start():
    plan = planned(day(NIGHT), heater(5, by=8))
    shown = outlook_of(plan, heater(0, by=8)).loads["heater"]
    assert (shown.start, shown.end, shown.cost, shown.in_time) == (None, None, 0, True)


def test_on_unknown_prices_the_cost_is_below_that_of_the_likeliest_ones():
    snapshot = Snapshot(MIDNIGHT, series(market(673)), load=series(household(672)))
    load = car(10, by=12)
    outlook = outlook_of(planned(snapshot, load), load)
    shown = outlook.loads["car"]
    assert sum(slot.loads_kwh["car"] for slot in outlook.slots) == pytest.approx(10, abs=1e-3)
    assert 1 < shown.cost < shown.cost_at_once - 0.2
    assert not shown.certain


def test_one_more_load_finds_its_start_in_the_room_that_is_left():
    settings = replace(ALONE, grid=Grid(import_limit_kw=3.5))
    wanted = heater(2, by=8, key="wanted")
    assert best_start(planned(day(NIGHT), settings=settings), wanted, MIDNIGHT).start == at(2)
    busy = planned(day(NIGHT), heater(2, by=8), settings=settings)
    assert best_start(busy, wanted, MIDNIGHT).start == at(4)


def test_the_best_start_is_never_in_the_past():
    assert best_start(planned(day([0.1, 0.1])), dishwasher(by=8), at(0.4)).start == at(0.4)
