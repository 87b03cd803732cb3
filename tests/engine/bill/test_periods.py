import json
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.bill.periods import PeriodTariff
from custom_components.dynamic_storage.engine.clock import Clock
from custom_components.dynamic_storage.engine.series import DAY, HOUR, Series

ZONE = ZoneInfo("Europe/London")
YEAR = int(datetime(2026, 1, 1, tzinfo=ZONE).timestamp())
CLOCK = Clock.from_zone(ZONE, YEAR, YEAR + 365 * DAY)
MARKET = Series.from_rows([(YEAR, YEAR + 365 * DAY, 0.5)])
NIGHT = {"from": "00:30", "to": "05:30", "price": 0.085}


def at(local):
    return datetime.fromisoformat(local).replace(tzinfo=ZONE).timestamp()


def paid(**given):
    return PeriodTariff.from_dict(given).paid(MARKET, CLOCK)


def test_a_period_replaces_the_base_a_later_one_wins_and_fees_add_up():
    price = paid(
        price=0.28,
        periods=[NIGHT, {"from": "23:00", "to": "01:00", "price": 0.2, "months": [2]}],
        fees=[{"from": "05:00", "to": "06:00", "fee": 0.01}, {"months": [2], "fee": 0.002}],
    )
    times = ["00:29", "00:30", "05:00", "05:30", "06:00", "23:00"]
    january, february = ([price.at(at(f"2026-0{m}-14T{it}")) for it in times] for m in (1, 2))
    assert january == [0.28, 0.085, 0.095, 0.29, 0.28, 0.28]
    assert february == [0.202, 0.202, 0.097, 0.292, 0.282, 0.202]


def test_without_a_base_the_market_and_its_gaps_stay():
    market = Series.from_rows([(YEAR, YEAR + HOUR, 0.3), (YEAR + 5 * HOUR, YEAR + 6 * HOUR, 0.4)])
    price = PeriodTariff.from_dict({"periods": [NIGHT]}).paid(market, CLOCK)
    assert ((price.start - YEAR) / HOUR).tolist() == [0, 0.5, 5, 5.5]
    assert price.value.tolist() == [0.3, 0.085, 0.085, 0.4]


def test_export_has_periods_of_its_own():
    tariff = PeriodTariff.from_dict({"export_price": 0.15, "export_periods": [NIGHT]})
    earned = tariff.earned(MARKET, CLOCK)
    assert [earned.at(at(f"2026-01-14T{it}")) for it in ("03:00", "12:00")] == [0.085, 0.15]
    assert tariff.paid(MARKET, CLOCK) is MARKET


@pytest.mark.parametrize(
    ("days", "due"),
    [
        ("all", "1111111"),
        ("working", "1100010"),
        ("other", "0011101"),
        ("weekdays", "1110010"),
        ("weekend", "0001101"),
        ("saturday", "0000001"),
        ("sunday", "0011100"),
    ],
)
def test_kinds_of_day(days, due):
    """Wednesday to Monday with holidays on Friday and Saturday, and an ordinary Saturday."""
    holidays = ["2026-12-25", "2026-12-26"]
    price = paid(price=0, periods=[{"days": days, "price": 1}], holidays=holidays)
    found = [price.at(at(f"2026-12-{day}T12:00")) for day in (23, 24, 25, 26, 27, 28, 19)]
    assert found == [int(it) for it in due]


@pytest.mark.parametrize(("day", "hours"), [("03-28", 5), ("03-29", 4), ("10-25", 6), ("10-26", 5)])
def test_periods_follow_the_wall_clock_when_it_changes(day, hours):
    price = paid(price=0.28, periods=[NIGHT])
    night = price.between(at(f"2026-{day}T00:00"), at(f"2026-{day}T12:00"))
    cheap = night.value == 0.085
    assert (night.end - night.start)[cheap].sum() == hours * HOUR
    assert night.end[cheap][-1] == at(f"2026-{day}T05:30")


@pytest.mark.parametrize(
    ("begins", "step"), [("18:00", 3600), ("00:30", 1800), ("18:15", 900), ("22:38", 300)]
)
def test_slots_follow_the_edges_and_any_minute_is_exact(begins, step):
    given = {"price": 1, "periods": [{"from": begins, "to": "06:00", "price": 0}]}
    edge = at(f"2026-07-01T{begins}")
    assert PeriodTariff.from_dict(given).step == step
    assert [paid(**given).at(edge + it) for it in (-1, 0)] == [1, 0]


@pytest.mark.parametrize("times", [{}, {"from": "07:00", "to": "07:00"}, {"to": "00:00"}])
def test_equal_times_or_none_mean_all_day(times):
    assert np.all(paid(periods=[{**times, "price": 1}]).value == 1)


def test_a_tariff_survives_json():
    row = {"start": "22:00:00", "end": "06:00:00", "days": "other", "months": ["1", 12]}
    given = {"price": 0, "export_periods": [NIGHT], "fees": [row | {"fee": 0.1}]}
    tariff = PeriodTariff.from_dict(given | {"holidays": ["2026-12-25"]})
    assert PeriodTariff.from_dict(json.loads(json.dumps(tariff.as_dict()))) == tariff
    assert tariff.needs_holidays


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ([NIGHT], "a tariff must be an object"),
        ({"prices": 1}, "a tariff has no 'prices'"),
        ({"version": 2}, "version must be 1"),
        ({"price": "0,28"}, "price must be a number per kWh, not '0,28'"),
        ({"price": float("nan")}, "price must be a number"),
        ({"periods": NIGHT}, "periods must be a list"),
        ({"periods": [NIGHT, {"from": "01:00"}]}, "periods, row 2: price must be a number"),
        ({"fees": [NIGHT]}, "fees, row 1: a period has no 'price'"),
        ({"periods": [NIGHT | {"to": "25:00"}]}, "'25:00' is not a time"),
        ({"periods": [NIGHT | {"days": "monday"}]}, "days must be one of all, working"),
        ({"periods": [NIGHT | {"months": [13]}]}, "months must list"),
        ({"holidays": ["25.12."]}, "holidays must list dates"),
    ],
)
def test_a_fault_is_named(given, cause):
    with pytest.raises(ValueError, match=cause):
        PeriodTariff.from_dict(given)
