"""Where an entry's prices come from."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from typing import Any, Self

from .units import PriceUnit


class SourceKind(StrEnum):
    """An entity in Home Assistant, a tariff typed in, or a feed that is asked directly."""

    ENTITY = "entity"
    MANUAL = "manual"
    COMED = "comed"
    OCTOPUS = "octopus"
    ENERGY_CHARTS = "energy_charts"
    AWATTAR = "awattar"
    AMBER = "amber"
    AESO = "aeso"


class ListKind(StrEnum):
    """What the prices in a list are worth."""

    BINDING = "binding"
    HINT = "hint"


_KINDS = {"kind": SourceKind, "unit": PriceUnit, "list_unit": PriceUnit, "list_kind": ListKind}


@dataclass(frozen=True)
class SourceConfig:
    """The user's answers about the source. Each feed's `fields` say which it needs."""

    kind: SourceKind
    entity_id: str | None = None
    unit: PriceUnit | None = None
    """Overrides the entity's own unit."""
    region: str | None = None
    product: str | None = None
    export_product: str | None = None
    site_id: str | None = None
    token: str | None = field(default=None, repr=False)
    base_url: str | None = field(default=None, repr=False)
    list_entity_id: str | None = None
    """A second entity, with later prices."""
    list_attributes: str | None = None
    """Their names, with commas between."""
    list_field: str | None = None
    list_unit: PriceUnit | None = None
    list_kind: ListKind | None = None

    @property
    def names_a_list(self) -> bool:
        """Whether the user has said how to read the entity's lists."""
        return bool(self.list_attributes or self.list_field or self.list_kind)

    @property
    def identity(self) -> dict[str, str]:
        """The answers that a stored history is known by."""
        return replace(self, token=None, export_product=None).as_dict()

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Read a config entry's data. Blank answers count as not given."""
        given = {key: text for key, value in data.items() if (text := str(value or "").strip())}
        read: dict[str, Any] = {key: _KINDS.get(key, str)(text) for key, text in given.items()}
        return cls(**read)

    def as_dict(self) -> dict[str, str]:
        """Return the answers that were given, as JSON types."""
        return {key: str(value) for key, value in asdict(self).items() if value is not None}
