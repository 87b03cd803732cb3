"""The two ways in which an answer is sent back: as wrong, or as unlikely."""

from collections.abc import Mapping
from typing import NamedTuple


class RefusedError(Exception):
    """Answers that cannot be right: a translation key for each field at fault."""

    def __init__(self, errors: Mapping[str, str], detail: str = "", **more: str) -> None:
        super().__init__(errors)
        self.errors = errors
        self.shown = {"detail": detail, **more}


class Doubt(NamedTuple):
    """An answer that can hardly be right: the field, the question's key, and what it is about."""

    field: str
    key: str
    detail: str = ""
    usual: str = ""
    """What was expected in its place."""
