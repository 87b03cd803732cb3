"""What hindsight would have saved on each day, counted as the live savings are."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from .backtest import backtest
from .battery import Grid
from .bill.charges import PeakCharge, Step
from .bill.parts import charges_by_slot
from .hindsight.optimum import optimise
from .inputs import Settings, Strategy
from .ledger import Account
from .period import Progress
from .records import Records
from .series import DAY, Ints

_BY_CALENDAR = PeakCharge((Step(0),))


def billing_months(records: Records, grid: Grid) -> list[Records]:
    """Cut the slots where a month of the first peak charge begins, or else of the calendar."""
    charge, days = (*grid.peak_charges, _BY_CALENDAR)[0], _days(records)
    cuts = [0]
    while cuts[-1] < len(records):
        cuts.append(int(days.searchsorted(charge.month(int(days[cuts[-1]])).stop)))
    return [records.slots(first, last) for first, last in pairwise(cuts)]


def possible_by_day(records: Records, settings: Settings, progress: Progress) -> dict[str, float]:
    """Return hindsight's saving against self-consumption, by date.

    Energy in store counts at what it cost, and a peak charge on the day that raised it.
    """
    grid = settings.grid
    plain = backtest(records, replace(settings, strategy=Strategy.SELF_CONSUMPTION), start=0)
    best = optimise(records, settings.battery, grid, progress)
    stored = np.diff(best.level_kwh - plain.level_kwh, prepend=0).round(9)
    account, so_far = Account(), []
    for cost, stored_kwh in zip((best.cost - plain.cost).tolist(), stored.tolist(), strict=True):
        account = account.booked(cost, stored_kwh)
        so_far.append(account.saved)
    saved = np.diff(so_far, prepend=0) + charges_by_slot(records, grid, plain.grid_kwh)
    saved -= charges_by_slot(records, grid, best.grid_kwh)
    days, firsts = np.unique(_days(records), return_index=True)
    dates = map(str, days.astype("datetime64[D]"))
    return dict(zip(dates, np.add.reduceat(saved, firsts).round(6).tolist(), strict=True))


def _days(records: Records) -> Ints:
    return np.maximum.accumulate(records.clock.local(records.start) // DAY)
