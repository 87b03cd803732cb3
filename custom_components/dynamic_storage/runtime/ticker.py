"""A timer for each minute, which goes on when the clock is set back."""

from collections.abc import Callable
from datetime import datetime

from homeassistant.core import HassJob, HomeAssistant, callback
from homeassistant.helpers.event import async_call_later
from homeassistant.util import dt as dt_util

# Price sensors turn over on the minute; by this second they have.
TICK_SECOND = 5


@callback
def async_tick_each_minute(hass: HomeAssistant, action: Callable[[], None]) -> Callable[[], None]:
    """Return a function that stops it. A time pattern would wait for the clock to catch up."""

    def arm() -> Callable[[], None]:
        # A timer that fires a moment early must not fire again for the same minute.
        seconds = 61 - (dt_util.utcnow().timestamp() + 1 - TICK_SECOND) % 60
        return async_call_later(hass, seconds, HassJob(tick, cancel_on_shutdown=True))

    @callback
    def tick(_: datetime) -> None:
        nonlocal cancel
        cancel = arm()
        action()

    cancel = arm()
    return lambda: cancel()
