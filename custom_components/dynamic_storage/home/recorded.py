"""The home's past, from the recorder. Everything here blocks."""

import math
from collections.abc import Iterable, Iterator
from typing import Literal

import numpy as np
from homeassistant.components.recorder.history import state_changes_during_period
from homeassistant.components.recorder.statistics import (
    StatisticsRow,
    get_metadata,
    statistics_during_period,
)
from homeassistant.const import PERCENTAGE
from homeassistant.core import HomeAssistant, State, valid_entity_id
from homeassistant.helpers.recorder import get_instance
from homeassistant.util.dt import utc_from_timestamp

from ..engine.series import DAY, HOUR, Floats, Ints, Series
from .balance import PERIOD, Readings
from .gauge import MAX_KW, Gauge, LevelGauge, OnGauge
from .units import KW_PER_UNIT, KWH_PER_UNIT, level_units, unit_of
from .wiring import Wiring

STATE_DAYS = 14
# In earlier runs, a value that stood for longer may be one that Home Assistant stopped on.
LONGEST_HOLD = 2 * HOUR

type _Kind = Literal["mean", "max", "sum"]
type _Row = tuple[float, float, float]


def read_recorder(hass: HomeAssistant, wiring: Wiring, since: int, until: int) -> Readings:
    """Return each sensor's mean kW between two period edges, from statistics or else states."""
    edges = np.arange(since, until + 1, PERIOD)
    metadata = get_metadata(hass, statistic_ids=wiring.measured)
    car_is_on_off = wiring.car not in metadata and not unit_of(hass.states.get(wiring.car or ""))
    kw: dict[str, Floats] = {}
    meters = set()
    for source in wiring.measured:
        series = Series()
        unit = metadata[source][1]["unit_of_measurement"] if source in metadata else None
        if is_meter := unit in KWH_PER_UNIT:
            series = _meter(hass, source, since, until, signed=source not in wiring.solar)
        elif unit in KW_PER_UNIT:
            series = _power(hass, source, since, until)
        kw[source] = series.means(edges)
        if not len(series) and valid_entity_id(source):
            gauge = OnGauge() if source == wiring.car and car_is_on_off else Gauge()
            kw[source] = _replay(hass, source, gauge, edges)
            is_meter = gauge.is_meter
        if is_meter:
            meters.add(source)
    return Readings(edges, kw, frozenset(meters), car_is_on_off)


def read_scheduled(hass: HomeAssistant, meters: Iterable[str], since: int, until: int) -> Floats:
    """Return the mean kW of the scheduled loads' sensors together. What is unknown counts as 0."""
    readings = read_recorder(hass, Wiring(dict.fromkeys(meters, 1)), since, until)
    total_kw: Floats = np.nan_to_num([*readings.kw.values()]).clip(0).sum(axis=0)
    return total_kw


def read_levels(
    hass: HomeAssistant, entity_id: str, capacity_kwh: float, since: int, until: int
) -> Series:
    """Return the battery's kWh in each period: the highest, where the recorder kept that."""
    edges = np.arange(since, until + 1, PERIOD)
    levels = Series()
    if metadata := get_metadata(hass, statistic_ids={entity_id}):
        in_percent = metadata[entity_id][1]["unit_of_measurement"] == PERCENTAGE
        factor = capacity_kwh / 100 if in_percent else 1
        for rows in _statistics(hass, entity_id, since, until, "mean", "max"):
            highest = [factor * (row.get("max") or row["mean"] or 0.0) for row in rows]
            spans = (
                (row["start"], row["end"], kwh) for row, kwh in zip(rows, highest, strict=True)
            )
            levels = levels.merged(Series.from_rows(spans))
    if len(levels):
        return Series.from_edges(edges, levels.means(edges))
    gauge = LevelGauge(level_units(capacity_kwh))
    return Series.from_edges(edges, _replay(hass, entity_id, gauge, edges))


