"""The simulated home's past load, as the recorder would hold it."""

from datetime import UTC, datetime
from statistics import fmean

from custom_components.dynamic_storage.engine.series import DAY, HOUR

from .client import Client, wait_for
from .household import ENTITIES, load_kw
from .prices import STEP

HISTORY_DAYS = 35


def hourly_load_kw(start: int) -> float:
    """Return the house's mean draw in the hour from this instant."""
    return fmean(load_kw(instant) for instant in range(start, start + HOUR, STEP))


async def import_load_statistics(client: Client, now: float) -> None:
    """Put the simulated home's past load into the recorder's long-term statistics."""
    this_hour = int(now) // HOUR * HOUR
    starts = range(this_hour - HISTORY_DAYS * DAY, this_hour, HOUR)
    rows = [{"start": _iso(start), "mean": hourly_load_kw(start)} for start in starts]
    metadata = {
        "statistic_id": ENTITIES["load"],
        "source": "recorder",
        "name": None,
        "mean_type": 1,
        "has_sum": False,
        "unit_class": "power",
        "unit_of_measurement": "kW",
    }
    await client.command("recorder/import_statistics", metadata=metadata, stats=rows)
    await wait_for(
        "the recorder to take the load's history",
        lambda: client.command(
            "recorder/statistics_during_period",
            start_time=_iso(starts[-1]),
            statistic_ids=[ENTITIES["load"]],
            period="hour",
        ),
    )


def _iso(instant: int) -> str:
    return datetime.fromtimestamp(instant, UTC).isoformat()
