"""Each mode's best level to stop at, and what choosing it is expected to be worth."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum

from .battery import NORMAL_MODE, Mode
from .inputs import Moment, Settings
from .physics import advance, taken_kwh
from .plan import Plan
from .series import HOUR

ROUNDING = 1e-5
"""Of the typical price: differences below this are the curve's rounding, not a reason to act."""

RESTING = (Mode.HOLD, Mode.IDLE)
FORCED = (Mode.CHARGE, Mode.EXPORT)

LEAST_POWER_KW = 0.2


@dataclass(frozen=True)
class Choice:
    """A mode, where it stops, and for charge and export how fast it goes."""

    mode: Mode
    target_kwh: float
    power_kw: float | None = None
    gentle: bool = False
    """A charge at just the power at which solar would otherwise be lost."""


class Reason(StrEnum):
    """Why a mode was chosen."""

    CHEAP = "cheap"
    DEAR = "dear"
    SAVING_FOR_LATER = "saving_for_later"
    TARGET_REACHED = "target_reached"
    EMPTY = "empty"
    FULL = "full"
    STORING_SOLAR = "storing_solar"
    SELLING_SOLAR = "selling_solar"
    EXPORT_PAYS = "export_pays"
    CAR_CHARGING = "car_charging"
    GRID_LIMIT = "grid_limit"
    NORMAL_MODE = "normal_mode"
    OVERRIDE = "override"
    LEVEL_BY_TIME = "level_by_time"
    FULL_CHARGE = "full_charge"
    PEAK_CAP = "peak_cap"
    """A charge is slowed or paused to stay under the cap."""
    PEAK_SHAVING = "peak_shaving"
    OTHER_BATTERY = "other_battery"
    """It rests, since it would feed one that is out of hand, or be fed by it."""


@dataclass(frozen=True)
class Decision:
    """What the battery should do until the slot ends or the target is reached."""

    mode: Mode
    target_kwh: float
    """Where charging stops, or the floor for discharge and export; otherwise the level."""
    power_kw: float | None
    """For charge and export, unless the power is unlimited."""
    reason: Reason
    slot_start: int
    slot_end: int
    stored_value: float | None = None
    """What a stored kWh is worth at this level."""
    charge_below_price: float | None = None
    discharge_above_price: float | None = None
    basis: str = ""
    """What the choice rested on. While that holds, the mode changes only by ending."""
    basis_price: float = 0.0
    ended: tuple[Mode, ...] = ()
    """The modes that have ended on this basis, and stay ended."""
    paused: Choice | None = None
    """The charge or export that goes on as soon as the grid's limit leaves room for it."""
    review_at: float | None = None
    """When a peak cap calls for a new decision, even if no reading changes."""
    uncapped: Decision | None = None
    """Under a peak cap: the decision by prices alone, from which the next one follows."""
    gentle: bool = False
    """As in `Choice`."""
    charges_begun: tuple[float, ...] = ()
    """The prices at which charges began, for as long as the price has stayed near each."""


def resting_mode(modes: Collection[Mode]) -> Mode:
    """Return the mode that best keeps the level once a target is reached."""
    return Mode.HOLD if Mode.HOLD in modes else Mode.IDLE if Mode.IDLE in modes else NORMAL_MODE


def allowed_power(settings: Settings, moment: Moment, mode: Mode) -> float:
    """Return the power at which charging or exporting keeps to the grid's limit, or 0."""
    battery, grid = settings.battery, settings.grid
    if mode is Mode.CHARGE:
        full, limit, way = battery.charge_kw, grid.import_limit_kw, 1
    else:
        full, limit, way = battery.discharge_kw, grid.export_limit_kw, -1
    if moment.net_load_kw is None:
        # A forecast is no guard for a fuse.
        return full if math.isinf(limit) else 0.0
    room = limit - way * moment.net_load_kw
    if room >= full:
        return full
    if not battery.power_settable or room < LEAST_POWER_KW:
        return 0.0
    return math.floor(room * 10 + 1e-9) / 10


def export_floor(settings: Settings, moment: Moment) -> float:
    """Return the level below which nothing may be exported."""
    bought_kwh = moment.bought_kwh if settings.grid.export_solar_only else 0.0
    return min(settings.battery.reserve_kwh + bought_kwh, settings.battery.capacity_kwh)


