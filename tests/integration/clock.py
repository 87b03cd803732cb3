"""Home Assistant's event loop on a frozen clock, on which computing takes no time."""

import asyncio
import math

from homeassistant.helpers.singleton import singleton

# Otherwise a timer fires only once its time has passed, not when it is reached.
RESOLUTION_SECONDS = 1e-5


class Loop:
    waits_for_executor = True
    """Turn it off while a job is meant to hang."""

    def __init__(self, loop):
        self._loop, self._jobs = loop, set()
        self._run_in_executor, loop.run_in_executor = loop.run_in_executor, self._track
        loop._clock_resolution = RESOLUTION_SECONDS
        loop.set_debug(False)  # Its stack traces take most of a simulation's time.

    def _track(self, *arguments):
        self._jobs.add(job := self._run_in_executor(*arguments))
        job.add_done_callback(self._jobs.discard)
        return job

    @property
    def _computing(self):
        return self.waits_for_executor and self._jobs

    def seconds_to_next_timer(self):
        timers = (timer.when() for timer in self._loop._scheduled if not timer.cancelled())
        return min(timers, default=math.inf) - self._loop.time() - RESOLUTION_SECONDS / 2

    async def async_settle(self):
        """Let all work finish that does not wait for the clock."""
        quiet_turns = 0
        while quiet_turns < 2:  # What one turn writes to a socket shows in the next.
            await (asyncio.wait(self._jobs) if self._computing else asyncio.sleep(0))
            quiet_turns = 0 if self._computing or self._loop._ready else quiet_turns + 1


@singleton("simulated_loop")
def loop_of(hass):
    return Loop(hass.loop)
