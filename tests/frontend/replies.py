"""What Home Assistant answers, made up for the tests of the page and the card."""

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
        "export_price": 0.08,
        "load_kwh": 0.6,
        "solar_kwh": round(max(2 * math.cos((start.hour - 11) * math.pi / 8), 0), 1)
        * (7 < start.hour < 15),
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
        "reach_kwh": None,
        "reach_at": None,
        "until": slot(0)["end"],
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
        "may_control": True,
        "advice_only": False,
        "has_battery": True,
        "modes": ["charge", "discharge", "hold"],
        "price": 0.3,
        "capacity_kwh": 10.0,
        "ceiling_kwh": 10.0,
        "reserve_kwh": 1.0,
        "level_kwh": 9.0,
        "attribution": "Prices from a test",
        "decision": decision(),
        "active_mode": None,
        "override": None,
        "learning": None,
        "charge_by": None,
        "missed_level": None,
        "test": None,
        "strategy": "adaptive",
        "peak_raise": None,
        "limits": [],
        "cap_kw": None,
        "peaks": [],
        "loads": [],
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


def car(**changes):
    return {
        "id": "car",
        "name": "<b>Car</b>",
        "kind": "flexible_load",
        "status": "waiting",
        "reason": "cheap",
        "next_start": slot(14)["start"],
        "expected_end": slot(15)["start"].replace(":00:00", ":40:00"),
        "in_time": True,
        "ready_by": slot(17)["start"],
        "has_own_time": False,
        "start_is_sure": True,
        "power_kw": 7.5,
        "unit": "kWh",
        "missing_kwh": 12.0,
        "expected_cost": 1.8,
        "cost_at_once": 3.6,
        "saved": 20.0,
        "entities": {"ready_by": "time.car", "amount": "number.car", "now": "switch.now"},
    } | changes


def peak(**changes):
    month = {"peak_kw": 7.5, "aim_kw": 8, "cost": 30}
    return month | {"minutes": 60, "top_days": 1, "windows": []} | changes


def running_in(row, kwh, minutes=60):
    """Have the car take this much from the start of a slot."""
    end = datetime.fromisoformat(row["start"]) + timedelta(minutes=minutes)
    row["loads_kwh"] = {"car": kwh}
    row["loads_times"] = {"car": {"start": row["start"], "end": end.isoformat()}}


def with_a_car(**changes):
    slots = [slot(hour) | {"cap_kw": 8, "import_kw": 1} for hour in range(48)]
    running_in(slots[14], 7)
    running_in(slots[15], 5, minutes=40)
    return plan(slots=slots, loads=[car()], peaks=[peak()], cap_kw=8) | changes


STATES = {
    "time.car": {"state": "07:00:00", "attributes": {}},
    "number.car": {"state": "12", "attributes": {"min": 0, "max": 80, "step": 1}},
    "switch.now": {"state": "off", "attributes": {}},
    "sensor.load": {"state": "0.4 kW", "attributes": {"friendly_name": "<i>Meter</i>"}},
}
FORESEEN = {"reach_level": None, "late_until": None, "peak_raise": None}

HEALTH = {
    "well": False,
    "notices": [],
    "prices": {
        "source": "A feed",
        "answered_at": (NOW - timedelta(hours=2)).isoformat(),
        "fresh": True,
        "problem": None,
        "span": {"start": slot(-99)["start"], "end": slot(9)["end"]},
    },
    "inputs": [
        {
            "role": role,
            "entity_id": f"sensor.{role}",
            "reported_at": (NOW - timedelta(minutes=minutes)).isoformat(),
            "problem": problem,
        }
        for role, minutes, problem in [("level", 45, "frozen"), ("load", 3, None)]
    ],
    "history": {"start": slot(-72)["start"], "end": slot(0)["start"]},
    "solar_forecast": None,
    "devices": [
        {
            "kind": "battery",
            "name": None,
            "problem": None,
            "unavailable": [],
            "commands": [
                {"at": slot(-hours)["start"], "mode": mode, "seen": seen, "failed": failed}
                | {"power_kw": 5.0 if mode == "charge" else None, "target": None}
                for hours, mode, seen, failed in [
                    (0, "hold", False, False),
                    (1, "charge", True, False),
                    (2, "charge", False, False),
                    (3, "discharge", False, True),
                ]
            ],
        }
    ],
    "batteries": [
        {
            "name": "Home",
            "stated": {"capacity_kwh": 10, "efficiency": 0.9, "charge_kw": 5, "full": 1},
            "learnt": {"capacity_kwh": 9.2, "efficiency": None, "charge_kw": 4.6, "full": None},
            "test": [{"mode": "charge", "outcome": "works", "is_fault": False}],
        }
    ],
    "uses_learnt": True,
    "tested_at": slot(-48)["start"],
}


def saved(energy, hindsight, **period):
    parts = {"energy": energy, "peak": 0.5, "loads": 0.25, "total": energy + 0.75}
    return period | parts | {"no_battery": 2 * energy, "potential": 0, "hindsight": hindsight}


SAVINGS = {
    "currency": "EUR",
    "parts": ["energy", "peak", "loads"],
    "hindsight_pending": False,
    "days": [
        saved(3, 4, date="2026-12-31"),
        saved(-1, 0.5, date="2027-01-01"),
        saved(2, None, date="2027-01-12"),
    ],
    "months": [saved(30, 40, month="2026-12"), saved(10, 12.5, month="2027-01")],
}

PERIOD = {
    "currency": "EUR",
    "start": "2026-12-31T23:00:00+00:00",
    "end": "2027-01-10T23:00:00+00:00",
    "days": 10,
}

STRATEGIES = PERIOD | {
    "coverage": "too_short",
    "strategy_in_use": "adaptive",
    "bills": {"no_battery": 50.0, "self_consumption": 45.0, "hindsight": 35.0},
    "possible_saving": 10.0,
    "strategies": [
        {"strategy": name, "saving": saving, "share_of_possible_saving": 10 * saving}
        for name, saving in [("yesterday", -1.0), ("adaptive", 8.0)]
    ],
    "verdict": {"key": "keep", "saving": 8.0, "share": 80.0, "best": "adaptive", "gain": 0.0},
}


def point(capacity, share):
    saving = share * 900 * (1 - math.exp(-capacity / 8))
    return {
        "capacity_kwh": capacity,
        "yearly_saving": saving,
        "payback_years": 300 * capacity / saving,
    }


SIZE = PERIOD | {
    "verdict": {"key": "best_size", **point(10, 1.0)},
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

TARIFF = PERIOD | {
    "coverage": "part_of_year",
    "capacity_kwh": 10,
    "tariffs": [
        {way: {"total": total + more} for way, total in STRATEGIES["bills"].items()}
        | {"planned": {"total": 37 + more}}
        for more in (0, 6.2)
    ],
    "verdict": {"key": "other_dearer", "difference": 6.2, "percent": 16.8},
}


def what_if(running=None, **results):
    finished = (NOW - timedelta(hours=3)).isoformat()
    last = {kind: {"finished": finished, "asked": {}, "result": it} for kind, it in results.items()}
    return {"busy": bool(running), "running": running, "failed": None, "last": last}
