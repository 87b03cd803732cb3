"""The `charge_by` and `cancel_charge_by` actions."""

from datetime import timedelta

from homeassistant.core import ServiceCall
from homeassistant.util import dt as dt_util

from ..coordinator import DynamicStorageConfigEntry
from ..engine.battery import Mode
from ..live.goals import LevelByTime
from ..support.timing import next_time
from .fields import refusal

MOST_DAYS_AHEAD = 7


async def async_charge_by(entry: DynamicStorageConfigEntry, call: ServiceCall) -> None:
    """Have the plan reach a level by a time, in place of any asked for before."""
    coordinator, now = entry.runtime_data, dt_util.now()
    settings, percent = coordinator.settings, call.data["target_level"]
    deadline = next_time(call.data["time"], now)
    if not (coordinator.control_enabled or settings.control.advice_only):
        raise refusal("charge_by_control_off")
    if Mode.CHARGE not in settings.battery.modes:
        offered = ", ".join(sorted(settings.battery.modes))
        raise refusal("override_mode_not_set_up", mode=Mode.CHARGE.value, modes=offered)
    if percent > (ceiling := settings.battery_options.ceiling_percent):
        raise refusal("charge_by_above_ceiling", ceiling=f"{ceiling:g}")
    if not now < deadline <= now + timedelta(days=MOST_DAYS_AHEAD):
        raise refusal("charge_by_time_out_of_range", days=str(MOST_DAYS_AHEAD))
    coordinator.goals.level = LevelByTime(percent, int(deadline.timestamp()))
    await coordinator.async_plan_again()


async def async_cancel_charge_by(entry: DynamicStorageConfigEntry, call: ServiceCall) -> None:
    """Leave the level to the prices again."""
    entry.runtime_data.goals.level = None
    await entry.runtime_data.async_plan_again()
