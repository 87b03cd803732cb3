"""Prices from an entity, in the format of whichever integration it turns out to be from."""

from homeassistant.core import HomeAssistant, State

from ..config import SourceConfig
from ..source import Quotes, Source, Update
from .amber import Amber
from .easyenergy import EasyEnergy
from .energi_data_service import EnergiDataService
from .energyzero import EnergyZero
from .entity import PriceEntity
from .entsoe import Entsoe
from .epex_spot import EpexSpot
from .frank_energie import FrankEnergie
from .nord_pool import NordPool, NordPoolCustom
from .octopus_energy import OctopusEnergy
from .plain import Sensor
from .tibber import Tibber
from .zonneplan import Zonneplan, ZonneplanLegacy

_FORMATS: tuple[type[Sensor], ...] = (
    NordPoolCustom,
    EnergiDataService,
    Entsoe,
    EpexSpot,
    FrankEnergie,
    Zonneplan,
    ZonneplanLegacy,
    OctopusEnergy,
    NordPool,
    Tibber,
    Amber,
    EnergyZero,
    EasyEnergy,
    Sensor,
)


def format_of(entity: PriceEntity) -> Sensor:
    """Return the reader for an entity."""
    sensors = (kind(entity) for kind in _FORMATS)
    return next(each for each in sensors if each.recognised())


class EntitySource(Source):
    """Recognises the format afresh at each poll, since an entity may load later than we do."""

    title = Sensor.title

    def __init__(self, hass: HomeAssistant, config: SourceConfig) -> None:
        self._entity = PriceEntity(hass, config.entity_id or "", config.unit)
        self._sensor = Sensor(self._entity)
        self._seen: dict[str, State | None] = {}

    def changed(self) -> bool:
        """Tell whether an entity that the prices were read from has changed."""
        states = self._entity.hass.states
        return any(states.get(entity_id) is not seen for entity_id, seen in self._seen.items())

    async def async_latest(self, held: Quotes, oldest: float, now: float) -> Update:
        """Read the entity."""
        entity = self._entity
        sensor = self._sensor = format_of(entity)
        self._seen = {each.entity_id: each.state for each in sensor.watched()}
        self.title, self.retry_seconds = sensor.title, sensor.retry_seconds
        self.history_span, self.shortest_wait = sensor.history_span, sensor.shortest_wait
        self.notice = sensor.notice or self.notice
        self.currency = sensor.currency or entity.currency or self.currency
        self.attribution = str(entity.attributes.get("attribution", "")) or self.attribution
        return await sensor.async_latest(held, oldest, now)

    async def async_published(self, now: float) -> Quotes:
        """Get the coming prices again."""
        return await self._sensor.async_published(now)

    async def async_period(self, since: float, until: float) -> Quotes:
        """Get past prices."""
        return await self._sensor.async_period(since, until)
