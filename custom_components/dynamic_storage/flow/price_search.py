"""Find the price sensor that an owner would choose, among the many that integrations offer."""

import re

from homeassistant.core import HomeAssistant

from ..const import DOMAIN
from ..home.units import unit_of
from ..prices.sensors import format_of
from ..prices.sensors.entity import PriceEntity
from ..prices.sensors.plain import Sensor
from ..prices.units import unit_scale


def _words(*words: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])({'|'.join(words)})(?![a-z])")


_EXPORT = _words("export", "feed.?in", "return", "injection", "einspeise\\w*", "teruglever\\w*")
_OTHER_GOODS = _words("gas", "controlled.load")
_NOT_NOW = _words(
    *("next", "previous", "last", "tomorrow", "yesterday"),
    *("min", "max", "lowest", "highest", "avg", "average", "mean", "median"),
)
_WITH_FEES = _words("all.?in", "total")


def find_prices(hass: HomeAssistant) -> tuple[str | None, str | None]:
    """Return the likeliest sensors for import and, from the same integration, for export."""
    ranked: list[tuple[tuple[bool, ...], str, bool, str | None]] = []
    for state in hass.states.async_all("sensor"):
        if not unit_scale(unit_of(state)):
            continue
        sensor = format_of(PriceEntity(hass, state.entity_id))
        entity = sensor.current() or sensor.entity
        entry = entity.entry
        name = f"{entity.entity_id} {entry.unique_id if entry else ''}".lower()
        is_plain, is_now = type(sensor) is Sensor, not _NOT_NOW.search(name)
        if (entry and entry.platform == DOMAIN) or _OTHER_GOODS.search(name) or not entity.state:
            continue
        if is_now or not is_plain:
            rank = is_plain, not is_now, not _WITH_FEES.search(name)
            is_export = bool(_EXPORT.search(name))
            ranked.append((rank, entity.entity_id, is_export, entity.config_entry_id))
    ranked.sort(key=lambda it: it[:2])
    buying = [(entity_id, origin) for _, entity_id, is_export, origin in ranked if not is_export]
    if not buying:
        return None, None
    price, origin = buying[0]
    selling = (it for _, it, is_export, own in ranked if is_export and own and own == origin)
    return price, next(selling, None)
