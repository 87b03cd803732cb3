"""Keep the three savings up to date, across days, outages and restarts."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date, datetime
from typing import Any

import numpy as np
from homeassistant.util import dt as dt_util

from ..engine.battery import NORMAL_MODE, Battery, Mode
from ..engine.inputs import Settings
from ..engine.ledger import Account, Ledger, Use
from ..engine.plan import Plan
from ..engine.series import HOUR
from ..home.home import Flows
from ..prices import Prices
from .shadows import Imagined, Measured, Step

STORED_VERSION = 1
LONGEST_STEP = HOUR
# After a longer outage the shadow's level would be a guess.
LONGEST_BRIDGED_OUTAGE = HOUR / 2
# A real-time price is often published some minutes into its slot.
LONGEST_WAIT_FOR_PRICE = HOUR / 4
DECIMALS = 4


@dataclass(frozen=True)
class SavingsTotals:
    """Money saved since set-up and since local midnight. Losses are negative."""

    total: float
    """Against plain self-consumption."""
    today: float
    no_battery_total: float
    no_battery_today: float
    potential_total: float
    """What following the plan would have added while control was off."""
    potential_today: float


class SavingsTracker:
    """Compare the measured home with plain self-consumption and with no battery."""

    def __init__(self) -> None:
        self._open_ledgers(Account(), Account(), Account())
        self._measured: Measured | None = None
        self._imagined: Imagined | None = None
        self._unpriced: deque[Step] = deque()
        self._until = 0.0
        self._slot: int | None = None
        self._mode = NORMAL_MODE
        self._day = date.min
        self._at_midnight = self._saved()

    @property
    def totals(self) -> SavingsTotals:
        """The savings so far."""
        figures: list[float] = []
        for saved, at_midnight in zip(self._saved(), self._at_midnight, strict=True):
            figures += [saved, round(saved - at_midnight, DECIMALS)]
        return SavingsTotals(*figures)

    def record(
        self,
        flows: Flows | None,
        prices: Prices,
        settings: Settings,
        *,
        now: datetime,
        active_mode: Mode | None,
        advice: Plan | None,
        control_enabled: bool,
        car_charging: bool,
    ) -> None:
        """Count what was measured since the last tick, under the mode and plan that ruled it."""
        if (today := dt_util.as_local(now).date()) != self._day:
            self._day, self._at_midnight = today, self._saved()
        modes = frozenset({self._mode, active_mode or NORMAL_MODE})
        self._mode = active_mode or NORMAL_MODE
        if flows and flows.level_kwh is not None and flows.end > flows.start:
            measured = (flows.start, flows.end, flows.net_kwh, flows.grid_kwh, flows.level_kwh)
            self._unpriced.append(Step(*measured, modes, car_charging))
        while self._unpriced:
            step = self._unpriced.popleft()
            if prices.price.at(step.middle) is not None:
                self._count(step, prices, settings, advice, control_enabled)
            elif abs(now.timestamp() - step.end) < LONGEST_WAIT_FOR_PRICE:
                self._unpriced.appendleft(step)
                return

    def as_stored(self) -> dict[str, Any]:
        """Return the state as JSON types."""
        return {
            "version": STORED_VERSION,
            "accounts": [asdict(ledger.account) for ledger in self._ledgers],
            "measured_kwh": _levels(self._measured),
            "imagined_kwh": _levels(self._imagined),
            "until": self._until,
            "day": self._day.isoformat(),
            "at_midnight": self._at_midnight,
        }

    def restore(self, stored: Mapping[str, Any]) -> None:
        """Take back a stored state. Raises KeyError, TypeError or ValueError if it is damaged."""
        if stored["version"] != STORED_VERSION:
            raise ValueError(f"unknown version {stored['version']} of the savings")
        added, no_battery, potential = (
            Account(*_numbers([account["saved"], account["extra_kwh"], account["extra_cost"]], 3))
            for account in stored["accounts"]
        )
        measured, imagined = (
            None if stored[key] is None else _numbers(stored[key], 2)
            for key in ("measured_kwh", "imagined_kwh")
        )
        (until,) = _numbers([stored["until"]], 1)
        day, at_midnight = date.fromisoformat(stored["day"]), _numbers(stored["at_midnight"], 3)

        self._open_ledgers(added, no_battery, potential)
        self._measured = Measured(measured[0], measured[1]) if measured else None
        self._imagined = Imagined(imagined[0], imagined[1]) if imagined else None
        self._until, self._day, self._at_midnight = until, day, at_midnight

    def _count(
        self,
        step: Step,
        prices: Prices,
        settings: Settings,
        advice: Plan | None,
        control_enabled: bool,
    ) -> None:
        if (slot := settings.clock.floor(step.middle, settings.slot_seconds)) != self._slot:
            self._reprice(prices, settings)
            for ledger in self._ledgers:
                ledger.settle()
            self._slot = slot

        battery = settings.battery
        if control_enabled:
            self._stop_imagining()
        if self._measured and self._follows_on(step) and self._measured.is_plausible(step, battery):
            if not control_enabled:
                level = self._measured.level_kwh
                self._imagined = self._imagined or Imagined(level, level)
                self._potential.add(*self._imagined.advance(step, battery, advice), step.hours)
            real, shadow = self._measured.advance(step, battery)
            self._added.add(real, shadow, step.hours)
            self._no_battery.add(real, Use(step.net_kwh), step.hours)
            self._reprice(prices, settings)
        else:
            self._resume(step, battery)
        self._until = step.end

    def _open_ledgers(self, added: Account, no_battery: Account, potential: Account) -> None:
        self._added = Ledger(added)
        self._no_battery = Ledger(no_battery, may_lack=False)
        self._potential = Ledger(potential)
        self._ledgers = (self._added, self._no_battery, self._potential)

    def _saved(self) -> list[float]:
        # Adding 0 turns a rounded -0.0 into 0.0.
        return [round(ledger.account.saved, DECIMALS) + 0 for ledger in self._ledgers]

    def _follows_on(self, step: Step) -> bool:
        return abs(step.start - self._until) <= 1 and step.end - step.start <= LONGEST_STEP

    def _reprice(self, prices: Prices, settings: Settings) -> None:
        if self._slot is None:
            return
        edges = np.array([self._slot, self._slot + settings.slot_seconds])
        price = float(prices.price.means(edges, min_cover=0)[0])
        export_price = float(np.nan_to_num(prices.export_price.means(edges, min_cover=0)[0]))
        if math.isfinite(price):
            for ledger in self._ledgers:
                ledger.reprice(settings, price, export_price)

    def _resume(self, step: Step, battery: Battery) -> None:
        """Go on from the step's end, with no gain or loss for what was not seen."""
        own_kwh = 0.0
        if self._measured and abs(step.end - self._until) <= LONGEST_BRIDGED_OUTAGE:
            fall = max(self._measured.level_kwh - step.level_kwh, 0.0)
            own_kwh = max(self._no_battery.account.extra_kwh - fall, 0.0)
            self._measured.skip_to(step.level_kwh, battery)
        else:
            self._measured = Measured(step.level_kwh, step.level_kwh)
        self._added.settle(self._measured.level_kwh - self._measured.shadow_kwh)
        self._no_battery.settle(own_kwh)

    def _stop_imagining(self) -> None:
        self._imagined = None
        self._potential.settle(0.0)


def _levels(pair: Measured | Imagined | None) -> list[float] | None:
    return None if pair is None else [pair.level_kwh, pair.shadow_kwh]


def _numbers(stored: list[Any], count: int) -> list[float]:
    numbers = [float(value) for value in stored]
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        raise ValueError(f"expected {count} finite numbers in the savings")
    return numbers
