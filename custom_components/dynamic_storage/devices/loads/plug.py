"""A "Plugged in" entity that goes off with our own pause, or is lost for good."""

import math

from ...engine.series import HOUR
from .config import FlexibleConfig
from .sensors import SLOWEST_REPORT_SECONDS, Sensors

# An entity that goes off so soon after our pause took effect may only be showing that pause.
ECHO_SECONDS = 45
SLOW_ECHO_SECONDS = SLOWEST_REPORT_SECONDS + 60
LOST_SECONDS = 2 * HOUR


class Plug:
    """While our pause hides the car, the run goes on. The next start shows whether it is there."""

    def __init__(self, config: FlexibleConfig, sensors: Sensors) -> None:
        self.is_hidden = False
        self.has_new_car = False
        """The entity came on under a pause that seemed to hide the last one: it had left."""
        self._config = config
        self._sensors = sensors
        self._shown: bool | None = None
        self._echo_seconds = ECHO_SECONDS
        self._on_at = self._paused_at = self._hidden_at = -math.inf
        self._suspected_at = -math.inf
        """When it last went off a while after a pause."""
        self._lost_since: float | None = None

    @property
    def present(self) -> bool | None:
        """Whether the car is here."""
        if self.is_hidden and self._sensors.at_home is not False:
            return None
        return self._sensors.present

    @property
    def is_lost(self) -> bool:
        """Whether the entity shows nothing."""
        return self._lost_since is not None

    def is_lost_for_good(self, since: float, now: float) -> bool:
        """Tell whether the entity has shown nothing for hours, counting from an instant."""
        return self._lost_since is not None and now >= max(self._lost_since, since) + LOST_SECONDS

    def observe(self, now: float, *, is_paused: bool, was_on: bool) -> None:
        """Look at the entity. `was_on` is whether the load was on until now."""
        config = self._config
        if not config.present_entity:
            return
        shown = self._sensors.shows(config.present_entity, config.present_states)
        self._lost_since = (self._lost_since or now) if shown is None else None
        self._on_at = now if was_on else self._on_at
        self._paused_at = now if is_paused else self._paused_at
        self.has_new_car = False
        if shown:
            self._came_on(now, is_paused=is_paused)
        elif shown is False and self._shown and is_paused:
            self._went_off(now)
        elif self.is_hidden and now - self._paused_at > max(self._echo_seconds, 4 * ECHO_SECONDS):
            self.is_hidden = False
        self._shown = self._shown if shown is None else shown

    def _came_on(self, now: float, *, is_paused: bool) -> None:
        if self._shown is False and now - self._suspected_at <= SLOW_ECHO_SECONDS:
            self._echo_seconds = SLOW_ECHO_SECONDS  # It is back as soon as it was set free.
        if self.is_hidden and self._shown is False:
            self.has_new_car = is_paused and now - self._hidden_at > SLOW_ECHO_SECONDS
        self.is_hidden = False

    def _went_off(self, now: float) -> None:
        if now - self._on_at <= self._echo_seconds:
            self.is_hidden = True
            self._hidden_at = now
        elif now - self._on_at <= SLOW_ECHO_SECONDS:
            self._suspected_at = now
