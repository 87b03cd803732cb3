"""The decision, the prices around it, what comes next, the savings, and the battery as learnt."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.const import PERCENTAGE, EntityCategory, Platform, UnitOfEnergy, UnitOfPower
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.typing import StateType
from homeassistant.util import dt as dt_util

from .actions.foresight import foresee_goal
from .coordinator import DynamicStorageConfigEntry, DynamicStorageCoordinator
from .devices.battery.trial import Outcome
from .devices.solar.config import SolarConfig
from .engine.battery import Mode
from .engine.bill.solar import SolarLimit
from .engine.learning.learner import Figures
from .entity import DynamicStorageEntity, async_add_if, async_add_if_driving
from .home.dashboard import async_energy_sources
from .home.wiring import Wiring
from .live import peak_figures as peak_sensors
from .live.events import describe, target_level
from .live.goals import LevelByTime
from .live.state import State, Status
from .load_entities import async_add_for_loads
from .savings import SavingsTotals

PARALLEL_UPDATES = 0

# Rounding spares the recorder a row for each digit that nobody reads.
PRICE_DECIMALS = 5
THRESHOLD_DECIMALS = 4
MONEY_DECIMALS = 3


@dataclass(frozen=True, kw_only=True)
class SensorDescription(SensorEntityDescription):
    """A sensor, and how to read it from the coordinator."""

    value: Callable[[DynamicStorageCoordinator], StateType | datetime]
    attributes: Callable[[DynamicStorageCoordinator], dict[str, Any] | None] = lambda _: None
    available: Callable[[DynamicStorageCoordinator], bool] = lambda _: True
    currency_unit: str | None = None
    """A unit, with braces where the currency goes."""


def _rounded(value: float | None, decimals: int) -> float | None:
    return None if value is None else round(value, decimals)


def _decision_attributes(coordinator: DynamicStorageCoordinator) -> dict[str, Any]:
    decision = coordinator.data.decision
    return describe(decision, coordinator.batteries.pool.capacity_kwh) | {
        "stored_value": decision and _rounded(decision.stored_value, THRESHOLD_DECIMALS),
        "until": decision and dt_util.utc_from_timestamp(decision.slot_end).isoformat(),
    }


def _status_attributes(state: State) -> dict[str, Any] | None:
    if state.learning is None:
        return None
    return {
        "missing_history": state.learning.missing,
        "have_hours": int(state.learning.have_hours),
        "need_hours": int(state.learning.need_hours),
    }


def _next_start(state: State, modes: set[Mode], direction: int) -> datetime | None:
    """Return the start of the first slot in which one of the modes should move the level."""
    if state.outlook is None or (level := state.reading.level_kwh) is None:
        return None
    for slot in state.outlook.slots:
        if slot.end > state.now and slot.mode in modes and (slot.level_kwh - level) * direction > 0:
            return dt_util.utc_from_timestamp(slot.start)
        level = slot.level_kwh
    return None


def _price(key: str, value: Callable[[State], float | None], decimals: int) -> SensorDescription:
    return SensorDescription(
        key=key,
        currency_unit="{}/kWh",
        state_class=SensorStateClass.MEASUREMENT,
        suggested_display_precision=3,
        value=lambda it: _rounded(value(it.data), decimals),
    )


def _saving(key: str, pair: Callable[[SavingsTotals], tuple[float, float]]) -> SensorDescription:
    def attributes(coordinator: DynamicStorageCoordinator) -> dict[str, Any]:
        savings = coordinator.savings
        today = {"today": round(pair(savings.totals)[1], MONEY_DECIMALS)}
        earlier = {
            currency: round(pair(totals)[0], MONEY_DECIMALS)
            for currency, totals in savings.earlier.items()
            if pair(totals)[0]
        }
        return today | {"earlier": earlier} if earlier else today

    return SensorDescription(
        key=key,
        currency_unit="{}",
        device_class=SensorDeviceClass.MONETARY,
        state_class=SensorStateClass.TOTAL,
        suggested_display_precision=2,
        value=lambda it: round(pair(it.savings.totals)[0], MONEY_DECIMALS),
        attributes=attributes,
    )


def _charge_by(goal: LevelByTime | None) -> datetime | None:
    return dt_util.utc_from_timestamp(goal.at) if goal else None


def _charge_by_attributes(coordinator: DynamicStorageCoordinator) -> dict[str, Any]:
    goal = coordinator.goals.level
    return {
        "target_level": goal and goal.percent,
        "in_time": goal and foresee_goal(coordinator, goal) is None,
    }


def _learnt(coordinator: DynamicStorageCoordinator) -> Figures:
    return coordinator.batteries.units[0].learning.figures


def _efficiency_percent(figures: Figures) -> float | None:
    return figures.efficiency and round(100 * figures.efficiency, 1)


def _power_attributes(coordinator: DynamicStorageCoordinator) -> dict[str, Any]:
    return {
        "stated": coordinator.settings.battery_options.charge_kw,
        "by_level": {str(percent): kw for percent, kw in _learnt(coordinator).charge_kw},
    }


SENSORS = (
    SensorDescription(
        key="decision",
        device_class=SensorDeviceClass.ENUM,
        options=[mode.value for mode in Mode],
        value=lambda it: it.data.mode and it.data.mode.value,
        attributes=_decision_attributes,
    ),
    SensorDescription(
        key="status",
        device_class=SensorDeviceClass.ENUM,
        options=[status.value for status in Status],
        value=lambda it: it.data.status.value,
        attributes=lambda it: _status_attributes(it.data),
    ),
    SensorDescription(
        key="target_level",
        native_unit_of_measurement=PERCENTAGE,
        suggested_display_precision=0,
        value=lambda it: target_level(it.data.decision, it.batteries.pool.capacity_kwh),
    ),
    SensorDescription(
        key="next_charge",
        device_class=SensorDeviceClass.TIMESTAMP,
        value=lambda it: _next_start(it.data, {Mode.CHARGE}, 1),
    ),
    SensorDescription(
        key="next_discharge",
        device_class=SensorDeviceClass.TIMESTAMP,
        value=lambda it: _next_start(it.data, {Mode.DISCHARGE, Mode.EXPORT}, -1),
    ),
    replace(
        _price("current_price", lambda state: state.price, PRICE_DECIMALS),
        available=lambda it: it.data.price is not None,
    ),
    _price(
        "charge_below_price",
        lambda state: state.decision.charge_below_price if state.decision else None,
        THRESHOLD_DECIMALS,
    ),
    _price(
        "discharge_above_price",
        lambda state: state.decision.discharge_above_price if state.decision else None,
        THRESHOLD_DECIMALS,
    ),
    _saving("savings", lambda saved: (saved.total, saved.today)),
    _saving("savings_no_battery", lambda saved: (saved.no_battery_total, saved.no_battery_today)),
    _saving("potential_savings", lambda saved: (saved.potential_total, saved.potential_today)),
    SensorDescription(
        key="charge_by",
        device_class=SensorDeviceClass.TIMESTAMP,
        value=lambda it: _charge_by(it.goals.level),
        attributes=_charge_by_attributes,
    ),
    SensorDescription(
        key="last_full_charge",
        device_class=SensorDeviceClass.TIMESTAMP,
        entity_category=EntityCategory.DIAGNOSTIC,
        value=lambda it: it.goals.last_full,
        attributes=lambda it: {"due": (due := it.goals.full_charge_due) and due.isoformat()},
    ),
    SensorDescription(
        key="usable_capacity",
        device_class=SensorDeviceClass.ENERGY_STORAGE,
        entity_category=EntityCategory.DIAGNOSTIC,
        native_unit_of_measurement=UnitOfEnergy.KILO_WATT_HOUR,
        state_class=SensorStateClass.MEASUREMENT,
        suggested_display_precision=1,
        value=lambda it: _learnt(it).capacity_kwh,
        attributes=lambda it: {"stated": it.settings.battery_options.capacity_kwh},
    ),
    SensorDescription(
        key="round_trip_efficiency",
        entity_category=EntityCategory.DIAGNOSTIC,
        native_unit_of_measurement=PERCENTAGE,
        state_class=SensorStateClass.MEASUREMENT,
        suggested_display_precision=0,
        value=lambda it: _efficiency_percent(_learnt(it)),
        attributes=lambda it: {"stated": it.settings.battery_options.efficiency_percent},
    ),
    SensorDescription(
        key="charge_power_reached",
        device_class=SensorDeviceClass.POWER,
        entity_category=EntityCategory.DIAGNOSTIC,
        native_unit_of_measurement=UnitOfPower.KILO_WATT,
        suggested_display_precision=1,
        value=lambda it: max((kw for _, kw in _learnt(it).charge_kw), default=None),
        attributes=_power_attributes,
    ),
    SensorDescription(
        key="full_level",
        entity_category=EntityCategory.DIAGNOSTIC,
        native_unit_of_measurement=PERCENTAGE,
        suggested_display_precision=0,
        value=lambda it: _learnt(it).full_percent,
    ),
)
ANY_HOME = ("status", "current_price", "savings")
"""Those of them that a home without a battery has too."""
PEAK_SENSORS = (
    SensorDescription(
        key="peak_cap",
        device_class=SensorDeviceClass.POWER,
        native_unit_of_measurement=UnitOfPower.KILO_WATT,
        state_class=SensorStateClass.MEASUREMENT,
        suggested_display_precision=1,
        value=lambda it: peak_sensors.cap_kw(it.data),
        attributes=lambda it: peak_sensors.cap_attributes(it.data),
    ),
    SensorDescription(
        key="month_peak",
        device_class=SensorDeviceClass.POWER,
        native_unit_of_measurement=UnitOfPower.KILO_WATT,
        state_class=SensorStateClass.MEASUREMENT,
        suggested_display_precision=2,
        value=lambda it: next((round(month.peak_kw, 2) for month in it.peaks.month), None),
        attributes=lambda it: peak_sensors.month_attributes(it.peaks, it.data),
    ),
    SensorDescription(
        key="peak_cost",
        currency_unit="{}",
        device_class=SensorDeviceClass.MONETARY,
        suggested_display_precision=2,
        value=lambda it: round(sum(month.amount for month in it.peaks.month), 2),
    ),
)
SOLAR_LIMIT = SensorDescription(
    key="solar_limit",
    device_class=SensorDeviceClass.ENUM,
    options=[limit.value for limit in SolarLimit],
    value=lambda it: it.data.solar_limit and it.data.solar_limit.value,
    attributes=lambda it: {"applied": it.limiter.applied.value},
)
BATTERY_TEST = SensorDescription(
    key="battery_test",
    device_class=SensorDeviceClass.ENUM,
    options=["running", *(outcome.value for outcome in Outcome)],
    value=lambda it: "running" if it.tester.running else it.tester.outcome,
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: DynamicStorageConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the sensors."""
    rows = [it for it in SENSORS if entry.runtime_data.settings.has_battery or it.key in ANY_HOME]
    async_add_entities(DynamicStorageSensor(entry.runtime_data, sensor) for sensor in rows)
    async_add_for_loads(Platform.SENSOR, entry.runtime_data, async_add_entities)
    settings, sources = entry.runtime_data.settings, await async_energy_sources(hass)
    sunny = bool(Wiring.of(settings.home, sources).solar) or settings.solar != SolarConfig()
    limit = DynamicStorageSensor(entry.runtime_data, SOLAR_LIMIT)
    async_add_if(hass, Platform.SENSOR, limit, async_add_entities, wanted=sunny)
    for sensor in (DynamicStorageSensor(entry.runtime_data, it) for it in PEAK_SENSORS):
        wanted = bool(entry.runtime_data.peaks.charges)
        async_add_if(hass, Platform.SENSOR, sensor, async_add_entities, wanted=wanted)
    test = DynamicStorageSensor(entry.runtime_data, BATTERY_TEST)
    async_add_if_driving(hass, Platform.SENSOR, test, async_add_entities)


class DynamicStorageSensor(DynamicStorageEntity, SensorEntity):
    """One row of the table. Where there is no value it is unknown, and the status says why."""

    entity_description: SensorDescription
    _unrecorded_attributes = frozenset(
        {"stored_value", "today", "until", "interval_kwh", "charges"}
    )

    @property
    def available(self) -> bool:
        """False where the sensor shows a source that has failed."""
        return self.entity_description.available(self.coordinator)

    @property
    def native_value(self) -> StateType | datetime:
        """The sensor's value."""
        return self.entity_description.value(self.coordinator)

    @property
    def extra_state_attributes(self) -> dict[str, Any] | None:
        """A few small details; the plan itself comes from the `get_plan` action."""
        return self.entity_description.attributes(self.coordinator)

    @property
    def native_unit_of_measurement(self) -> str | None:
        """The unit, in the prices' currency where it is money."""
        if unit := self.entity_description.currency_unit:
            return unit.format(self.coordinator.currency)
        return super().native_unit_of_measurement

    @property
    def attribution(self) -> str | None:
        """The credit that the price feed's licence asks for."""
        return self.coordinator.prices.attribution
