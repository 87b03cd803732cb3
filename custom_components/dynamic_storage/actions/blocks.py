"""When within a slot each load is expected to run. The outlook knows only its energy there."""

import math

from ..engine.loads.load import DONE_KWH, Load, Pausable
from ..engine.outlook import ExpectedSlot, Outlook
from ..engine.series import HOUR

FILLED_SHARE = 0.9


def blocks_in(
    slot: ExpectedSlot, outlook: Outlook, loads: tuple[Load, ...], import_limit_kw: float
) -> dict[str, tuple[float, float]]:
    """Return each load's start and end. It starts as early as it may, since ties go that way."""
    blocks = {}
    for load in loads:
        kwh = slot.loads_kwh.get(load.key, 0.0)
        if kwh <= DONE_KWH:
            continue
        start = max(slot.start, outlook.made_at)
        first = outlook.loads[load.key].start
        if first is not None and isinstance(load, Pausable) and load.paused_since:
            first = max(first, math.ceil(load.paused_since + load.least_off))
        if first is not None and start < first < slot.end:
            start = first
        seconds = HOUR * kwh / _mean_kw(load, kwh, slot, import_limit_kw)
        blocks[load.key] = start, min(start + seconds, slot.end)
    return blocks


def is_start_sure(load: Load, outlook: Outlook) -> bool:
    """A slot that a load only tops up from is its dearest, and the first that a new plan drops."""
    slots = [it for it in outlook.slots if it.loads_kwh.get(load.key, 0.0) > DONE_KWH]
    if not slots or not slots[0].price_known:
        return False
    first, *later = slots
    if not (later and isinstance(load, Pausable)):
        return True
    hours = (first.end - max(first.start, outlook.made_at)) / HOUR
    return first.loads_kwh[load.key] >= FILLED_SHARE * load.power_kw * hours


def _mean_kw(load: Load, kwh: float, slot: ExpectedSlot, import_limit_kw: float) -> float:
    """Return its power, as far as a limit, the cap or following the sun does not lower it."""
    if not isinstance(load, Pausable):
        return load.power_kw
    hours = (slot.end - slot.start) / HOUR
    house_kw = (slot.load_kwh - slot.solar_kwh) / hours
    room_kw = import_limit_kw - house_kw
    if slot.cap_kw is not None and not load.at_once:
        room_kw = min(room_kw, slot.cap_kw - house_kw)
    is_mostly_solar = -house_kw * hours >= kwh / 2
    if is_mostly_solar and load.least_kw is not None and not load.at_once:
        room_kw = max(-house_kw, load.least_kw)
    return max(min(load.power_kw, room_kw), kwh / hours)
