"""Failures of what the home can do without."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..const import LOGGER


class Troubles:
    """Logs each failure once, and again only after a success."""

    def __init__(self) -> None:
        self._failing: set[str] = set()

    @contextmanager
    def tolerating(self, what: str) -> Iterator[None]:
        """Go on without something that cannot be read."""
        try:
            yield
        except Exception as error:  # Databases and other integrations can raise anything.
            if what not in self._failing:
                LOGGER.warning("Could not read %s: %r", what, error)
            self._failing.add(what)
        else:
            self._failing.discard(what)
