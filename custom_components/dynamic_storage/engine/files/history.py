"""Home Assistant's history export: one row for each change of an entity's state."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..clock import Clock
from ..series import HOUR, Floats, Ints, Series
from .names import words
from .numbers import parse_numbers
from .options import PRICE_ROLES, ReadOptions, Role
from .table import Column, Table
from .timeline import last_at_each, read_timeline
from .units import ENERGY_UNITS, POWER_UNITS, PRICE_UNITS, find_units, meter_power, refuse_negative

HEADER = ("entity id", "state", "last changed")
# A price sensor changes a moment after its slot begins.
PRICE_NEAREST_SECONDS = 300
# The first state is stamped with the export's own start, which may be on the hour too.
FEWEST_STATISTICS = 3
_FRACTION = re.compile(r"\.0*[1-9]")


def is_history(table: Table) -> bool:
    """Return whether a table is such an export."""
    return set(HEADER) <= set(map(words, table.names))


class History:
    """The entities of an export."""

    def __init__(self, table: Table) -> None:
        plain = [words(name) for name in table.names]
        entities, self._states, self._times = table.columns(map(plain.index, HEADER)).values()
        self._delimiter = table.delimiter
        self._rows: dict[str, list[int]] = {}
        for index, entity in enumerate(entities.cells):
            self._rows.setdefault(entity, []).append(index)
        self.names = list(self._rows)

    def read(
        self, positions: Mapping[Role, int], options: ReadOptions
    ) -> tuple[dict[Role, Series], Clock]:
        """Return prices per kWh and mean kW from these entities, and the export's local time."""
        rows = {role: self._rows[self.names[at]] for role, at in positions.items()}
        columns = {
            role: replace(self._states.take(rows[role]), name=self.names[at])
            for role, at in positions.items()
        }
        units = find_units(columns, options)
        timeline = read_timeline(self._times, options)
        # The last statistic's hour has ended; the last state still holds.
        last = int(timeline.instants.max()) - (options.history_rows == "statistics")
        series = {}
        for role, values in parse_numbers(columns, self._delimiter, options).items():
            instants, unit = timeline.instants[rows[role]], units[role]
            if role in PRICE_ROLES or unit in POWER_UNITS:
                instants = _with_statistics_moved(self._times.take(rows[role]), instants, options)
            if role in PRICE_ROLES:
                instants = (instants + 60) // PRICE_NEAREST_SECONDS * PRICE_NEAREST_SECONDS
                series[role] = _held(instants, values / PRICE_UNITS[unit], last)
            elif unit in POWER_UNITS:
                if role is Role.SOLAR and np.isnan(values).any():
                    # Many inverters go offline at night.
                    options.note(f"{columns[role].name} counts as 0 while it is unavailable")
                    values = np.nan_to_num(values)
                power = refuse_negative(columns[role], values / ENERGY_UNITS[unit], options)
                series[role] = _held(instants, power, last)
            else:
                series[role] = meter_power(instants, values / ENERGY_UNITS[unit])
        return series, timeline.clock()


def _with_statistics_moved(times: Column, instants: Ints, options: ReadOptions) -> Ints:
    """Move hourly statistics to the start of their hour.

    They stand in for states that the recorder has purged, so they come first. Each is stamped
    with the exact end of the hour that it describes.
    """
    fractional = np.array([bool(_FRACTION.search(cell)) for cell in times.cells])
    off_the_hour = (instants % HOUR > 0) | fractional
    statistics = ~off_the_hour & (instants <= instants[off_the_hour].min(initial=instants.max()))
    if options.history_rows == "states" or statistics.sum() < FEWEST_STATISTICS:
        return instants
    if statistics.all() and options.history_rows is None:
        raise times.error(
            0,
            "and all later times are on the hour. Pass --history-rows statistics if each value "
            "is for the hour before, as Home Assistant exports older history, or "
            "--history-rows states if it holds from then on",
        )
    options.note(
        f"{times.place(0)}: hourly statistics, each for the hour before: {statistics.sum()}"
    )
    return np.where(statistics, instants - HOUR, instants)


def _held(instants: Ints, values: Floats, last: int) -> Series:
    """Hold each state until the next, and the final one to the end of the export's last hour."""
    instants, values = last_at_each(instants, values)
    end = (max(last, instants[-1]) // HOUR + 1) * HOUR
    return Series.from_edges(np.append(instants, end), values)
