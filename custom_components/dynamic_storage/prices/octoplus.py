"""Saving sessions and free electricity, as the Octopus Energy integration announces them."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from homeassistant.const import STATE_UNAVAILABLE
from homeassistant.core import CALLBACK_TYPE, Event, HomeAssistant, callback

from ..engine.series import Series
from .rows import from_spans, instant, items, number
from .sensors.entity import PriceEntity

_POINTS_PER_POUND = 800
_SAVING, _FREE = "joined_events", "events"
# Release 19 of the integration calls the two kinds Power Down and Power Up.
_LISTS = {
    "saving_session": _SAVING,
    "power_down": _SAVING,
    "free_electricity_session": _FREE,
    "power_up": _FREE,
}
_ENTITY = re.compile(rf"octopus_energy_(.+)_octoplus_({'|'.join(_LISTS)})_events$")
_FREE_EVENT = "octopus_energy_all_octoplus_free_electricity_sessions"


class Octoplus:
    """Reads one account's sessions: that of the price entity, or the only one."""

    def __init__(self, hass: HomeAssistant, entity_id: str | None) -> None:
        self._hass, self._entity = hass, PriceEntity(hass, entity_id or "")
        self._heard: dict[str, object] = {}

    @callback
    def async_listen(self) -> CALLBACK_TYPE:
        """Hear of free electricity on the bus too, since its entity is disabled by default."""

        @callback
        def hear(event: Event) -> None:
            self._heard[_spelt(event.data.get("account_id"))] = event.data.get(_FREE)

        return self._hass.bus.async_listen(_FREE_EVENT, hear)

    def rewards(self, known: Series) -> Series | None:
        """Return what the joined sessions pay for each kWh less from the grid; None if unknown."""
        if (rows := self._rows(_SAVING)) is None:
            return None

        def reward(row: Mapping[str, Any]) -> float:
            pounds = number(row.get("octopoints_per_kwh")) / _POINTS_PER_POUND
            # The figure is left out once a session is no longer on offer.
            if math.isnan(pounds) and not math.isnan(start := instant(row.get("start"))):
                return known.at(start) or math.nan
            return pounds

        return from_spans((*_span(row), pounds) for row in rows if (pounds := reward(row)) > 0)

    def free(self) -> Series | None:
        """Return a price of 0 for each free session; None if they are not known."""
        rows = self._rows(_FREE)
        return None if rows is None else from_spans((*_span(row), 0) for row in rows)

    def _rows(self, name: str) -> list[Mapping[str, Any]] | None:
        listed = list(self._listed())
        accounts = {account for account, _, _ in listed}
        entry = self._hass.config_entries.async_get_entry(self._entity.config_entry_id or "")
        if entry and entry.domain == "octopus_energy" and "account_id" in entry.data:
            accounts = {_spelt(entry.data["account_id"])}
        found = [
            rows
            for account, kind, rows in listed
            if accounts == {account} and kind == name and isinstance(rows, list | tuple)
        ]
        return [row for rows in found for row in items(rows)] if found else None

    def _listed(self) -> Iterator[tuple[str, str, object]]:
        """Yield each account's lists, with their names."""
        for account, rows in self._heard.items():
            yield account, _FREE, rows
        for state in self._hass.states.async_all("event"):
            unique_id = PriceEntity(self._hass, state.entity_id).unique_id("octopus_energy")
            if match := _ENTITY.search(unique_id or state.entity_id):
                name, down = _LISTS[match[2]], state.state == STATE_UNAVAILABLE
                yield _spelt(match[1]), name, None if down else state.attributes.get(name)


def _span(row: Mapping[str, Any]) -> tuple[float, float]:
    return instant(row.get("start")), instant(row.get("end"))


def _spelt(account: object) -> str:
    """Return an account's number as entity ids have it."""
    return str(account).lower().replace("-", "_")
