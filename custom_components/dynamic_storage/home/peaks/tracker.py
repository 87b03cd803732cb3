"""Meters each interval, and keeps the billing month's record of them."""

import math
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
from homeassistant.core import HomeAssistant, callback, valid_entity_id
from homeassistant.helpers.recorder import get_instance

from ...const import LOGGER
from ...engine.bill.charges import MonthlyCharge, PeakCharge
from ...engine.clock import Clock
from ...engine.series import DAY, HOUR, Series
from ...support.holidays import async_holidays
from ...support.packing import Packed
from ..balance import PERIOD
from ..config import HomeConfig
from ..dashboard import async_energy_sources
from ..gauge import MAX_KW
from ..picture.witness import Witness, highest_import_kw
from .config import PeakConfig
from .meter import Grade, ImportMeter
from .own_peaks import OwnPeaks, find_peak_sensors, kept_by_meter, raised
from .reaction import Lag, LastingLoad
from .registers import Registers
from .sources import GridSensors
from .stored import StoredPeaks

KEPT_DAYS = 35
# The recorder is read at the start, and again once it has the intervals that were running then.
SECOND_READ_SECONDS = HOUR + PERIOD
# A meter that is outvoted for less than this may only be slow.
DOUBTED_SECONDS = 5 * 60
CLEAR_RISE_KW = 0.1


@dataclass(frozen=True)
class Running:
    """The fields of `Moment` that a budget goes by."""

    interval_kwh: tuple[float, ...] = ()
    lasting_load_kw: float | None = None
    lag_seconds: float = 0.0


