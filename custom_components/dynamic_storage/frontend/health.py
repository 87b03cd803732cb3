"""The page's Health view: what goes in, what was sent, and what has been found of the batteries."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from homeassistant.const import STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import valid_entity_id

from ..actions.plan import Row, iso
from ..coordinator import DynamicStorageCoordinator
from ..devices.battery.unit import Unit
from ..devices.device import Outlet
from ..engine.choices import FORCED
from ..engine.series import Series

_NO_VALUE = (STATE_UNAVAILABLE, STATE_UNKNOWN)
# These are unknown until they have first been used.
_MISSING = dict.fromkeys(("button", "input_button"), (STATE_UNAVAILABLE,))


def describe_health(coordinator: DynamicStorageCoordinator, may_read: Callable[[str], bool]) -> Row:
    """Return it as JSON types, without the entities that the user may not read."""
    tester = coordinator.tester
    return {
        "prices": _prices(coordinator),
        "inputs": [it for it in _inputs(coordinator) if may_read(it["entity_id"])],
        "history": _span(coordinator.home.load),
        "solar_forecast": _span(coordinator.home.solar_forecast),
        "devices": [_device(it) for it in coordinator.steering.outlets if it.in_use],
        "batteries": [_battery(unit, coordinator) for unit in _units(coordinator)],
        "uses_learnt": coordinator.owner.use_learnt,
        "test": {
            "running": tester.running,
            "finished_at": tester.finished_at and iso(tester.finished_at),
        },
    }


def _prices(coordinator: DynamicStorageCoordinator) -> Row:
    state, provider = coordinator.data, coordinator.prices
    return {
        "source": provider.title,
        "answered_at": provider.answered_at and iso(provider.answered_at),
        "fresh": state.price_health.fresh,
        "problem": state.price_health.problem,
        "span": _span(state.prices.price),
    }


def _span(series: Series) -> Row | None:
    return {"start": iso(series.start[0]), "end": iso(series.end[-1])} if len(series) else None


def _inputs(coordinator: DynamicStorageCoordinator) -> Iterator[Row]:
    """Yield each entity once, under the first role that it has."""
    wiring, units = coordinator.home.wiring, _units(coordinator)
    problems = {it.setup.sensors.level_entity: it.reading.level_problem for it in units}
    owners = {
        source: load.subentry.title
        for load in coordinator.loads.by_id.values()
        for source in sorted(load.config.entity_ids)
    }
    roles: dict[str, Iterable[str]] = {
        "price": sorted(coordinator.prices.entity_ids),
        "level": problems,
        "battery_power": [source for it in units for source in it.setup.sensors.battery_power],
        "battery_energy": wiring.battery,
        "solar": wiring.solar,
        "load": coordinator.settings.home.load,
        "grid": [*wiring.load, *wiring.net_power, *sorted(coordinator.peaks.entity_ids)],
        "peak": coordinator.peaks.peak_entities,
        "car": filter(None, [wiring.car]),
        "device": owners,
        "weather": filter(None, [coordinator.weather.entity_id]),
    }
    seen = set()
    for role, sources in roles.items():
        for source in filter(valid_entity_id, sources):
            if source in seen:
                continue
            seen.add(source)
            state = coordinator.hass.states.get(source)
            missing = state is None or state.state in _MISSING.get(state.domain, _NO_VALUE)
            yield {
                "role": role,
                "name": owners[source] if role == "device" else None,
                "entity_id": source,
                "reported_at": state and iso(state.last_reported_timestamp),
                "problem": "unavailable" if missing else problems.get(source),
            }


def _battery(unit: Unit, coordinator: DynamicStorageCoordinator) -> Row:
    learnt, stated = unit.learning.figures, unit.setup.options
    steps = coordinator.tester.results.get(unit.setup.subentry_id or "", {})
    return {
        "name": _name(unit, coordinator),
        "stated": {
            "capacity_kwh": stated.capacity_kwh,
            "efficiency": stated.efficiency_percent / 100,
            "charge_kw": stated.charge_kw,
            "full": 1.0,
        },
        "learnt": {
            "capacity_kwh": learnt.capacity_kwh,
            "efficiency": learnt.efficiency,
            "charge_kw": max((kw for _, kw in learnt.charge_kw), default=None),
            "full": learnt.full_percent and learnt.full_percent / 100,
        },
        "test": [{"mode": mode, "outcome": step.outcome} for mode, step in steps.items()],
    }


def _units(coordinator: DynamicStorageCoordinator) -> list[Unit]:
    return coordinator.batteries.units if coordinator.settings.has_battery else []


def _name(unit: Unit, coordinator: DynamicStorageCoordinator) -> str:
    return unit.setup.name or coordinator.config_entry.title


def _device(outlet: Outlet) -> Row:
    return {
        "kind": outlet.kind,
        "name": outlet.name,
        "problem": outlet.worker.problem,
        "commands": [_command(it) for it in reversed(outlet.worker.log)],
    }


def _command(logged: dict[str, Any]) -> Row:
    is_forced = logged["mode"] in FORCED and "target_kwh" in logged
    return {
        "at": logged["at"],
        "mode": logged["mode"],
        "power_kw": logged["power_kw"] if is_forced else None,
        "target": logged["target_kwh"] / logged["capacity_kwh"] if is_forced else None,
        "amps": logged.get("amps"),
        "seen": logged["seen"],
        "failed": "error" in logged,
    }
