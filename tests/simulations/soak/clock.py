"""Simulated time, and an event loop that runs on it in one thread."""

import asyncio
import heapq
import itertools
import math
import threading
from types import SimpleNamespace

MINUTE = 60
HOUR = 3600
DAY = 86400
# A real timer fires a little late too, and Home Assistant sets one again that is early.
TIMER_LAG_SECONDS = 1e-4
MOST_TURNS_AT_ONE_INSTANT = 20_000


class Clock:
    """UTC epoch seconds, and what is to happen in the home."""

    def __init__(self, now):
        self.now = now
        self._agenda = []
        self._order = itertools.count()

    @property
    def next_at(self):
        return self._agenda[0][0] if self._agenda else math.inf

    def at(self, instant, action, *arguments):
        heapq.heappush(self._agenda, (instant, next(self._order), action, arguments))

    def after(self, seconds, action, *arguments):
        self.at(self.now + seconds, action, *arguments)

    def every(self, seconds, action, offset=0):
        def repeat(instant):
            self.at(instant + seconds, repeat, instant + seconds)
            action()

        first = self.now + (offset - self.now) % seconds
        self.at(first, repeat, first)

    def move_to(self, instant):
        self.now = max(instant, self.now)
        while self.next_at <= self.now:
            _, _, action, arguments = heapq.heappop(self._agenda)
            action(*arguments)


class SpinError(Exception):
    """The loop never comes to rest."""


class Loop(asyncio.BaseEventLoop):
    """Runs only when it is told to. An executor's job takes a time that the seed decides."""

    def __init__(self, clock, rng):
        super().__init__()
        self._clock = clock
        self._rng = rng
        self._booted_at = clock.now - 100
        self._clock_resolution = 1e-7
        self._selector = SimpleNamespace(select=lambda _timeout: ())
        self._thread_id = threading.get_ident()
        asyncio._set_running_loop(self)

    def time(self):
        return self._clock.now - self._booted_at

    def run_in_executor(self, _executor, job, *arguments):
        future = self.create_future()

        def run():
            if future.cancelled():
                return
            try:
                future.set_result(job(*arguments))
            except Exception as error:
                future.set_exception(error)

        self.call_later(self._rng.choice((0.001, 0.01, 0.05)), run)
        return future

    @property
    def next_at(self):
        if not self._scheduled:
            return math.inf
        return self._booted_at + self._scheduled[0].when() + TIMER_LAG_SECONDS

    def settle(self):
        """Do all that does not wait for the clock."""
        for _ in range(MOST_TURNS_AT_ONE_INSTANT):
            if not self._ready and self.next_at > self._clock.now:
                return
            self._run_once()
        raise SpinError

    def postpone(self, instant, seconds):
        """Put off the timers that are set for this instant."""
        for timer in self._scheduled:
            if abs(self._booted_at + timer.when() - instant) < 0.01:
                timer._when += seconds
        heapq.heapify(self._scheduled)

    def abandon(self):
        for task in asyncio.all_tasks(self):
            task.cancel()
        for _ in range(20):
            self._run_once()
        self._thread_id = None
        asyncio._set_running_loop(None)
        self.close()

    def _process_events(self, _events):
        """There are no sockets."""

    def _write_to_self(self):
        """There is no other thread."""