class Peaks:
    """Without a charge it only finds the grid meter."""

    def __init__(
        self,
        hass: HomeAssistant,
        config: PeakConfig,
        homes: list[HomeConfig],
        import_limit_kw: float = math.inf,
    ) -> None:
        """`homes` are the sensors of each battery, and the first holds those of the house."""
        self.charges = config.charges
        """With the country's holidays."""
        self.imported = Series()
        """Mean kW of the intervals that have ended, raised to the meter's own peaks."""
        self.month: tuple[MonthlyCharge, ...] = ()
        """For each charge, the billing month so far."""
        self.highest: tuple[tuple[float, ...], ...] = ()
        """For each charge, today's peak and those that are billed: all that a plan takes of it."""
        self.sensors = GridSensors()
        self.peak_entities = config.peak_entities
        self._hass, self._config, self._homes = hass, config, homes
        self._seconds = math.gcd(*(it.seconds for it in config.charges))
        self._meter, self._registers, self._own = ImportMeter(), Registers(hass), OwnPeaks()
        self._measured, self._closed_until = Series(), 0
        self._summed: object = None
        self._load, self._lag, self._register_lag = LastingLoad(), Lag(), Lag()
        self._kw, self._counted_at = 0.0, -math.inf
        self._told_kw: float | None = None
        self._highest_kw = highest_import_kw(import_limit_kw)
        self._left_charging = (0.0, 0.0, 0.0)
        """From when, until when and at what power the batteries may have charged unseen."""
        self._doubted: set[int] = set()
        """The hours in which the grid meter showed too much. The recorder has kept that."""
        self._gap_since: int | None = 0
        """From here on, the recorder may know more."""
        self._read_due = -math.inf
        self._billed: list[float] = []

    @property
    def entity_ids(self) -> set[str]:
        """The entities to call `observe` for."""
        registers = self.sensors.registers if self.charges else ()
        return set(filter(valid_entity_id, (*self.sensors.power, *registers)))

    @property
    def kept(self) -> StoredPeaks:
        """The record and the running interval."""
        return StoredPeaks(
            seconds=self._seconds,
            complete_until=self._closed_until if self._gap_since is None else self._gap_since,
            imported=Packed(self._measured, watts=True),
            meter=self._meter.kept,
            registers=self._registers.kept,
            own_peaks=self._own.kept,
            doubted=sorted(self._doubted),
        )

    @kept.setter
    def kept(self, kept: StoredPeaks) -> None:
        if kept.seconds == self._seconds:
            self._gap_since = int(kept.complete_until)
        self._measured = kept.imported.series
        self._own.kept = kept.own_peaks
        self._doubted = set(kept.doubted)
        self._meter.kept = kept.meter
        self._registers.kept = kept.registers

    def assume_charging(self, until: float, kw: float) -> None:
        """Hear that a crash may have left the batteries charging at this power."""
        self._left_charging = self._meter.ends, until, kw

    async def async_find(self) -> None:
        """Look for the sensors and the holidays, which may change at any time."""
        sources = await async_energy_sources(self._hass)
        self.sensors = GridSensors.of(self._hass, self._config, self._homes, sources)
        if not (charges := self._config.charges):
            return
        self.peak_entities = self.peak_entities or find_peak_sensors(self._hass, charges)
        if any(window.needs_holidays for it in charges for window, _ in it.windows):
            days = await async_holidays(self._hass)
            self.charges = tuple(replace(it, holidays=it.holidays | days) for it in charges)

    @callback
    def observe(
        self,
        now: float,
        clock: Clock,
        grid: Witness | None,
        estimate_kw: float | None,
        devices_kw: float,
    ) -> None:
        """Read the meter, unless it is outvoted. The estimate stands in for one that is missing.

        `devices_kw` is what the batteries and the planned loads take.
        """
        shown_kw = self.sensors.kw(self._hass, now)
        kw, grade = estimate_kw, Grade.ESTIMATED
        if grid and grid.is_outvoted:
            kw = estimate_kw if grid.kw is None else grid.kw
            self._note_doubt(grid, now)
        elif shown_kw is not None and abs(shown_kw) <= MAX_KW:
            kw = shown_kw
            grade = Grade.METERED if self.sensors.power_is_exact else Grade.ESTIMATED
        self._meter.advance(now, kw or 0.0, Grade.UNSEEN if kw is None else grade)
        self._load.add(now, None if kw is None else kw - devices_kw)
        if kw is not None:
            self._kw = max(kw, 0)
            self._lag.see(now, kw)
        since, edge = self._closed_until, clock.floor(now, self._seconds)
        if kwh := self._registers.step(self.sensors.registers, now):
            revised_from = self._meter.count(kwh, self._highest_kw)
            since = min(since, clock.floor(revised_from, self._seconds))
            if kwh > 0 and now > self._counted_at and grade is not Grade.METERED:
                self._register_lag.see(self._counted_at, HOUR * kwh / (now - self._counted_at))
            self._counted_at = now
        if since != edge:
            self._close(since, edge)
            self._sum_up(now, clock)

    def note_command(self, now: float, told_kw: float, *, starts_slowly: bool = False) -> None:
        """Hear what power the devices have been told, to learn how soon the meter shows it.

        A car takes its time to start, so only its cuts tell of the meter.
        """
        before, self._told_kw = self._told_kw, told_kw
        if before is not None and told_kw != before:
            step_kw = min(told_kw - before, 0.0) if starts_slowly else told_kw - before
            for lag in (self._lag, self._register_lag):
                lag.expect(now, step_kw)

    def running(self, now: float, clock: Clock, cap_kw: float) -> Running:
        """Return the running intervals. What is in doubt counts against their budgets."""
        if not self.charges:
            return Running()
        lag, cap_kw = self._lag.seconds, cap_kw if cap_kw < math.inf else 0.0
        if self.sensors.registers and not (self.sensors.power and self.sensors.power_is_exact):
            lag = max(lag, self._register_lag.seconds)
        imported = []
        for start in (clock.floor(now, it.seconds) for it in self.charges):
            kwh, seen_seconds = self._meter.since(start)
            stopped_at, restarted_at, charge_kw = self._left_charging
            kwh_unseen = charge_kw * max(restarted_at - max(stopped_at, start), 0) / HOUR
            # The first readings may be of the interval before, and the last are still to come.
            head_kwh = kwh - self._meter.since(start + 60)[0]
            head_kw = HOUR * head_kwh / min(max(now - start, 1), 60)
            kwh += lag * max(min(self._kw, cap_kw) - head_kw, 0) / HOUR
            kwh += self._lag.overdue_kwh(start, now)
            kwh_unseen += cap_kw * max(now - start - seen_seconds, 0) / HOUR
            imported.append(round(kwh + kwh_unseen, 5))
        return Running(tuple(imported), self._load.kw(now), lag)

    async def async_update(self, now: datetime, clock: Clock) -> bool:
        """Take in the meter's own peaks and the recorder's. Tell whether the bill has risen."""
        await self.async_find()
        if not self.charges:
            return False
        instant = now.timestamp()
        if charge := kept_by_meter(self.charges):
            month_start = _month_start(charge, clock, instant)
            self._own.read(self._hass, self.peak_entities, charge, month_start, self._highest_kw)
        self._sum_up(instant, clock)
        if self._gap_since is not None and instant >= self._read_due:
            again = self._read_due == -math.inf
            self._read_due = instant + SECOND_READ_SECONDS
            await self._async_fill(max(self._gap_since, int(instant) - KEPT_DAYS * DAY), clock, now)
            self._gap_since = int(instant) - HOUR if again else None
            self._sum_up(instant, clock)
        return self._has_risen()

    def _has_risen(self) -> bool:
        """Tell whether a billed peak is clearly above the one that was last told of."""
        billed = [it.peak_kw for it in self.month]
        pairs = list(zip(self._billed or [0.0] * len(billed), billed, strict=True))
        risen = any(kw >= before + CLEAR_RISE_KW for before, kw in pairs)
        self._billed = billed if risen else [min(it) for it in pairs]
        return risen

    def _note_doubt(self, grid: Witness, now: float) -> None:
        is_wrong = grid.is_extreme or grid.spell.in_all_seconds > DOUBTED_SECONDS
        hour = int(now) // HOUR * HOUR
        if is_wrong and grid.value > (grid.kw or 0.0) and hour not in self._doubted:
            self._doubted = {it for it in self._doubted if it > now - DAY} | {hour}

    async def _async_fill(self, since: int, clock: Clock, now: datetime) -> None:
        since, until = clock.floor(since, HOUR), clock.floor(now.timestamp(), PERIOD)
        edges = np.arange(since, until + 1, self._seconds)
        if len(edges) < 2 or "recorder" not in self._hass.config.components:
            return
        try:
            recorder = get_instance(self._hass)
            back_at = recorder.recorder_runs_manager.recording_start.timestamp()
            down = (self._gap_since or math.inf, back_at if back_at <= now.timestamp() else 0)
            past = await recorder.async_add_executor_job(
                self.sensors.read_past, self._hass, since, until, down, self._highest_kw
            )
        except Exception as error:  # Databases can raise anything.
            LOGGER.warning("Could not read the month's peaks from the recorder: %r", error)
            return
        recorded_kw = past.means(edges, min_cover=1)
        recorded_kw[np.isin(edges[:-1] // HOUR * HOUR, list(self._doubted))] = np.nan
        # Neither overstates: one may have missed a part, and the other keeps only hourly means.
        kw = np.fmax(self._measured.means(edges), recorded_kw)
        self._measured = self._measured.merged(Series.from_edges(edges, kw.round(3)))

    def _close(self, since: int, edge: int) -> None:
        """Add the intervals that have ended. After a restart, the stored ones stay."""
        first = since or (int(self._measured.end[-1]) if len(self._measured) else edge)
        first = max(first, edge - 3 * HOUR)
        self._closed_until = edge
        kept = self._measured.between(edge - KEPT_DAYS * DAY, edge)
        edges = np.arange(edge, first - 1, -self._seconds)[::-1]
        if len(edges) > 1:
            kw = self._meter.means(edges).round(3)
            kw = np.where(edges[:-1] < self._meter.begins, np.fmax(kept.means(edges), kw), kw)
            kept = kept.merged(Series.from_edges(edges, kw))
        self._measured = kept

    def _sum_up(self, now: float, clock: Clock) -> None:
        inputs = (self._measured, self._own.kw, self.charges)
        if inputs == self._summed:
            return
        self._summed, self.imported = inputs, self._measured
        if charge := kept_by_meter(self.charges):
            since = _month_start(charge, clock, now)
            self.imported = raised(self._measured, self._own.kw, self.charges, clock, since, now)
        today = int(now + clock.offset_at(now)) // DAY
        months, highest = [], []
        for charge in self.charges:
            this_month = self.imported.between(_month_start(charge, clock, now), now)
            days, peaks = charge.daily_peaks(this_month, clock)
            month, peak_kw = charge.month(today), charge.billed_kw(peaks)
            amount = float(charge.amount(peak_kw, today + 1 - month.start))
            months.append(MonthlyCharge(month, peak_kw, amount))
            billed = np.sort(peaks)[-charge.top_days :]
            highest.append(tuple(np.append(billed, peaks[days == today]).round(3).tolist()))
        self.month, self.highest = tuple(months), tuple(highest)


def _month_start(charge: PeakCharge, clock: Clock, now: float) -> int:
    midnight = charge.month(int(now + clock.offset_at(now)) // DAY).start * DAY
    return midnight - clock.offset_at(midnight - clock.offset_at(midnight))