def read_highest(hass: HomeAssistant, sources: Iterable[str], since: int, until: int) -> Floats:
    """Return the most kW that any of these power sensors showed in each period, as far as kept."""
    edges = np.arange(since, until + 1, PERIOD)
    highest_kw = np.zeros(len(edges) - 1)
    for source in sources:
        kw = np.zeros(len(highest_kw))
        for rows in _statistics(hass, source, since, until, "mean", "max"):
            # The 5-minute rows tell which part of their hour it was.
            spans = [
                (
                    max(int(row["start"]) - since, 0) // PERIOD,
                    -((since - int(row["end"])) // PERIOD),
                )
                for row in rows
            ]
            for first, last in spans:
                kw[first : max(last, 0)] = 0
            for (first, last), row in zip(spans, rows, strict=True):
                span = slice(first, max(last, 0))
                kw[span] = np.maximum(kw[span], row.get("max") or row["mean"] or 0.0)
        highest_kw = np.maximum(highest_kw, kw)
    return highest_kw


def _statistics(
    hass: HomeAssistant, source: str, since: int, until: int, kind: _Kind, *more: _Kind
) -> Iterator[list[StatisticsRow]]:
    """Yield the hourly rows, then the 5-minute rows, which the recorder keeps for some days."""
    start, end = utc_from_timestamp(since // HOUR * HOUR), utc_from_timestamp(until)
    for period in ("hour", "5minute"):
        units = {"energy": "kWh", "power": "kW"}
        found = statistics_during_period(hass, start, end, {source}, period, units, {kind, *more})
        yield [row for row in found.get(source, []) if row.get(kind) is not None]


def _power(hass: HomeAssistant, source: str, since: int, until: int) -> Series:
    hourly, fine = (
        Series.from_rows((row["start"], row["end"], row["mean"] or 0.0) for row in rows)
        for rows in _statistics(hass, source, since, until, "mean")
    )
    return hourly.merged(fine)


def _meter(hass: HomeAssistant, source: str, since: int, until: int, *, signed: bool) -> Series:
    """Return a meter's power. What it counted while rows are missing is spread over that time."""
    sums = {
        row["end"]: row["sum"] or 0.0
        for rows in _statistics(hass, source, since - DAY, until, "sum")
        for row in rows
    }
    edges = np.array(sorted(sums), np.int64)
    seconds = np.diff(edges)
    kw = HOUR * np.diff([sums[edge] for edge in edges.tolist()]) / seconds
    # Over more than a day, a mean says nothing about the time of day.
    sound = (seconds <= DAY) & (kw <= MAX_KW) & (kw >= (-MAX_KW if signed else 0))
    return Series.from_edges(edges, np.where(sound, kw, np.nan))


def _replay(hass: HomeAssistant, entity_id: str, gauge: Gauge, edges: Ints) -> Floats:
    """Measure the recorded states of an entity that has no statistics."""
    recording_start = get_instance(hass).recorder_runs_manager.recording_start.timestamp()
    kw = np.full(len(edges) - 1, np.nan)
    time = None
    last: State | None = None
    # A day at a time, as a power sensor may change every second.
    for first in range(max(len(kw) - STATE_DAYS * DAY // PERIOD, 0), len(kw), DAY // PERIOD):
        day = edges[first : first + DAY // PERIOD + 1]
        start, end = utc_from_timestamp(int(day[0])), utc_from_timestamp(int(day[-1]))
        states = state_changes_during_period(hass, start, end, entity_id).get(entity_id, [])
        rows: list[_Row] = []
        for state in [*states, None]:
            now = max(state.last_updated_timestamp, day[0]) if state else day[-1]
            last = state or last
            seconds = now - (time or now)
            kwh = gauge.advance(last, seconds)
            doubtful = seconds > LONGEST_HOLD and now - seconds < recording_start
            if doubtful and kwh and not (gauge.is_meter or isinstance(gauge, OnGauge | LevelGauge)):
                kwh = math.nan
            if seconds:
                rows.append((now - seconds, now, HOUR * kwh / seconds))
            time = now
        kw[first : first + len(day) - 1] = _means(rows, day)
    return kw


def _means(rows: list[_Row], edges: Ints) -> Floats:
    """Return the mean of each period. Rows may be too short for a series of whole seconds."""
    if not rows:
        return np.full(len(edges) - 1, np.nan)
    start, end, kw = np.array(rows).T
    known = np.isfinite(kw) * (end - start)
    times = np.append(start[0], end)
    seconds, area = (
        np.diff(np.interp(edges, times, np.append(0, np.cumsum(part))))
        for part in (known, known * np.nan_to_num(kw))
    )
    return np.where(seconds >= PERIOD / 2, area / np.maximum(seconds, 1), np.nan)