def choices(plan: Plan, moment: Moment, discount: float = 0.0) -> dict[Mode, Choice]:
    """Return the battery's modes that are of use now, each with its target.

    A charge or export that a grid limit leaves no room for is given as it would be without one.
    `discount` is taken off the price of charging.
    """
    battery, level = plan.settings.battery, moment.level_kwh
    into, out = battery.level_per_kwh_in, battery.kwh_out_per_level
    hours = _hours_left(plan, moment)
    found: dict[Mode, Choice] = {
        mode: Choice(mode, level) for mode in RESTING if mode in battery.modes
    }
    floor = battery.reserve_kwh
    if found:
        # If it is all the same whether energy is used now or later, it is used now.
        covering = plan.price * out - battery.wear_cost + 2 * ROUNDING * plan.typical_price
        floor = _crossing(plan, level, -battery.discharge_kw * hours / out, covering)
    found[Mode.DISCHARGE] = Choice(Mode.DISCHARGE, max(floor, battery.reserve_kwh))
    if Mode.CHARGE in battery.modes:
        power = allowed_power(plan.settings, moment, Mode.CHARGE) or battery.charge_kw
        unit_price = (plan.price - discount) / into
        target = _crossing(plan.for_bought_energy, level, power * hours * into, unit_price)
        if target > level:
            found[Mode.CHARGE] = Choice(Mode.CHARGE, target, _finite(power))
        elif spilt_kw := _spilt_kw(plan, level):
            found[Mode.CHARGE] = Choice(Mode.CHARGE, battery.top_kwh, spilt_kw, gentle=True)
    if Mode.EXPORT in battery.modes and plan.least_kw < plan.net_kw.item(-1):
        power = allowed_power(plan.settings, moment, Mode.EXPORT) or battery.discharge_kw
        selling = plan.export_price * out - battery.wear_cost
        target = _crossing(plan, level, -power * hours / out, selling)
        target = max(target, export_floor(plan.settings, moment))
        if target < level:
            found[Mode.EXPORT] = Choice(Mode.EXPORT, target, _finite(power))
    return found


def expected_worth(
    plan: Plan, moment: Moment, options: dict[Mode, Choice], discount: float = 0.0
) -> dict[Mode, float]:
    """Return the stored energy's worth at the slot's end less the slot's cost, on average.

    Only the differences between the modes mean anything.
    """
    battery, level = plan.settings.battery, moment.level_kwh
    hours, loads_kw, least_kw = _hours_left(plan, moment), plan.net_kw, plan.least_kw
    rest = Choice(resting_mode(battery.modes), battery.reserve_kwh)

    def end_level(choice: Choice, net_kw: float) -> float:
        then = options.get(Mode.DISCHARGE, rest) if choice.mode is Mode.EXPORT else rest
        if choice.mode is Mode.IDLE or (choice.mode is Mode.HOLD and net_kw >= max(least_kw, 0)):
            return level
        end, left, to_cover_kw = level, hours, net_kw - max(least_kw, 0)
        for part in (choice, then):
            power_kw = part.power_kw
            if part.mode is Mode.EXPORT and net_kw - least_kw < (power_kw or math.inf):
                power_kw = max(net_kw - least_kw, 1e-9)
            end, left = advance(
                battery, part.mode, part.target_kwh, power_kw, end, to_cover_kw, left
            )
            if not left:
                break
        return end

    def worth(end: float, net_kw: float) -> float:
        drawn = max(net_kw * hours + taken_kwh(battery, end - level), least_kw * hours)
        value = plan.stored_value(end) - drawn * (plan.price if drawn > 0 else plan.export_price)
        # Outside its limits the curve goes on, so that moving back in counts.
        if end < battery.reserve_kwh:
            value += (end - battery.reserve_kwh) * plan.worth_below_reserve
        elif end > battery.top_kwh:
            value += (end - battery.top_kwh) * plan.curve.item(-1)
        return value - battery.wear_cost * (level - end) if end < level else value

    found = dict.fromkeys(options, 0.0)
    for net_kw, chance in zip(loads_kw.tolist(), plan.net_chances.tolist(), strict=True):
        ends = [end_level(choice, net_kw) for choice in options.values()]
        if len(worths := dict.fromkeys(ends, 0.0)) == 1:
            continue
        for mode, end in zip(options, ends, strict=True):
            worths[end] = worths[end] or worth(end, net_kw)
            bonus = (
                discount * (end - level) / battery.level_per_kwh_in if mode is Mode.CHARGE else 0
            )
            found[mode] += chance * (worths[end] + bonus)
    return found


