"""Unexpected exceptions, kept from stopping the loop that makes the home safe."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..const import LOGGER


class Faults(dict[str, str]):
    """The steps that raised when last tried, each with the type of its exception."""

    def __init__(self, consequence: str = "letting go of the devices") -> None:
        super().__init__()
        self._consequence = consequence

    @contextmanager
    def watch(self, step: str) -> Iterator[None]:
        """Run a step. Its failure is logged once, and counts until it next succeeds."""
        try:
            yield
        except Exception as error:
            if step not in self:
                LOGGER.exception("Unexpected error in %s; %s", step, self._consequence)
            self[step] = type(error).__name__
        else:
            if self.pop(step, None):
                LOGGER.info("Recovered from the error in %s", step)
