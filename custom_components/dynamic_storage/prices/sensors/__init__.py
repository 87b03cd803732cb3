"""Prices from an entity, in the format of whichever integration it turns out to be from."""

from homeassistant.core import HomeAssistant, State

from ...const import LOGGER
from ..config import SourceConfig
from ..source import Quotes, Source, Update
from .amber import Amber
from .easyenergy import EasyEnergy
from .ekz import Ekz
from .energyzero import EnergyZero
from .entity import PriceEntity
from .entsoe import Entsoe
from .nord_pool import NordPool
from .octopus_energy import OctopusEnergy
from .omie import Omie
from .plain import Sensor
from .price_list import PriceList
from .pvpc import Pvpc
from .tibber import Tibber

_FORMATS: tuple[type[Sensor], ...] = (
    Entsoe,
    OctopusEnergy,
    NordPool,
    Tibber,
    Amber,
    EnergyZero,
    EasyEnergy,
    Omie,
    Ekz,
    Pvpc,
)


def format_of(entity: PriceEntity, config: SourceConfig | None = None) -> Sensor:
    """Return the reader for an entity. What the user has said of its lists comes first."""
    if config and (config.names_a_list or config.list_entity_id):
        return PriceList(entity, config)
    if own := next((it for kind in _FORMATS if (it := kind(entity)).recognised()), None):
        return own
    general = PriceList(entity, config)
    return general if general.recognised() else Sensor(entity)


class EntitySource(Source):
    """Recognises the format afresh at each poll, since an entity may load later than we do."""

    def __init__(self, hass: HomeAssistant, config: SourceConfig) -> None:
        self._entity = PriceEntity(hass, config.entity_id or "", config.unit)
        self.title = self._entity.name
        self._config = config
        self._sensor = Sensor(self._entity)
        self._doubt_logged = False
        self._seen: dict[str, State | None] = {}

    def changed(self) -> bool:
        """Tell whether an entity that the prices were read from has changed."""
        states = self._entity.hass.states
        return any(states.get(entity_id) is not seen for entity_id, seen in self._seen.items())

    async def async_latest(self, held: Quotes, oldest: float, now: float) -> Update:
        """Read the entity."""
        entity = self._entity
        sensor = self._sensor = format_of(entity, self._config)
        self._seen = {each.entity_id: each.state for each in sensor.watched()}
        self.retry_seconds = sensor.retry_seconds
        self.history_span, self.shortest_wait = sensor.history_span, sensor.shortest_wait
        self.currency = sensor.currency or entity.currency or self.currency
        self.attribution = str(entity.attributes.get("attribution", "")) or self.attribution
        try:
            update = await sensor.async_latest(held, oldest, now)
        finally:
            self.title = sensor.title or entity.name
            self.doubt = sensor.doubt
            self.notice = sensor.notice or self.notice
        if self.doubt and not self._doubt_logged:
            self._doubt_logged = True
            LOGGER.warning("A list of prices of %s is not used: %s", entity.entity_id, self.doubt)
        return update

    async def async_published(self, now: float) -> Quotes:
        """Get the coming prices again."""
        return await self._sensor.async_published(now)

    async def async_period(self, since: float, until: float) -> Quotes:
        """Get past prices."""
        return await self._sensor.async_period(since, until)
