"""The `best_start` and `arm_appliance` actions."""

from datetime import datetime, time, timedelta

from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import ServiceCall, ServiceResponse
from homeassistant.helpers import device_registry as dr
from homeassistant.util import dt as dt_util

from ..const import DOMAIN
from ..coordinator import DynamicStorageConfigEntry
from ..devices.loads.appliance import ApplianceLoad
from ..devices.loads.view import MONEY_DECIMALS
from ..engine.loads.expected import best_start
from ..engine.loads.load import Appliance, Load, Pausable
from ..engine.series import DAY, HOUR
from ..support.timing import next_time
from .fields import refusal

MOST_HOURS_AHEAD = 48
# A start in the past means now, unless its year must be a slip.
MOST_DAYS_AGO = 365


def entry_of_device(call: ServiceCall) -> str | None:
    """Return the id of the entry to which the call's device belongs, if it names one."""
    if ATTR_DEVICE_ID not in call.data:
        return None
    keys = _keys_of_device(call)
    for entry in call.hass.config_entries.async_entries(DOMAIN):
        if keys & entry.subentries.keys():
            return entry.entry_id
    raise refusal("not_an_appliance")


async def async_best_start(entry: DynamicStorageConfigEntry, call: ServiceCall) -> ServiceResponse:
    """Return when to start a load that nobody has set up. Without a plan, that is now."""
    coordinator, now = entry.runtime_data, dt_util.now().replace(microsecond=0)
    seconds, kwh = round(call.data["duration"].total_seconds()), call.data["energy"]
    deadline = _ahead(call.data.get("ready_by", now + timedelta(days=1)), now)
    earliest = _earliest(call.data.get("earliest_start", now), now, deadline)
    load: Load = Appliance(__name__, kwh, seconds, deadline, earliest)
    if call.data["can_pause"]:
        load = Pausable(__name__, kwh, deadline, HOUR * kwh / seconds, earliest=earliest)
    start, end, in_time = earliest, earliest + seconds, earliest + seconds <= deadline
    costs: list[float | None] = [None, None]
    certain = False
    if plan := coordinator.data.plan:
        best = await call.hass.async_add_executor_job(best_start, plan, load, now.timestamp())
        start, end, in_time, certain = (
            best.start or start,
            best.end or end,
            best.in_time,
            best.certain,
        )
        costs = [round(it, MONEY_DECIMALS) for it in (best.cost, best.cost_at_once)]
    return {
        "start": dt_util.as_local(dt_util.utc_from_timestamp(start)).isoformat(),
        "end": dt_util.as_local(dt_util.utc_from_timestamp(end)).isoformat(),
        "in_time": bool(in_time),
        "planned": plan is not None,
        "certain": bool(certain),
        "cost": costs[0],
        "cost_at_once": costs[1],
        "currency": coordinator.currency,
    }


async def async_arm_appliance(entry: DynamicStorageConfigEntry, call: ServiceCall) -> None:
    """Have an appliance started once, at the best time."""
    coordinator, now = entry.runtime_data, dt_util.now()
    load = next(filter(None, map(coordinator.loads.by_id.get, _keys_of_device(call))), None)
    if not isinstance(load, ApplianceLoad):
        raise refusal("not_an_appliance")
    if not coordinator.control_enabled:
        raise refusal("arm_control_off")
    if load.started:
        raise refusal("appliance_running")
    ready_by, duration = call.data.get("ready_by"), call.data.get("duration")
    deadline = None if ready_by is None else _ahead(ready_by, now)
    seconds = duration and round(duration.total_seconds())
    load.arm(now.timestamp(), deadline, seconds, call.data.get("energy"))
    await coordinator.async_loads_changed()


def _keys_of_device(call: ServiceCall) -> set[str]:
    device = dr.async_get(call.hass).async_get(call.data[ATTR_DEVICE_ID])
    return {key for domain, key, *_ in device.identifiers if domain == DOMAIN} if device else set()


def _earliest(given: time | datetime, now: datetime, deadline: int) -> int:
    start = next_time(given, now).timestamp()
    if not -MOST_DAYS_AGO * DAY <= start - now.timestamp() <= MOST_HOURS_AHEAD * HOUR:
        raise refusal("earliest_start_out_of_range", hours=str(MOST_HOURS_AHEAD))
    # A time of day that comes after the deadline has passed already.
    if isinstance(given, time) and start > deadline:
        return int(now.timestamp())
    return int(max(start, now.timestamp()))


def _ahead(given: time | datetime, now: datetime) -> int:
    deadline = next_time(given, now).timestamp()
    if not 0 < deadline - now.timestamp() <= MOST_HOURS_AHEAD * HOUR:
        raise refusal("ready_by_out_of_range", hours=str(MOST_HOURS_AHEAD))
    return int(deadline)
