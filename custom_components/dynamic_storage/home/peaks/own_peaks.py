"""The month's peaks as the meter itself keeps them. It has also seen what we missed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ...engine.bill.charges import PeakCharge
from ...engine.clock import Clock
from ...engine.series import DAY, HOUR, Series
from ..picture.witness import UNCHECKED_FACTOR
from ..units import KW_PER_UNIT, KWH_PER_UNIT, converted

# By integration: the sensor's translation key, and the minutes that its peak is the mean of.
_KNOWN = {
    "dsmr": ("maximum_demand_current_month", 15),
    "homewizard": ("monthly_power_peak_w", 15),
    "tibber": ("peak_hour", 60),
}
_AMS_READER = re.compile(r"Current month peak \d$")


def kept_by_meter(charges: Sequence[PeakCharge]) -> PeakCharge | None:
    """Return the charge that a meter's peak can be of: at all times, and by calendar month."""
    return next((it for it in charges if not it.windows and it.billing_day == 1), None)


def find_peak_sensors(hass: HomeAssistant, charges: Sequence[PeakCharge]) -> tuple[str, ...]:
    """Return one meter's peak sensors. Of two meters of a kind, either could be another home's."""
    if not (charge := kept_by_meter(charges)):
        return ()
    meters: dict[str, dict[str | None, list[str]]] = {}
    for entry in er.async_get(hass).entities.values():
        if entry.platform == "mqtt":
            fits = charge.minutes == 60 and bool(_AMS_READER.search(entry.original_name or ""))
        else:
            fits = _KNOWN.get(entry.platform) == (entry.translation_key, charge.minutes)
        if fits and not entry.disabled:
            device = entry.device_id or entry.config_entry_id
            meters.setdefault(entry.platform, {}).setdefault(device, []).append(entry.entity_id)
    single = [it for devices in meters.values() if len(devices) == 1 for it in devices.values()]
    return min((tuple(sorted(it)) for it in single), key=lambda it: -len(it), default=())


@dataclass(frozen=True)
class StoredOwnPeaks:
    """Each sensor's peak of this month, and the one that it showed for the last."""

    month: int
    kw: dict[str, float]
    outdated: dict[str, float]


class OwnPeaks:
    """Holds each sensor's peak of this month. One may show last month's for a day or more."""

    def __init__(self) -> None:
        self._month = 0
        self._kw: dict[str, float] = {}
        self._outdated: dict[str, float] = {}

    @property
    def kw(self) -> list[float]:
        """The peaks, the highest first."""
        return sorted(filter(None, self._kw.values()), reverse=True)

    @property
    def kept(self) -> StoredOwnPeaks:
        """The peaks."""
        return StoredOwnPeaks(self._month, dict(self._kw), dict(self._outdated))

    @kept.setter
    def kept(self, kept: StoredOwnPeaks) -> None:
        self._month = kept.month
        self._kw = kept.kw
        self._outdated = kept.outdated

    def read(
        self,
        hass: HomeAssistant,
        entity_ids: Sequence[str],
        charge: PeakCharge,
        month_start: int,
        highest_kw: float,
    ) -> None:
        """Take what they show, in the month that began at this instant."""
        if month_start != self._month:
            self._month, self._outdated, self._kw = month_start, self._outdated | self._kw, {}
        self._kw = {it: kw for it, kw in self._kw.items() if it in entity_ids}
        per_unit = KW_PER_UNIT | {
            unit: kwh * HOUR / charge.seconds for unit, kwh in KWH_PER_UNIT.items()
        }
        for state in filter(None, map(hass.states.get, entity_ids)):
            if (
                kw := converted(state, per_unit)
            ) is None or not 0 <= kw <= UNCHECKED_FACTOR * highest_kw:
                continue
            # What changes as the month begins may be the last interval of the one before.
            if state.last_changed_timestamp < month_start + charge.seconds:
                self._outdated[state.entity_id] = kw
            if kw != self._outdated.get(state.entity_id):
                self._outdated.pop(state.entity_id, None)
                self._kw[state.entity_id] = kw


def raised(
    imported: Series,
    peaks_kw: Sequence[float],
    charges: Sequence[PeakCharge],
    clock: Clock,
    since: int,
    until: float,
) -> Series:
    """Return the import of a month so far, with its highest days no lower than the meter's.

    The meter names no dates. A peak that we lack goes on our own day of that rank if that comes
    close, and else into a gap, where it raises no other charge if that can be helped.
    """
    if not (charge := kept_by_meter(charges)):
        return imported
    edges = np.arange(since, int(until) + 1, charge.seconds)
    if not peaks_kw or len(edges) < 2:
        return imported
    local, kw = clock.local(edges[:-1]), imported.means(edges, min_cover=0)
    day, gaps, kw = local // DAY, np.isnan(kw), np.nan_to_num(kw)
    others = sum((it.weights(local) for it in charges if it.windows), np.zeros(len(kw)))
    free = np.ones(len(kw), bool)
    for peak_kw in peaks_kw[: charge.top_days]:
        if not free.any():
            break
        row = int(np.argmax(np.where(free, kw, -1)))
        if kw[row] < 0.9 * peak_kw and (free & gaps).any():
            row = int(np.argmin(np.where(free & gaps, others, np.inf)))
        if kw[row] < peak_kw:
            imported = imported.merged(Series.from_rows([(edges[row], edges[row + 1], peak_kw)]))
        free &= day != day[row]
    return imported
