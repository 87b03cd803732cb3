"""An entity as a price format sees it: its state, unit, origin and siblings."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from homeassistant.const import ATTR_DEVICE_CLASS, ATTR_UNIT_OF_MEASUREMENT, STATE_UNAVAILABLE
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import entity_registry as er

from ..errors import PriceError, Problem
from ..units import PriceUnit, unit_currency, unit_scale


@dataclass(frozen=True)
class PriceEntity:
    """An entity, with the unit that the user has given for it, if any."""

    hass: HomeAssistant
    entity_id: str
    unit: PriceUnit | None = None

    @property
    def state(self) -> State | None:
        """The state, if there is one."""
        return self.hass.states.get(self.entity_id)

    @property
    def name(self) -> str:
        """The name that its owner knows it by."""
        return state.name if (state := self.state) else self.entity_id

    @property
    def attributes(self) -> Mapping[str, Any]:
        """The state's attributes, if there are any."""
        return state.attributes if (state := self.state) else {}

    @property
    def currency(self) -> str | None:
        """The ISO code of the currency, if the entity names it."""
        unit, currency = (
            self.attributes.get(key) for key in (ATTR_UNIT_OF_MEASUREMENT, "currency")
        )
        return unit_currency(unit) or unit_currency(currency)

    @property
    def config_entry_id(self) -> str | None:
        """The config entry that the entity belongs to."""
        return entry.config_entry_id if (entry := self.entry) else None

    def unique_id(self, integration: str) -> str:
        """Return the unique id if the entity is from this integration, and else no text."""
        entry = self.entry
        return entry.unique_id if entry and entry.platform == integration else ""

    def sibling(self, domain: str, unique_id: str) -> Self | None:
        """Return another entity of the same integration, whatever the user has named it."""
        entry = self.entry
        found = entry and er.async_get(self.hass).async_get_entity_id(
            domain, entry.platform, unique_id
        )
        return replace(self, entity_id=found) if found else None

    def available_state(self) -> State:
        """Return the state, or raise the reason why there is none to read."""
        if (state := self.state) is None:
            raise PriceError(Problem.ENTITY_MISSING, self.entity_id)
        if state.state == STATE_UNAVAILABLE:
            raise PriceError(Problem.ENTITY_UNAVAILABLE, self.entity_id)
        return state

    def scale(self) -> float:
        """Return the factor from the entity's numbers to currency per kWh, or raise."""
        attributes = self.available_state().attributes
        unit = str(attributes.get(ATTR_UNIT_OF_MEASUREMENT) or "")
        if scale := self.scale_of(unit):
            return scale
        self.check_quantity()
        raise PriceError(Problem.UNIT_UNKNOWN, self.entity_id)

    def check_quantity(self) -> None:
        """Raise if the entity measures something else than a price of electricity."""
        unit = str(self.attributes.get(ATTR_UNIT_OF_MEASUREMENT) or "")
        other = self.attributes.get(ATTR_DEVICE_CLASS) not in (None, "monetary")
        other |= unit == "%" or ("/" in unit and not unit.lower().endswith("wh"))
        if other and not self.scale_of(unit):
            raise PriceError(Problem.NOT_A_PRICE, self.entity_id)

    def scale_of(self, unit: object) -> float | None:
        """Return the factor for numbers that the entity gave in a unit, now or in the past."""
        return self.unit.scale if self.unit else unit_scale(unit)

    @property
    def entry(self) -> er.RegistryEntry | None:
        """The entry in the entity registry, if there is one."""
        return er.async_get(self.hass).async_get(self.entity_id)
