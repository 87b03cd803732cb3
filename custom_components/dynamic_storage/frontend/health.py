"""The page's Health view: what goes in, what was sent, and what has been found of the batteries."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from homeassistant.const import STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import State, valid_entity_id
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.translation import async_get_translations

from ..actions.plan import Row, iso
from ..const import DOMAIN
from ..control.calls import is_available
from ..coordinator import DynamicStorageCoordinator
from ..devices.battery.trial import FAULTS
from ..devices.battery.unit import Unit
from ..devices.device import Outlet
from ..engine.bill.solar import SolarLimit
from ..engine.choices import FORCED
from ..engine.series import Series
from ..home.picture.witness import IDLE_KW, STUCK_SECONDS
from ..home.units import KW_PER_UNIT, converted
from ..live.state import Status
from ..support.notices import issue_id

_NO_VALUE = (STATE_UNAVAILABLE, STATE_UNKNOWN)
# These are unknown until they have first been used.
_MISSING = dict.fromkeys(("button", "input_button"), (STATE_UNAVAILABLE,))
_UNWELL = (Status.NO_PRICE, Status.NO_LEVEL, Status.COMMAND_FAILED, Status.ERROR)


async def async_describe_health(
    coordinator: DynamicStorageCoordinator, language: str, may_read: Callable[[str], bool]
) -> Row:
    """Return it as JSON types. The verdict counts entities that the user may not read, too."""
    health = _health(coordinator)
    for notice in health["notices"]:
        titles = await async_get_translations(coordinator.hass, language, "issues", [DOMAIN])
        title = titles.get(f"component.{DOMAIN}.issues.{notice['key']}.title", notice["key"])
        notice["title"] = title.format_map(defaultdict(str, notice.pop("details")))
    health["inputs"] = [it for it in health["inputs"] if may_read(it["entity_id"])]
    for device in health["devices"]:
        device["unavailable"] = list(filter(may_read, device["unavailable"]))
    return health


def _health(coordinator: DynamicStorageCoordinator) -> Row:
    """Return all that is known, and whether all of it is well."""
    tester = coordinator.tester
    outlets = coordinator.steering.outlets
    health = {
        "notices": list(_notices(coordinator)),
        "prices": _prices(coordinator),
        "inputs": list(_inputs(coordinator)),
        "history": _span(coordinator.home.load),
        "solar_forecast": _solar_forecast(coordinator),
        "devices": [_device(it, coordinator) for it in outlets if it.in_use or it.worker.problem],
        "batteries": [_battery(unit, coordinator) for unit in _units(coordinator)],
        "uses_learnt": coordinator.owner.use_learnt,
        "tested_at": tester.finished_at and iso(tester.finished_at),
    }
    return health | {"well": coordinator.data.status not in _UNWELL and not any(_faults(health))}


def _faults(health: Row) -> Iterator[object]:
    """Yield something true for each thing that the view marks as wrong."""
    yield health["notices"]
    yield not health["prices"]["fresh"]
    for part in (health["prices"], health["solar_forecast"], *health["inputs"]):
        yield part and part["problem"]
    for device in health["devices"]:
        yield device["problem"] or device["unavailable"]
    for battery in health["batteries"]:
        yield from (it["is_fault"] for it in battery["test"])


def _notices(coordinator: DynamicStorageCoordinator) -> Iterator[Row]:
    """Yield the entry's repair notices, whoever has raised them."""
    entry = coordinator.config_entry
    lasting = {issue_id(entry, it) for it in coordinator.issues.shown}
    for (domain, its_id), issue in ir.async_get(coordinator.hass).issues.items():
        is_ours = domain == DOMAIN and its_id.startswith(f"{entry.entry_id}_")
        # Ignoring is the only way to end a notice whose problem nothing watches any more.
        is_over = issue.dismissed_version is not None and its_id not in lasting
        if is_ours and issue.active and not is_over:
            yield {
                "key": issue.translation_key,
                "details": issue.translation_placeholders or {},
                "is_warning": issue.severity is ir.IssueSeverity.WARNING,
            }