def plainly_best(plan: Plan, moment: Moment, options: dict[Mode, Choice], mode: Mode) -> bool:
    """Tell whether a mode that follows the house is the best under every load, without weighing.

    That is so in most slots, and weighing is what takes the time.
    """
    battery, level = plan.settings.battery, moment.level_kwh
    if mode in FORCED or mode not in options or not options.keys().isdisjoint(FORCED):
        return False
    if not battery.reserve_kwh <= level <= battery.top_kwh or plan.least_kw > 0:
        return False
    normal = options.get(NORMAL_MODE)
    if normal and mode is not NORMAL_MODE and normal.target_kwh < level:
        return False
    if plan.net_kw.item(0) >= 0 or level >= battery.full_kwh:
        return True
    upwards, downwards = plan.best_worths
    if mode is Mode.IDLE:
        worth = upwards.item(plan.cells_around(level)[0]) * battery.level_per_kwh_in
        return worth < plan.export_price and plan.net_kw.item(0) >= plan.least_kw
    most_kwh = -plan.net_kw.item(0) * _hours_left(plan, moment)
    worth = downwards.item(plan.cells_around(level + most_kwh)[1]) * battery.level_per_kwh_in
    return worth > max(plan.export_price, 0)


def _spilt_kw(plan: Plan, level: float) -> float:
    """Return the power that best catches solar beyond a limit while the rest is sold, or 0."""
    battery = plan.settings.battery
    if plan.least_kw - plan.net_kw.item(0) < LEAST_POWER_KW or level >= battery.full_kwh:
        return 0.0
    sells_the_rest = plan.least_kw < 0 < plan.export_price and Mode.IDLE in battery.modes
    if not (battery.power_settable and sells_the_rest):
        return 0.0
    # One more kW pays while the chance that it would have been sold is low enough.
    worth = plan.curve[plan.cells_around(level)[0]] * battery.level_per_kwh_in
    too_much = (1 - plan.net_chances.cumsum()[:-1]) * plan.export_price >= worth
    spilt_kw = plan.least_kw - plan.net_kw.item(int(too_much.sum()))
    return min(round(max(spilt_kw, 0) / LEAST_POWER_KW) * LEAST_POWER_KW, battery.charge_kw)


def _crossing(plan: Plan, level: float, reach_kwh: float, unit_price: float) -> float:
    """Return where to stop when trading stored energy at a price, going up or down from a level.

    On a falling curve that is where the price crosses it. Otherwise it is the best level in reach.
    """
    way = 1 if reach_kwh > 0 else -1
    price = unit_price + way * ROUNDING * plan.typical_price
    battery = plan.settings.battery
    if battery.reserve_kwh <= level <= battery.top_kwh:
        # Most often no cell pays at all, and that is quick to see.
        side = way < 0
        if way * (plan.best_worths[side].item(plan.cells_around(level)[side]) - price) <= 0:
            return level
        # Next most often, all cells down to the reserve do.
        if way < 0 and plan.best_worths[0].item(0) < price:
            return battery.reserve_kwh
    levels = plan.levels[::way]
    rising = levels if way > 0 else -levels
    first = int(rising.searchsorted(way * level + 1e-9))
    if first == len(levels):
        return level
    gains = (plan.totals - price * plan.levels)[::way]
    last = max(int(rising.searchsorted(way * (level + reach_kwh))), first)
    best = first + int(gains[first : last + 1].argmax())
    if best == last:
        # Out of reach, the target goes on for as long as it pays.
        stops = (gains[best + 1 :] <= gains[best:-1]).nonzero()[0]
        best = best + int(stops[0]) if len(stops) else len(levels) - 1
    inside = min(max(level, battery.reserve_kwh), battery.top_kwh)
    edge_slope = plan.worth_below_reserve if level < inside else plan.curve[-1]
    here = plan.stored_value(level) + (level - inside) * edge_slope - price * level
    if gains[best] <= here:
        return level
    return min(float(levels[best]), battery.top_kwh)


def _hours_left(plan: Plan, moment: Moment) -> float:
    return max(plan.end - max(moment.now, plan.start), 1) / HOUR


def _finite(power: float) -> float | None:
    return power if math.isfinite(power) else None
