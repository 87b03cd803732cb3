"""The history of prices on disk. It is before the tariff, which may then change."""

from dataclasses import dataclass
from typing import Any

from ..engine.encoding import Versioned
from ..support.packing import Packed


@dataclass(frozen=True)
class StoredQuotes:
    """One source's final prices, and the record of its hint."""

    source: dict[str, Any]
    """The answers that it is known by."""
    currency: str | None
    attribution: str | None
    price: Packed
    export: Packed
    hint: Packed


@dataclass(frozen=True)
class StoredPrices(Versioned):
    """Each role's source."""

    import_: StoredQuotes
    export: StoredQuotes | None = None
