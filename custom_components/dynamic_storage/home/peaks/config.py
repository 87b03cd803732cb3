"""The entry's peak charges, and the sensors that the owner chose for them."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Self

from ...engine.bill.charges import PeakCharge


class Kind(StrEnum):
    """The form in which a charge was typed, and is changed."""

    NORWAY = "norway"
    FLANDERS = "flanders"
    WINDOW = "window"
    CUSTOM = "custom"


@dataclass(frozen=True)
class PeakConfig:
    """Sensors that are left out are found, where there are any."""

    charges: tuple[PeakCharge, ...] = ()
    kinds: tuple[Kind, ...] = ()
    """One for each charge."""
    meter_entities: tuple[str, ...] = ()
    """The grid's power, its import registers, or both. Several of a kind add up."""
    export_is_positive: bool = False
    peak_entities: tuple[str, ...] = ()
    """The month's highest peaks as the meter keeps them, each of another day."""

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """Read what `as_dict` wrote; what is left out takes its default."""
        rows = [dict(it) for it in stored.get("charges", ())]
        kinds = tuple(Kind(it.pop("kind", Kind.CUSTOM)) for it in rows)
        return cls(
            tuple(map(PeakCharge.from_dict, rows)),
            kinds,
            tuple(stored.get("meter_entities", ())),
            bool(stored.get("export_is_positive")),
            tuple(stored.get("peak_entities", ())),
        )

    def as_dict(self) -> dict[str, Any]:
        """Return the configuration as JSON types."""
        pairs = zip(self.kinds, self.charges, strict=True)
        return {
            "charges": [{"kind": kind.value, **charge.as_dict()} for kind, charge in pairs],
            "meter_entities": list(self.meter_entities),
            "export_is_positive": self.export_is_positive,
            "peak_entities": list(self.peak_entities),
        }
