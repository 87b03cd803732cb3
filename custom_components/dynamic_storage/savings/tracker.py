"""Keep the three savings up to date, across days, outages and restarts."""

import math
from collections import deque
from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime

import numpy as np
from homeassistant.util import dt as dt_util

from ..engine.battery import NORMAL_MODE, Battery, Mode
from ..engine.bill.solar import SolarLimit
from ..engine.inputs import Settings
from ..engine.ledger import Account, Ledger
from ..engine.loads.sessions import Session
from ..engine.plan import Plan
from ..engine.series import HOUR, Floats, Series
from ..home.home import Flows
from ..prices import Prices
from ..support.currencies import Currencies
from .days import DECIMALS, Days
from .loads import LoadSavings
from .past import Past
from .peaks import PeakSavings
from .shadows import Imagined, Measured, Step, use
from .stored import StoredParts, StoredSavings

LONGEST_STEP = HOUR
# After a longer outage the shadow's level would be a guess.
LONGEST_BRIDGED_OUTAGE = HOUR / 2
# A real-time price is often published some minutes into its slot.
LONGEST_WAIT_FOR_PRICE = HOUR / 4
_NOTHING_METERED = Series()


@dataclass(frozen=True)
class SavingsTotals:
    """Money saved since set-up and since local midnight. Losses are negative."""

    total: float
    """Against plain self-consumption, with no solar curtailed and no load waiting."""
    today: float
    no_battery_total: float
    no_battery_today: float
    potential_total: float
    """What following the plan would have added while control was off."""
    potential_today: float


