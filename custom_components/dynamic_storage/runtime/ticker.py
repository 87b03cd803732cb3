"""A timer for each minute, which goes on when the clock is set back."""

from collections.abc import Callable
from datetime import datetime

from homeassistant.core import HassJob, HomeAssistant, callback
from homeassistant.helpers.event import async_call_later
from homeassistant.util import dt as dt_util

# Price sensors turn over on the minute; by this second they have.
TICK_SECOND = 5


class Ticker:
    """Calls an action until stopped. A time pattern would wait for the clock to catch up."""

    def __init__(self, hass: HomeAssistant, action: Callable[[], None]) -> None:
        self._hass = hass
        self._action = action
        self._cancel = self._arm()

    @callback
    def stop(self) -> None:
        """Call the action no more."""
        self._cancel()

    def _arm(self) -> Callable[[], None]:
        # A timer that fires a moment early must not fire again for the same minute.
        seconds = 61 - (dt_util.utcnow().timestamp() + 1 - TICK_SECOND) % 60
        return async_call_later(self._hass, seconds, HassJob(self._tick, cancel_on_shutdown=True))

    @callback
    def _tick(self, _: datetime) -> None:
        self._cancel = self._arm()
        self._action()
