"""Octopus Energy's custom integration: rates in pounds, on one event entity for each day."""

import math
import re
from collections.abc import Mapping
from typing import Any

from ..feeds.octopus import Octopus
from ..rows import instant, items
from ..source import Quotes
from .entity import PriceEntity
from .layout import Layout
from .listed import ListSensor

_SUFFIX = re.compile(r"_((current|next|previous)_day_rates|(current|next|previous)_rate)$")
_DAYS = ("previous", "current", "next")
_DISPATCHED = "is_intelligent_adjusted"
_RATES = Layout(("rates",), "start", "value_inc_vat", "end")


class OctopusEnergy(ListSensor):
    """A meter's rate sensor or any of its rate events may be chosen, for import or export."""

    title = "Octopus Energy"
    currency = "GBP"
    notice = Octopus.notice

    def recognised(self) -> bool:
        """Tell by the id, which also sets the gas meter apart."""
        return any(
            "octopus_energy_electricity_" in name and _SUFFIX.search(name)
            for name in (self.entity.unique_id("octopus_energy"), self.entity.entity_id)
        )

    def current(self) -> PriceEntity:
        """Return the meter's current rate sensor."""
        return self._of_meter("sensor", "_current_rate")

    def holders(self) -> list[PriceEntity]:
        """Return the meter's rate events."""
        return [self._of_meter("event", f"_{day}_day_rates") for day in _DAYS]

    def read(self, held: Quotes, now: float) -> Quotes:
        """Return the rates, with the day's peak rate for a car's charge that has yet to begin.

        Intelligent tariffs list a planned charge at the off-peak rate, but may still call it off.
        """
        rows: list[Mapping[str, Any]] = []
        for day in self._days():
            usual = _RATES.series([([row for row in day if not row.get(_DISPATCHED)], None)], 1)
            peak = {_RATES.price: max(usual.value, default=math.nan)}
            rows += [{**row, **peak} if self._is_planned(row, now) else row for row in day]
        return Quotes(_RATES.series([(rows, None)], 1))

    def next_poll(self, now: float) -> float:
        """Read again as soon as a planned charge begins."""
        planned = (row for day in self._days() for row in day if self._is_planned(row, now))
        return min([super().next_poll(now), *(instant(row["start"]) for row in planned)])

    def _days(self) -> list[list[Mapping[str, Any]]]:
        return [items(holder.attributes.get("rates")) for holder in self.holders()]

    def _is_planned(self, row: Mapping[str, Any], now: float) -> bool:
        return bool(row.get(_DISPATCHED)) and instant(row.get("start")) > now

    def _of_meter(self, domain: str, suffix: str) -> PriceEntity:
        """Find a sibling by its unique id, which survives renaming, or else by its name."""
        entity = self.entity
        unique_id = entity.unique_id("octopus_energy")
        found = _SUFFIX.search(unique_id) and entity.sibling(domain, _SUFFIX.sub(suffix, unique_id))
        name = _SUFFIX.sub(suffix, entity.entity_id.partition(".")[2])
        return found or PriceEntity(entity.hass, f"{domain}.{name}", entity.unit)
