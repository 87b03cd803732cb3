"""The entry's answers about solar: how it can be held back, and what limits its export."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import Any, Self

from ...engine.bill.solar import SolarLimit


class LimitMethod(StrEnum):
    """The ways to hold solar back."""

    ADVICE = "advice"
    PROFILE = "profile"
    ENTITIES = "entities"
    ACTIONS = "actions"


@dataclass(frozen=True)
class SolarConfig:
    """The fields of the other ways are ignored."""

    method: LimitMethod = LimitMethod.ADVICE
    export_entity: str | None = None
    """A number that limits the export, or a switch that allows it."""
    export_on_limits: bool = False
    """That switch is on to stop the export."""
    production_entity: str | None = None
    """The same for all that the panels give."""
    production_on_limits: bool = False
    actions: Mapping[SolarLimit, list[dict[str, Any]]] = field(default_factory=dict)

    inverter_limit_kw: float | None = None
    export_solar_only: bool = False

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """Read what `as_dict` wrote; what is left out or empty takes its default."""
        values = dict(stored)
        values["method"] = LimitMethod(values.get("method", LimitMethod.ADVICE))
        values["actions"] = {
            SolarLimit(limit): how for limit, how in values.get("actions", {}).items() if how
        }
        return cls(**values)

    def as_dict(self) -> dict[str, Any]:
        """Return the configuration as JSON types."""
        actions = {limit.value: how for limit, how in self.actions.items()}
        return asdict(self) | {"method": self.method.value, "actions": actions}
