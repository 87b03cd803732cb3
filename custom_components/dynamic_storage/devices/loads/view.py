"""A load as its entities, the card and the diagnostics show it."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any, Self

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from ...engine.loads.load import ExpectedLoad, Pausable
from ...engine.loads.reasons import LoadReason
from ...engine.outlook import Outlook
from .config import UNITS, Need
from .flexible import FlexibleLoad
from .loads import AnyLoad, Loads

MONEY_DECIMALS = 3


@dataclass(frozen=True)
class LoadView:
    """Rounded, to spare the recorder a row for each digit. None is unknown."""

    status: str
    reason: str
    ready_by: datetime | None
    next_start: datetime | None
    expected_end: datetime | None
    in_time: bool
    missing_kwh: float | None
    delivered_kwh: float | None
    power_kw: float
    expected_cost: float | None
    cost_at_once: float | None
    saved: float

    @classmethod
    def of(cls, load: AnyLoad, outlook: Outlook | None) -> Self:
        """Return a load's view. The outlook counts only while a plan decides on the load."""
        run, missing_kwh = load.run, load.missing_kwh
        expected = outlook.loads.get(load.key) if outlook and load.decision else None
        waits = not (load.decision and load.decision.run)
        start, reason = _start_and_reason(load, expected)
        return cls(
            load.status.value,
            reason.value,
            _time(run.deadline if run else None),
            _time(start) if waits else None,
            _time(expected.end if expected else None),
            load.in_time and (expected is None or expected.in_time),
            _rounded(missing_kwh, 1),
            _rounded(run.kwh if run else None, 1),
            round(load.power_kw, 2),
            0.0
            if missing_kwh == 0
            else _rounded(expected.cost if expected else None, MONEY_DECIMALS),
            _rounded(expected.cost_at_once if expected else None, MONEY_DECIMALS),
            round(load.account.saved, MONEY_DECIMALS),
        )

    def as_dict(self) -> dict[str, Any]:
        """Return it as JSON types."""
        return {
            name: it.isoformat() if isinstance(it, datetime) else it
            for name, it in vars(self).items()
        }


def describe(hass: HomeAssistant, loads: Loads, outlook: Outlook | None) -> list[dict[str, Any]]:
    """Return each load with the entities that steer it, as JSON types."""
    described = []
    for key, load in loads.by_id.items():
        amount = unit = None
        if isinstance(load, FlexibleLoad):
            amount, unit = load.amount, UNITS[Need(load.config.need)]
        entities = {
            it.unique_id.removeprefix(f"{key}_"): it.entity_id
            for it in er.async_entries_for_config_entry(er.async_get(hass), loads.entry_id)
            if it.config_subentry_id == key and not it.disabled
        }
        names = {"id": key, "name": load.subentry.title, "kind": load.subentry.subentry_type}
        view = LoadView.of(load, outlook).as_dict()
        described.append(names | view | {"amount": amount, "unit": unit, "entities": entities})
    return described


def _start_and_reason(load: AnyLoad, expected: ExpectedLoad | None) -> tuple[float | None, StrEnum]:
    """A least time off puts a start off, and explains no wait that goes on beyond it."""
    start = expected.start if expected else None
    planned = load.planned(0.0) if load.reason is LoadReason.LEAST_OFF else None
    if not (expected and isinstance(planned, Pausable) and planned.paused_since):
        return start, load.reason
    rested_at = planned.paused_since + planned.least_off
    if start is not None and start <= rested_at:
        return rested_at, load.reason
    return start, LoadReason.WAITING


def _time(instant: float | None) -> datetime | None:
    """In whole minutes, or the entity would change with each decision."""
    return None if instant is None else dt_util.utc_from_timestamp(instant // 60 * 60)


def _rounded(value: float | None, decimals: int) -> float | None:
    return None if value is None else round(value, decimals)
