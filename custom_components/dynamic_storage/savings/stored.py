"""Checks on what comes back from a store."""

import math
from collections.abc import Iterable, Mapping
from typing import Any


def numbers(stored: Iterable[Any], count: int) -> list[float]:
    """Return so many finite numbers. Raises TypeError or ValueError."""
    found = [float(value) for value in stored]
    if len(found) != count or not all(map(math.isfinite, found)):
        raise ValueError(f"expected {count} finite numbers in the savings")
    return found


def check_version(stored: Mapping[str, Any], version: int) -> None:
    """Raise ValueError for a format that this release does not know."""
    if stored["version"] != version:
        raise ValueError(f"unknown version {stored['version']} of the savings")
