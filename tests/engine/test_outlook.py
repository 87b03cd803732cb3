"""What the plan says to expect."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.battery import Mode
from custom_components.dynamic_storage.engine.decision import decide
from custom_components.dynamic_storage.engine.inputs import Moment, Snapshot
from custom_components.dynamic_storage.engine.outlook import expect
from custom_components.dynamic_storage.engine.series import HOUR

from .scenes import DAYS, MIDNIGHT, SETTINGS, household, market, plan_for, published, series

CHEAP_AT_TWO = [0.2, 0.2, 0.05, 0.5, 0.5, *[0.04] * 43]


def outlook(snapshot, level=0.0, settings=SETTINGS):
    plan, moment = plan_for(snapshot, settings), Moment(snapshot.now, level)
    return expect(plan, moment, decide(plan, moment))


def test_it_shows_the_charge_before_the_dear_hours():
    slots = outlook(published(CHEAP_AT_TWO)).slots[:5]
    assert [slot.mode for slot in slots[2:]] == [Mode.CHARGE, Mode.DISCHARGE, Mode.DISCHARGE]
    assert [slot.level_kwh for slot in slots] == pytest.approx([0, 0, 2.2, 1.15, 0.09], abs=0.01)
    assert slots[2].price < slots[2].charge_below_price
    assert slots[3].price >= slots[3].discharge_above_price - 1e-6


def test_only_the_rest_of_the_current_slot_counts():
    late = replace(published([0.5, *[0.1] * 47]), now=MIDNIGHT + 2700)
    assert outlook(late, 5).slots[0].level_kwh == pytest.approx(5 - 0.25 / 0.9**0.5)


@pytest.mark.parametrize("seconds", [300, 900, 1800, 3600])
def test_a_band_takes_over_where_published_prices_end(seconds):
    price = series(market(DAYS * 24 + 6).repeat(HOUR // seconds), seconds=seconds)
    snapshot = Snapshot(MIDNIGHT, price, load=series(household(DAYS * 24)))
    slots = outlook(snapshot, 5, replace(SETTINGS, slot_seconds=seconds)).slots

    assert (slots[0].end, slots[-1].end) == (MIDNIGHT + seconds, MIDNIGHT + 48 * HOUR)
    assert all(one.end == following.start for one, following in pairwise(slots))
    for slot in slots:
        assert slot.price_known == (slot.start < MIDNIGHT + 6 * HOUR)
        if slot.price_known:
            assert slot.price_low == slot.price_high == pytest.approx(price.at(slot.start))
        else:
            assert slot.price_low < slot.price < slot.price_high


def test_one_shot_loads_are_the_demand_that_is_not_yet_in_store():
    loads = outlook(published(CHEAP_AT_TWO), level=1.5).one_shot_loads
    assert sum(load.energy_kwh for load in loads) == pytest.approx(48 - 1.5 * 0.9**0.5)
    assert loads[0].deadline == MIDNIGHT + 2 * HOUR
    assert np.all(np.diff([load.deadline for load in loads]) >= 0)


def test_a_loads_threshold_is_the_best_price_still_to_come():
    loads = outlook(published(CHEAP_AT_TWO)).one_shot_loads
    now, dear_hour = loads[0], loads[3]
    assert (now.earliest, now.deadline, now.threshold) == (MIDNIGHT, MIDNIGHT + HOUR, None)
    assert (dear_hour.earliest, dear_hour.deadline) == (MIDNIGHT, MIDNIGHT + 4 * HOUR)
    assert dear_hour.threshold == pytest.approx(0.05)
