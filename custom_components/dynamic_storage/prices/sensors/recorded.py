"""A price sensor's past, from the recorder."""

import math

import numpy as np
from homeassistant.components.recorder import history, statistics
from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT
from homeassistant.helpers.recorder import DATA_INSTANCE, get_instance
from homeassistant.util import dt as dt_util
from sqlalchemy.exc import SQLAlchemyError

from ...engine.series import DAY, HOUR, Series
from ..errors import PriceError, Problem
from ..rows import from_spans, number, runs
from .entity import PriceEntity
from .runs import STEP, longest_credible_run

# Enough of the sensor's habits to see whether it stuck during the period asked for.
_CONTEXT = 2 * DAY


async def async_recorded(entity: PriceEntity, since: float, until: float) -> Series:
    """Return the sensor's states, and its hourly statistics where those have been purged."""
    if DATA_INSTANCE not in entity.hass.data:
        return Series()
    try:
        return await get_instance(entity.hass).async_add_executor_job(
            _read, entity, entity.scale(), since - _CONTEXT, until
        )
    except SQLAlchemyError as error:
        raise PriceError(Problem.BAD_REPLY, "recorder") from error


def _read(entity: PriceEntity, scale: float, since: float, until: float) -> Series:
    past = _statistics(entity, scale, since, until).merged(_states(entity, scale, since, until))
    # A value that lasts too long is a stuck sensor, or the time that Home Assistant was off.
    joined = runs(past)
    stuck = joined.end - joined.start > longest_credible_run(past)
    return Series(joined.start, np.where(stuck, joined.start + HOUR, joined.end), joined.value)


def _states(entity: PriceEntity, scale: float, since: float, until: float) -> Series:
    start, end = map(dt_util.utc_from_timestamp, (since, until))
    found = history.state_changes_during_period(entity.hass, start, end, entity.entity_id)
    states = found.get(entity.entity_id, [])
    edges = [state.last_changed.timestamp() // STEP * STEP for state in states] + [until]
    prices = (
        number(state.state)
        * (entity.scale_of(state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)) or scale)
        for state in states
    )
    return from_spans(zip(edges[:-1], edges[1:], prices, strict=True))


def _statistics(entity: PriceEntity, scale: float, since: float, until: float) -> Series:
    hass, ids = entity.hass, {entity.entity_id}
    if not (metadata := statistics.get_metadata(hass, statistic_ids=ids)):
        return Series()
    start, end = map(dt_util.utc_from_timestamp, (since, until))
    found = statistics.statistics_during_period(
        hass, start, end, ids, "hour", None, {"mean", "state"}
    )
    spans = []
    for row in found.get(entity.entity_id, []):
        # A sensor of the class `total` has no mean, only the hour's last value.
        mean = number(row.get("mean"))
        spans.append(
            (row["start"], row["end"], number(row.get("state")) if math.isnan(mean) else mean)
        )
    unit = metadata[entity.entity_id][1]["unit_of_measurement"]
    return from_spans(spans, entity.scale_of(unit) or scale)
