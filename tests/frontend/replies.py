"""What the actions answer, made up for the card's tests."""

import math
from datetime import UTC, datetime, timedelta

NOW = datetime(2027, 1, 12, 13, 20, tzinfo=UTC)  # A Tuesday, 14:20 in Berlin.
PUBLISHED_HOURS = 10


def slot(offset):
    """The hour that starts `offset` hours after the current one: cheap nights, dear evenings."""
    start = NOW.replace(minute=0) + timedelta(hours=offset)
    price = round(0.25 + 0.1 * math.cos((start.hour - 17) * math.pi / 12), 3)
    spread = 0 if offset < PUBLISHED_HOURS else 0.04
    return {
        "start": start.isoformat(),
        "end": (start + timedelta(hours=1)).isoformat(),
        "price": price,
        "price_low": price - spread,
        "price_high": price + spread,
        "price_known": not spread,
        "charge_below_price": 0.17,
        "discharge_above_price": 0.31,
        "decision": "charge" if price < 0.17 else "discharge" if price > 0.31 else "hold",
        "level_kwh": round(5.5 + 4.5 * math.cos((start.hour - 10) * math.pi / 12), 1),
    }


def decision(**changes):
    return {
        "mode": "hold",
        "reason": "saving_for_later",
        "target_kwh": 9.0,
        "price": 0.3,
        "export_price": 0.08,
        "stored_value": 0.28,
        "charge_below_price": 0.17,
        "discharge_above_price": 0.31,
    } | changes


def plan(**changes):
    return {
        "currency": "EUR",
        "status": "controlling",
        "control": True,
        "capacity_kwh": 10.0,
        "reserve_kwh": 1.0,
        "level_kwh": 9.0,
        "attribution": "Prices from a test",
        "decision": decision(),
        "active_mode": None,
        "override": None,
        "learning": None,
        "replay": None,
        "past": [slot(offset) for offset in range(-12, 0)],
        "slots": [slot(offset) for offset in range(48)],
        "savings": {
            "today": -0.12,
            "total": 1234.5,
            "no_battery_today": 1.4,
            "no_battery_total": 2100.0,
            "potential_today": 0.55,
            "potential_total": 7.25,
        },
    } | changes


PERIOD = {"start": "2026-12-31T23:00:00+00:00", "end": "2027-01-10T23:00:00+00:00", "days": 10}

BACKTEST = PERIOD | {
    "coverage": "too_short",
    "strategy_in_use": "adaptive",
    "bills": {"no_battery": 50.0, "self_consumption": 45.0, "hindsight": 35.0},
    "possible_saving": 10.0,
    "strategies": [
        {"strategy": name, "saving": saving, "share_of_possible_saving": 10 * saving}
        for name, saving in [("yesterday", -1.0), ("adaptive", 8.0), ("self_consumption", 0.0)]
    ],
}


def point(capacity, share):
    saving = share * 900 * (1 - math.exp(-capacity / 8))
    return {
        "capacity_kwh": capacity,
        "yearly_saving": saving,
        "payback_years": 300 * capacity / saving,
    }


SIZING = PERIOD | {
    "coverage": "part_of_year",
    "cost_per_kwh": 300,
    "years": 10,
    "curves": [
        {
            "name": name,
            "best": best and point(best, share),
            "best_is_largest": False,
            "points": [point(capacity, share) for capacity in range(2, 22, 2)],
        }
        for name, share, best in [("hindsight", 1.0, 10), ("adaptive", 0.25, None)]
    ],
}
