"""When there is enough history, and when it is learnt again."""

from dataclasses import replace

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.inputs import Snapshot, Strategy
from custom_components.dynamic_storage.engine.model import NotEnoughHistoryError, fit, refit_due
from custom_components.dynamic_storage.engine.series import DAY, HOUR

from .scenes import DAYS, MIDNIGHT, SETTINGS, household, market, plan_for, series

PRICE, LOAD = series(market((DAYS + 2) * 24)), series(household((DAYS + 2) * 24))


def seen(now, since=0, load_since=0, ahead=HOUR):
    price, load = PRICE.between(since, now + ahead), LOAD.between(load_since, now)
    return Snapshot(now, price, load=load)


@pytest.mark.parametrize(
    ("snapshot", "missing", "hours"),
    [
        (seen(MIDNIGHT, since=MIDNIGHT - 5 * HOUR), "price", 6),
        (seen(MIDNIGHT, load_since=MIDNIGHT - 5 * HOUR), "load", 5),
    ],
)
def test_it_says_what_history_is_missing(snapshot, missing, hours):
    with pytest.raises(NotEnoughHistoryError) as shortage:
        fit(snapshot, SETTINGS)
    assert (shortage.value.missing, shortage.value.have_hours) == (missing, hours)


def test_a_day_of_published_prices_is_enough_to_start_on():
    plan = plan_for(seen(MIDNIGHT, since=MIDNIGHT, ahead=DAY))
    assert plan.scenarios.known == 24


def test_it_refits_daily_and_when_history_or_strategy_change():
    model = fit(seen(MIDNIGHT + HOUR), SETTINGS)
    assert not refit_due(model, seen(MIDNIGHT + 23 * HOUR), SETTINGS)
    assert refit_due(model, seen(MIDNIGHT + DAY), SETTINGS)
    assert refit_due(model, seen(MIDNIGHT + HOUR, since=MIDNIGHT - 9 * DAY), SETTINGS)
    assert refit_due(model, seen(MIDNIGHT + HOUR), replace(SETTINGS, strategy=Strategy.DETA))


def test_a_restart_later_in_the_day_learns_the_same():
    early, late = (fit(seen(MIDNIGHT + hours * HOUR), SETTINGS) for hours in (1, 20))
    assert np.array_equal(early.prices.alone.quantiles, late.prices.alone.quantiles)


def test_there_is_no_plan_without_a_price_for_now():
    with pytest.raises(ValueError, match="no price for now"):
        plan_for(seen(MIDNIGHT, ahead=0))
