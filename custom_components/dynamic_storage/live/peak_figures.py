"""What the sensors for the cap, the month's peak and its cost show."""

import math
from datetime import date, timedelta
from typing import Any

from homeassistant.util import dt as dt_util

from ..engine.bill.charges import MonthlyCharge
from ..home.peaks.tracker import Peaks
from .state import State

KW_DECIMALS = 2


def cap_kw(state: State) -> float | None:
    """Return the cap on the running interval's mean import; None outside the charges' times."""
    kw = state.plan.cap_kw if state.plan else math.inf
    return round(kw, KW_DECIMALS) if kw < math.inf else None


def cap_attributes(state: State) -> dict[str, Any]:
    """Return the first charge's running interval, and what a deadline will add to the peak."""
    kwh, *_ = state.running.interval_kwh or (None,)
    coming = state.peak_raise
    return {
        "interval_kwh": kwh and round(kwh, 2),
        "needed_kw": coming and coming.kw,
        "extra_cost": coming and coming.cost,
    }


def month_attributes(peaks: Peaks, state: State) -> dict[str, Any]:
    """Return each charge's month, and the peak that the plan aims at."""
    caps = state.plan.caps if state.plan else None
    aims = [round(kw, KW_DECIMALS) for kw in caps.billed_kw] if caps else [None] * len(peaks.month)
    return {
        "aim_kw": next(iter(aims), None),
        "month_start": _first_day(peaks.month[0]).isoformat() if peaks.month else None,
        "charges": [
            {"peak_kw": round(it.peak_kw, KW_DECIMALS), "aim_kw": aim, "cost": round(it.amount, 2)}
            for it, aim in zip(peaks.month, aims, strict=False)
        ],
    }


def _first_day(month: MonthlyCharge) -> date:
    return dt_util.utc_from_timestamp(0).date() + timedelta(days=month.days.start)
