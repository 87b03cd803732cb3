"""A clock that skips ahead whenever Home Assistant only waits, so that no poll is shortened."""

from contextlib import contextmanager
from datetime import UTC, datetime
from unittest.mock import patch

from freezegun import freeze_time

# Libraries remember the time of their last request from one check to the next.
_CALENDAR = [datetime.now(UTC)]


@contextmanager
def skipping_clock(loop):
    """Time stands still while a thread works. On loopback, what was sent has already arrived."""
    select, run_in_executor, jobs = loop._selector.select, loop.run_in_executor, set()
    now = loop.time()

    def run_and_note(*arguments):
        jobs.add(job := run_in_executor(*arguments))
        job.add_done_callback(jobs.discard)
        return job

    def select_or_skip(timeout):
        nonlocal now
        if jobs or not timeout:
            return select(0 if timeout == 0 else 0.05)
        if not (events := select(0)):
            now += timeout
            clock.tick(timeout + 1e-6)
        return events

    with (
        freeze_time(_CALENDAR[-1]) as clock,
        patch.object(loop, "time", lambda: now),
        patch.object(loop, "run_in_executor", run_and_note),
        patch.object(loop._selector, "select", select_or_skip),
    ):
        try:
            yield
        finally:
            _CALENDAR.append(clock())
