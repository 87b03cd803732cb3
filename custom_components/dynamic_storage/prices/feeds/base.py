"""What the feeds have in common."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, tzinfo
from typing import ClassVar

from homeassistant.core import HomeAssistant

from ..config import SourceConfig
from ..rows import MINUTE
from ..source import Source
from .http import Client

STALE_SECONDS = 20 * MINUTE
"""How far a real-time feed may fall behind before its estimate is no longer acted on."""


@dataclass(frozen=True)
class Field:
    """A question for the config flow. Its name is a field of SourceConfig."""

    name: str
    required: bool = True
    default: str | None = None
    choices: Mapping[str, str] | None = None
    """Each allowed value with its label."""
    secret: bool = False


class Feed(Source):
    """A service on the web."""

    default_url: ClassVar[str]
    fields: ClassVar[tuple[Field, ...]] = ()
    has_export: ClassVar[bool] = False

    def __init__(self, hass: HomeAssistant, config: SourceConfig) -> None:
        self.config = config
        self.client = Client(hass, config.base_url or self.usual_url(), self.secret_headers())

    def usual_url(self) -> str:
        """Return the address to use when the user has given none."""
        return self.default_url

    def secret_headers(self) -> dict[str, str]:
        """Return the headers that carry the token."""
        return {}


def date_at(instant: float, zone: tzinfo = UTC) -> date:
    """Return the date in a zone at an instant."""
    return datetime.fromtimestamp(instant, zone).date()