def _solar_forecast(coordinator: DynamicStorageCoordinator) -> Row | None:
    forecast = coordinator.home.solar_forecast
    if not (span := _span(forecast)):
        return None
    return span | {"problem": "ended" if forecast.end[-1] <= coordinator.data.now else None}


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
    planning = coordinator.settings.planning
    moving_limits = (
        planning.import_limit_entity,
        planning.export_limit_entity,
        planning.dimming_entity,
    )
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
        "limit": filter(None, moving_limits),
        "weather": filter(None, [coordinator.weather.entity_id]),
        "other": coordinator.suspects,
    }
    seen = set()
    for role, sources in roles.items():
        for source in filter(valid_entity_id, sources):
            if source in seen:
                continue
            seen.add(source)
            state = coordinator.hass.states.get(source)
            missing = state is None or state.state in _MISSING.get(state.domain, _NO_VALUE)
            problem = problems.get(source) or coordinator.suspects.get(source)
            if role == "solar" and state and _is_silent(state, coordinator):
                problem = problem or "silent"
            yield {
                "role": role,
                "name": owners[source] if role == "device" else None,
                "entity_id": source,
                "reported_at": state and iso(state.last_reported_timestamp),
                "problem": "unavailable" if missing else problem,
            }


def _is_silent(solar: State, coordinator: DynamicStorageCoordinator) -> bool:
    """Panels that are free to give keep changing, so this needs no second sensor."""
    shines = (converted(solar, KW_PER_UNIT) or 0.0) > IDLE_KW
    is_free = coordinator.limiter.applied is SolarLimit.NONE
    silent_seconds = coordinator.data.now - solar.last_reported_timestamp
    return shines and is_free and silent_seconds > STUCK_SECONDS


def _battery(unit: Unit, coordinator: DynamicStorageCoordinator) -> Row:
    learnt, stated = unit.learning.figures, unit.setup.options
    outcomes = coordinator.tester.outcomes(unit)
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
        "test": [
            {"mode": mode, "outcome": outcome, "is_fault": outcome in FAULTS}
            for mode, outcome in outcomes.items()
        ],
    }


def _units(coordinator: DynamicStorageCoordinator) -> list[Unit]:
    return coordinator.batteries.units if coordinator.settings.has_battery else []


def _name(unit: Unit, coordinator: DynamicStorageCoordinator) -> str:
    return unit.setup.name or coordinator.config_entry.title


def _device(outlet: Outlet, coordinator: DynamicStorageCoordinator) -> Row:
    return {
        "kind": outlet.kind,
        "name": outlet.name,
        "problem": outlet.worker.problem,
        "unavailable": _unavailable(outlet, coordinator),
        "commands": [_command(it) for it in reversed(outlet.worker.log)],
    }


def _unavailable(outlet: Outlet, coordinator: DynamicStorageCoordinator) -> list[str]:
    """Return the entities that its next command would not reach."""
    controls = set(filter(valid_entity_id, outlet.worker.entity_ids))
    gone = sorted(it for it in controls if not is_available(coordinator.hass, it))
    # Some brands offer their other controls only once the first has been set.
    by_profile = [it.controller for it in _units(coordinator) if it.setup.control.profile]
    may_be_locked = outlet.worker in by_profile and len(gone) < len(controls)
    return [] if may_be_locked and not outlet.worker.problem else gone


def _command(logged: dict[str, Any]) -> Row:
    is_forced = logged["mode"] in FORCED and "target_kwh" in logged
    return {
        "at": logged["at"],
        "mode": logged["mode"],
        "power_kw": logged["power_kw"] if is_forced else None,
        "target": logged["target_kwh"] / logged["capacity_kwh"] if is_forced else None,
        "amps": logged.get("amps"),
        # A device may be in that mode all the same, which says nothing of the command.
        "seen": logged["seen"] and "error" not in logged,
        "failed": "error" in logged,
    }
