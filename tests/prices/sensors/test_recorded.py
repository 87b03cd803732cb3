"""History from a real recorder."""

from unittest.mock import patch

import pytest
from homeassistant.components.recorder.models import StatisticMeanType
from homeassistant.components.recorder.statistics import async_import_statistics
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)
from sqlalchemy.exc import OperationalError

from ..common import DAY, HOUR, MIDNIGHT, MINUTE, NOW, market, show, utc

pytestmark = pytest.mark.usefixtures("recorder_mock")


async def record(hass, freezer, starts, price=market, **options):
    for start in starts:
        freezer.move_to(utc(start + 2))
        show(hass, price(start), **options)
    await async_wait_recording_done(hass)


async def test_an_empty_recorder_gives_no_history(hass, follow):
    show(hass, 0.2)
    entry = await follow().update()
    assert entry.prices.price.start.tolist() == [MIDNIGHT + 10 * HOUR]


async def test_past_states_are_read_in_the_unit_they_had(hass, follow, freezer):
    hours = range(MIDNIGHT - DAY, MIDNIGHT, HOUR)
    await record(hass, freezer, hours, lambda start: market(start) * 1000, unit="EUR/MWh")
    await record(hass, freezer, range(MIDNIGHT, NOW, HOUR))
    entry = await follow().update()
    assert entry.wrong_hours(MIDNIGHT - DAY, NOW) == []
    assert entry.prices.price.start[0] == MIDNIGHT - DAY


async def test_quarter_hours_are_known_as_such_from_the_first_update(hass, follow, freezer):
    await record(hass, freezer, range(MIDNIGHT, NOW, 15 * MINUTE), lambda start: market(start * 4))
    entry = await follow().update()
    assert entry.prices.slot_seconds == 15 * MINUTE
    assert entry.prices.price.end[-1] == NOW + 13 * MINUTE


@pytest.mark.parametrize("column", ["mean", "state"])
async def test_purged_days_come_from_the_hourly_statistics(hass, follow, column):
    metadata = {
        "statistic_id": "sensor.price",
        "source": "recorder",
        "name": None,
        "unit_of_measurement": "c/kWh",
        "unit_class": None,
        "has_sum": column == "state",
        "mean_type": StatisticMeanType.NONE if column == "state" else StatisticMeanType.ARITHMETIC,
    }
    hours = range(MIDNIGHT - 20 * DAY, MIDNIGHT, HOUR)
    rows = [{"start": utc(hour), column: market(hour) * 100} for hour in hours]
    async_import_statistics(hass, metadata, rows)
    show(hass, 0.2)
    await async_wait_recording_done(hass)
    entry = await follow(days=28).update()
    assert entry.wrong_hours(hours[0], MIDNIGHT) == []


async def test_time_switched_off_or_unavailable_stays_a_gap(hass, follow, freezer):
    await record(hass, freezer, range(MIDNIGHT - 3 * DAY, MIDNIGHT - DAY, HOUR))
    await record(
        hass,
        freezer,
        range(MIDNIGHT, NOW, HOUR),
        lambda start: "unavailable" if start == MIDNIGHT + HOUR else market(start),
    )
    entry = await follow().update()
    assert len(entry.prices.price.between(MIDNIGHT - DAY, MIDNIGHT)) == 0
    assert len(entry.wrong_hours(MIDNIGHT - 3 * DAY, NOW)) == 25


async def test_a_database_error_only_delays_the_history(hass, follow, freezer):
    await record(hass, freezer, range(MIDNIGHT, NOW, HOUR))
    locked = OperationalError("", None, OSError("locked"))
    with patch("homeassistant.components.recorder.statistics.get_metadata", side_effect=locked):
        entry = await follow().update()
    assert entry.health.problem is None
    assert len(entry.wrong_hours(MIDNIGHT, NOW)) == 10
    await entry.run(10 * MINUTE)
    assert entry.wrong_hours(MIDNIGHT, NOW) == []


@pytest.mark.parametrize(("state", "backfilled"), [(market, True), (lambda _: 0.5, False)])
async def test_a_list_sensors_past_counts_only_if_its_state_is_the_listed_price(
    hass, follow, freezer, state, backfilled
):
    today = {utc(hour).isoformat(): market(hour) for hour in range(MIDNIGHT, MIDNIGHT + DAY, HOUR)}
    for hour in range(MIDNIGHT - 2 * HOUR, NOW, HOUR):
        freezer.move_to(utc(hour))
        show(hass, state(hour), prices=today)
    await async_wait_recording_done(hass)
    entry = await follow().update()
    assert entry.price_now == market(NOW)
    assert entry.prices.price.at(MIDNIGHT - 1) == (market(MIDNIGHT - 1) if backfilled else None)
