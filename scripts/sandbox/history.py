"""The simulated home's past load and solar, as the recorder would hold it."""

from collections.abc import Callable
from datetime import UTC, datetime
from statistics import fmean

from custom_components.dynamic_storage.engine.series import DAY, HOUR

from .client import Client, wait_for
from .household import ENTITIES
from .prices import STEP

HISTORY_DAYS = 35


def hourly_mean(kw_at: Callable[[float], float], start: int) -> float:
    """Return the mean power in the hour from this instant."""
    return fmean(kw_at(instant) for instant in range(start, start + HOUR, STEP))


async def import_statistics(
    client: Client, name: str, kw_at: Callable[[float], float], now: float
) -> None:
    """Put one of the simulated home's past powers into the recorder's long-term statistics."""
    this_hour = int(now) // HOUR * HOUR
    starts = range(this_hour - HISTORY_DAYS * DAY, this_hour, HOUR)
    rows = [{"start": _iso(start), "mean": hourly_mean(kw_at, start)} for start in starts]
    metadata = {
        "statistic_id": ENTITIES[name],
        "source": "recorder",
        "name": None,
        "mean_type": 1,
        "has_sum": False,
        "unit_class": "power",
        "unit_of_measurement": "kW",
    }
    await client.command("recorder/import_statistics", metadata=metadata, stats=rows)
    await wait_for(
        f"the recorder to take the history of {name}",
        lambda: client.command(
            "recorder/statistics_during_period",
            start_time=_iso(starts[-1]),
            statistic_ids=[ENTITIES[name]],
            period="hour",
        ),
    )


def _iso(instant: int) -> str:
    return datetime.fromtimestamp(instant, UTC).isoformat()
