"""Notes and progress, on standard error so that the result can be piped."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

QUIET_SECONDS = 2
TERMINAL_SECONDS = 0.5
LOG_SECONDS = 10


def say(text: str) -> None:
    """Print a line, with any control characters from a file made harmless."""
    print("".join(c if c.isprintable() else repr(c)[1:-1] for c in text), file=sys.stderr)


def note(text: str) -> None:
    """Tell what was left out or taken for granted."""
    say(f"note: {text}")


@contextmanager
def progress(task: str) -> Iterator[Callable[[float], None]]:
    """Show how far a long run has come: in place on a terminal, else line by line."""
    on_terminal = sys.stderr.isatty()
    began = time.monotonic()
    due, shown = began + QUIET_SECONDS, ""

    def report(done: float) -> None:
        nonlocal due, shown
        if (now := time.monotonic()) < due:
            return
        due = now + (TERMINAL_SECONDS if on_terminal else LOG_SECONDS)
        shown = f"{task}: {done:4.0%} after {now - began:.0f} s"
        print(shown, end="\r" if on_terminal else "\n", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        if on_terminal and shown:
            print(" " * len(shown), end="\r", file=sys.stderr)