class SavingsTracker:
    """Compare the measured home with plain self-consumption and with no battery."""

    def __init__(self) -> None:
        self.days, self.past = Days(), Past()
        self._peaks, self._loads = PeakSavings(), LoadSavings()
        self._open_ledgers(Account(), Account(), Account())
        self._measured: Measured | None = None
        self._imagined: Imagined | None = None
        self._unpriced: deque[Step] = deque()
        self._until = 0.0
        self._slot: int | None = None
        self._mode = NORMAL_MODE
        self._day = date.min
        self._at_midnight = self._saved()
        self._currencies = Currencies[StoredSavings]()
        self.earlier: dict[str, SavingsTotals] = {}
        """The totals in the currencies that the prices had before."""

    @property
    def totals(self) -> SavingsTotals:
        """The savings so far."""
        figures: list[float] = []
        for saved, at_midnight in zip(self._saved(), self._at_midnight, strict=True):
            figures += [saved, round(saved - at_midnight, DECIMALS)]
        return SavingsTotals(*figures)

    @property
    def currency(self) -> str | None:
        """What the figures are in, once that is known."""
        return self._currencies.present

    def count_in(self, currency: str) -> None:
        """Start anew in another currency, or go on from where that one was left."""
        self.past.count_in(currency)
        if not self._currencies.is_left_for(currency):
            return
        delivered = self._loads.kept.delivered
        figures = self._currencies.change(currency, replace(self.kept, earlier={}))
        self.kept = replace(
            figures or SavingsTracker().kept, currency=currency, earlier=self._currencies.earlier
        )
        # What a load has taken so far must not count as fresh.
        self._loads.kept = replace(self._loads.kept, delivered=delivered)
        self._unpriced.clear()
        self._slot = None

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
        imported: Series | None = None,
        saved_by_load: Mapping[str, float] | None = None,
        sessions: Mapping[str, Session] | None = None,
        held_back: Container[str] = (),
    ) -> None:
        """Count what was measured since the last tick, under the mode and plan that ruled it.

        `imported` is what the peak charges have metered. The rest are the loads' own counts.
        """
        instant, before = now.timestamp(), self._figures()
        if (today := dt_util.as_local(now).date()) != self._day:
            self._day, self._at_midnight = today, self._saved()
        modes = frozenset({self._mode, active_mode or NORMAL_MODE})
        self._mode = active_mode or NORMAL_MODE
        scheduled_kwh = self._follow_loads(sessions or {}, held_back, settings, instant)
        if flows and flows.level_kwh is not None and flows.end > flows.start:
            measured = (flows.start, flows.end, flows.net_kwh, flows.grid_kwh, flows.level_kwh)
            # Without control, only an export limit can have withheld it, if there is one.
            ours = control_enabled or math.isinf(settings.grid.export_limit_kw)
            curtails = ours and settings.grid.curtail
            limited = curtails and advice and advice.solar_limit is not SolarLimit.NONE
            sun = (flows.solar_kwh, flows.withheld_kwh if limited else 0.0)
            self._unpriced.append(Step(*measured, modes, car_charging, *sun, scheduled_kwh))
        while self._unpriced:
            step = self._unpriced[0]
            if prices.price.at(step.middle) is not None:
                self._count(self._unpriced.popleft(), prices, settings, advice, control_enabled)
            elif abs(instant - step.end) < LONGEST_WAIT_FOR_PRICE:
                break
            else:
                self._unpriced.popleft()
        if saved_by_load is not None:
            self._loads.count(saved_by_load)
        if not self._unpriced:
            self._peaks.settle(imported or _NOTHING_METERED, settings, instant)
        if (added := self._figures() - before).any() or self._until == instant:
            self.days.add(today, added)

    @property
    def kept(self) -> StoredSavings:
        """What outlives a restart."""
        return StoredSavings(
            (self._added.account, self._no_battery.account, self._potential.account),
            _levels(self._measured),
            _levels(self._imagined),
            self._until,
            self._day,
            self._at_midnight,
            StoredParts(self._peaks.kept, self._loads.kept, self.days.kept),
            self._currencies.present,
            self._currencies.earlier,
        )

    @kept.setter
    def kept(self, kept: StoredSavings) -> None:
        self._peaks, self._loads, self.days = PeakSavings(), LoadSavings(), Days()
        if kept.parts:
            self._peaks.kept = kept.parts.peaks
            self._loads.kept = kept.parts.loads
            self.days.kept = kept.parts.days
        elif kept.day != date.min:  # The first release kept no days, but knew the running one.
            energy, *others = np.array([it.saved for it in kept.accounts]) - kept.at_midnight
            self.days.add(kept.day, np.array([energy, 0, 0, *others]))
        self._open_ledgers(*kept.accounts)
        self._measured = Measured(*kept.measured_kwh) if kept.measured_kwh else None
        self._imagined = Imagined(*kept.imagined_kwh) if kept.imagined_kwh else None
        self._until = kept.until
        self._day = kept.day
        self._at_midnight = kept.at_midnight
        self._currencies = Currencies(kept.currency, kept.earlier)
        self.earlier = {currency: _totals(it) for currency, it in kept.earlier.items()}

    def _follow_loads(
        self,
        sessions: Mapping[str, Session],
        held_back: Container[str],
        settings: Settings,
        now: float,
    ) -> float:
        """Return what the loads have taken since the last tick."""
        fresh = self._loads.newly_delivered(sessions)
        for key, at_once in fresh.items():
            if key in held_back:
                self._peaks.move(at_once, now, settings)
            self.past.keep(key, sessions[key], now)
        return sum(at_once.kwh for at_once in fresh.values())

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
            level = self._measured.level_kwh
            real, shadow = self._measured.advance(step, settings)
            none, planned, plain = use(settings, step), real, real
            if not control_enabled:
                self._imagined = self._imagined or Imagined(level, level)
                planned, plain = self._imagined.advance(step, settings, advice)
                self._potential.add(planned, plain, step.hours)
            self._added.add(real, shadow, step.hours)
            self._no_battery.add(real, none, step.hours)
            homes = (real, shadow, none, planned, plain)
            self._peaks.add(step, [home.drawn_kwh for home in homes], settings)
            self.past.add(step, prices, settings)
            self._reprice(prices, settings)
        else:
            self._resume(step, battery)
        self._until = step.end

    def _open_ledgers(self, added: Account, no_battery: Account, potential: Account) -> None:
        self._added = Ledger(added)
        self._no_battery = Ledger(no_battery, may_lack=False)
        self._potential = Ledger(potential)
        self._ledgers = (self._added, self._no_battery, self._potential)

    def _figures(self) -> Floats:
        """Return the `FIGURES` of all days together."""
        energy, no_battery, potential = (ledger.account.saved for ledger in self._ledgers)
        (peak, peak_no_battery, peak_potential), loads = self._peaks.saved, self._loads.saved
        no_battery += peak_no_battery + loads
        return np.array([energy, peak, loads, no_battery, potential + peak_potential])

    def _saved(self) -> list[float]:
        *parts, no_battery, potential = self._figures().tolist()
        # Adding 0 turns a rounded -0.0 into 0.0.
        return [round(saved, DECIMALS) + 0 for saved in (sum(parts), no_battery, potential)]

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


def _totals(kept: StoredSavings) -> SavingsTotals:
    tracker = SavingsTracker()
    tracker.kept = kept
    return tracker.totals


def _levels(pair: Measured | Imagined | None) -> tuple[float, float] | None:
    return None if pair is None else (pair.level_kwh, pair.shadow_kwh)
