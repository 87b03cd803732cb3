"""The entities on each load's device."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, time
from typing import Any

from homeassistant.components.number import NumberEntity, NumberMode
from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.components.switch import SwitchEntity
from homeassistant.components.time import TimeEntity
from homeassistant.const import Platform
from homeassistant.core import callback
from homeassistant.helpers.device_registry import DeviceEntryType, DeviceInfo
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.typing import StateType
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .const import DOMAIN
from .coordinator import DynamicStorageCoordinator
from .devices.loads.config import MOST, UNITS, Need
from .devices.loads.flexible import FlexibleLoad
from .devices.loads.loads import AnyLoad
from .devices.loads.status import LoadStatus
from .devices.loads.view import MONEY_DECIMALS, LoadView

_STATUS_ATTRIBUTES = ("reason", "ready_by", "in_time", "missing_kwh", "delivered_kwh", "power_kw")


class LoadEntity[L: AnyLoad](CoordinatorEntity[DynamicStorageCoordinator]):
    """An entity on a load's own device."""

    _attr_has_entity_name = True

    def __init__(self, coordinator: DynamicStorageCoordinator, load: L, key: str) -> None:
        super().__init__(coordinator)
        self._load = load
        self._attr_unique_id, self._attr_translation_key = f"{load.key}_{key}", f"load_{key}"
        self._attr_device_info = DeviceInfo(
            entry_type=DeviceEntryType.SERVICE,
            identifiers={(DOMAIN, load.key)},
            manufacturer="Dynamic Storage",
            model="Flexible load" if isinstance(load, FlexibleLoad) else "Appliance",
            name=load.subentry.title,
        )

    async def _async_keep(self, **values: Any) -> None:
        """Change the load's settings, which are the same as in its form."""
        entry, subentry = self.coordinator.config_entry, self._load.subentry
        self.hass.config_entries.async_update_subentry(entry, subentry, data=subentry.data | values)
        await self.coordinator.async_loads_changed()


@dataclass(frozen=True, kw_only=True)
class LoadSensorDescription(SensorEntityDescription):
    """A sensor, and the part of the view that it shows."""

    value: Callable[[LoadView], StateType | datetime]
    attributes: tuple[str, ...] = ()


SENSORS = (
    LoadSensorDescription(
        key="status",
        device_class=SensorDeviceClass.ENUM,
        options=[status.value for status in LoadStatus],
        value=lambda it: it.status,
        attributes=_STATUS_ATTRIBUTES,
    ),
    LoadSensorDescription(
        key="next_start",
        device_class=SensorDeviceClass.TIMESTAMP,
        value=lambda it: it.next_start,
        attributes=("expected_end",),
    ),
    LoadSensorDescription(
        key="expected_cost",
        device_class=SensorDeviceClass.MONETARY,
        suggested_display_precision=2,
        value=lambda it: it.expected_cost,
        attributes=("cost_at_once",),
    ),
    LoadSensorDescription(
        key="saved",
        device_class=SensorDeviceClass.MONETARY,
        state_class=SensorStateClass.TOTAL,
        suggested_display_precision=2,
        value=lambda it: it.saved,
    ),
)


class LoadSensor(LoadEntity[AnyLoad], SensorEntity):
    """One row of the table."""

    entity_description: LoadSensorDescription
    _unrecorded_attributes = frozenset({"missing_kwh", "delivered_kwh"})

    def __init__(
        self, coordinator: DynamicStorageCoordinator, load: AnyLoad, row: LoadSensorDescription
    ) -> None:
        super().__init__(coordinator, load, row.key)
        self.entity_description = row

    @property
    def native_value(self) -> StateType | datetime:
        """The sensor's value."""
        return self.entity_description.value(self._view)

    @property
    def extra_state_attributes(self) -> dict[str, Any]:
        """The details that go with it."""
        view = self._view.as_dict()
        details = {name: view[name] for name in self.entity_description.attributes}
        if self.entity_description.key == "saved" and (earlier := self._load.account.earlier):
            details["earlier"] = {name: round(it, MONEY_DECIMALS) for name, it in earlier.items()}
        return details

    @property
    def native_unit_of_measurement(self) -> str | None:
        """The prices' currency, where it is money."""
        is_money = self.device_class is SensorDeviceClass.MONETARY
        return self.coordinator.currency if is_money else None

    @property
    def _view(self) -> LoadView:
        return LoadView.of(self._load, self.coordinator.data.outlook)


class ReadyBy(LoadEntity[AnyLoad], TimeEntity):
    """The time of day by which the load is to be done."""

    @property
    def native_value(self) -> time:
        """The local time."""
        return self._load.ready_by

    async def async_set_value(self, value: time) -> None:
        """Plan for the next such time, and for the runs to come."""
        await self._async_keep(ready_by=value.replace(microsecond=0, tzinfo=None).isoformat())


class Amount(LoadEntity[FlexibleLoad], NumberEntity):
    """The energy, the hours or the level that each run is to reach."""

    _attr_mode = NumberMode.BOX
    _attr_native_min_value = 0

    def __init__(self, coordinator: DynamicStorageCoordinator, load: FlexibleLoad) -> None:
        super().__init__(coordinator, load, "amount")
        need = Need(load.config.need)
        self._attr_native_unit_of_measurement = UNITS[need]
        self._attr_native_max_value = MOST[need]
        self._attr_native_step = 1 if need is Need.LEVEL else 0.25

    @property
    def native_value(self) -> float:
        """In the unit of the load's need."""
        return self._load.amount

    async def async_set_native_value(self, value: float) -> None:
        """Plan for another amount."""
        await self._async_keep(amount=value if value >= 0 else self._load.amount)


class _Request(LoadEntity[AnyLoad], SwitchEntity):
    """On for one run. Each of the two turns the other off."""

    async def _async_ask(self, *, at_once: bool = False, skipped: bool = False) -> None:
        self._load.ask(at_once=at_once, skipped=skipped)
        await self.coordinator.async_loads_changed()

    async def async_turn_off(self, **kwargs: Any) -> None:
        """Leave it to the plan again."""
        if self.is_on:
            await self._async_ask()


class Now(_Request):
    """Runs the load whatever the price."""

    @property
    def is_on(self) -> bool:
        """Also after a start by hand."""
        return self._load.at_once or bool(self._load.run and self._load.run.by_hand)

    async def async_turn_on(self, **kwargs: Any) -> None:
        """Start it."""
        await self._async_ask(at_once=True)


class Skip(_Request):
    """Leaves out this run, or else the next."""

    @property
    def is_on(self) -> bool:
        """Whether the run is left out."""
        return self._load.skipped

    async def async_turn_on(self, **kwargs: Any) -> None:
        """Keep it from running."""
        await self._async_ask(skipped=True)


@callback
def async_add_for_loads(
    platform: Platform,
    coordinator: DynamicStorageCoordinator,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add each load's entities of one platform."""
    for key, load in coordinator.loads.by_id.items():
        entities: list[LoadEntity[Any]] = []
        if platform is Platform.SENSOR:
            entities = [LoadSensor(coordinator, load, row) for row in SENSORS]
        elif platform is Platform.SWITCH:
            entities = [Now(coordinator, load, "now"), Skip(coordinator, load, "skip")]
        elif platform is Platform.TIME:
            entities = [ReadyBy(coordinator, load, "ready_by")]
        elif isinstance(load, FlexibleLoad):
            entities = [Amount(coordinator, load)]
        async_add_entities(entities, config_subentry_id=key)
