"""What to expect: the plan played through on its likeliest prices and loads."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from .battery import Mode
from .bill.budget import within_budget
from .bill.intervals import Intervals
from .bill.solar import SolarLimit
from .decision import Decision, decide
from .inputs import Moment
from .loads.expected import ExpectedLoad, expect_loads
from .override import Imposed, impose
from .paper.decomposition import THINNEST_KWH, decompose
from .physics import taken_kwh
from .plan import Plan
from .series import HOUR, Floats
from .simulation import Turn, run_slot

BAND = (0.1, 0.9)
"""The quantiles between which a price that is not yet known is shown."""


@dataclass(frozen=True)
class ExpectedSlot:
    """One step of the plan. Far ahead, a step may span several of the market's slots."""

    start: int
    end: int
    price: float
    price_low: float
    price_high: float
    price_known: bool
    export_price: float
    load_kwh: float
    solar_kwh: float
    charge_below_price: float | None
    discharge_above_price: float | None
    mode: Mode
    level_kwh: float
    """At the end."""
    cap_kw: float | None = None
    solar_limit: SolarLimit = SolarLimit.NONE
    """The one that will be set. In a home that can set none, the one that would pay."""
    loads_kwh: dict[str, float] = field(default_factory=dict)
    """What each scheduled load takes, by its key. It is not in `load_kwh`."""
    turn: Turn | None = None
    import_kw: float = 0.0
    """The mean, over what is left of the step."""


@dataclass(frozen=True)
class PlannedLoad:
    """A one-shot load: energy for the house that may be bought at any time in a window."""

    energy_kwh: float
    earliest: int
    deadline: int
    """The end of the step in which it is used."""
    threshold: float | None
    """It is bought as the window opens if the price is below this. None if it cannot wait."""


@dataclass(frozen=True)
class Outlook:
    """The coming slots, and the energy that is still to be bought for them."""

    slots: tuple[ExpectedSlot, ...]
    one_shot_loads: tuple[PlannedLoad, ...]
    loads: dict[str, ExpectedLoad] = field(default_factory=dict)
    made_at: float = 0.0
    """The first slot is played from here on."""


def expect(
    plan: Plan, moment: Moment, decision: Decision, override: Imposed | None = None
) -> Outlook:
    """Follow the decision to the slot's end, and then decide step by step as the product would."""
    loads = expect_loads(plan, moment)
    loads_kwh = {key: kwh for key, (_, kwh) in loads.items()}
    if loads:
        plan = _beside(plan, moment, np.sum(list(loads_kwh.values()), axis=0))
    plans = plan.at_all_steps()
    by_step = {key: kwh.tolist() for key, kwh in loads_kwh.items()}
    slots = _slots(plans, moment, decision, override, by_step)
    expected = {key: load for key, (load, _) in loads.items()}
    return Outlook(slots, _one_shot_loads(plans, moment.level_kwh), expected, moment.now)


def _beside(plan: Plan, moment: Moment, loads_kwh: Floats) -> Plan:
    """Add the loads to the house. Of the first step, only what is left of it will be played."""
    loads_kwh[0] *= (plan.end - plan.start) / max(plan.end - max(moment.now, plan.start), 1)
    return replace(plan, scenarios=plan.scenarios.beside(loads_kwh, plan.settings.grid))


def _slots(
    plans: list[Plan],
    moment: Moment,
    decision: Decision,
    override: Imposed | None,
    loads_kwh: dict[str, list[float]],
) -> tuple[ExpectedSlot, ...]:
    scenarios, battery, grid = plans[0].scenarios, plans[0].settings.battery, plans[0].settings.grid
    lows, highs = (
        np.append(scenarios.known_price, scenarios.later_price.quantile(chance)).tolist()
        for chance in BAND
    )
    net_kwh = (scenarios.net_kwh @ plans[0].net_chances).tolist()
    solar_kwh = scenarios.home.solar_kwh.tolist()
    load_kwh = (scenarios.home.net_kwh.mean + solar_kwh).clip(0).tolist()
    intervals = (
        Intervals(plans[0].settings, moment.now, moment.interval_kwh) if plans[0].caps else None
    )

    def choose(imposed: Imposed | None, plan: Plan, now: Moment, last: Decision | None) -> Decision:
        if last is None:
            # A live charge is paused by the gate, so its decision does not say when.
            is_capped = decision.mode is Mode.CHARGE and not imposed
            return within_budget(plan, now, decision, decision) if is_capped else decision
        if imposed:
            return impose(imposed.mode, imposed.target_kwh, imposed.until, plan.settings, now, last)
        return decide(plan, now, last)

    slots, level, bought = [], moment.level_kwh, moment.bought_kwh
    last: Decision | None = None
    for step, since, end in _pieces(plans, moment.now, override):
        plan = plans[step]
        start, seconds = min(max(moment.now, since), end - 1), plan.end - plan.start
        left, share = (end - start) / seconds, (end - since) / seconds
        # The loads' energy in the first step is for what is left of it.
        loads_share = (end - start) / max(plan.end - max(moment.now, plan.start), 1)
        taken = {key: kwh[step] * loads_share for key, kwh in loads_kwh.items()}
        imposed = override if override and start < override.until else None
        result = run_slot(
            battery,
            grid,
            partial(_until_deadline, partial(choose, imposed), plan),
            start,
            end,
            level,
            net_kwh[step] * left,
            last,
            solar_kwh=(load_kwh[step] - net_kwh[step]) * left + sum(taken.values()),
            intervals=intervals,
            bought_kwh=bought,
        )
        drawn = net_kwh[step] * left + taken_kwh(battery, result.level_kwh - level)
        level, last, bought = result.level_kwh, result.last, result.bought_kwh
        slots.append(
            ExpectedSlot(
                start=since,
                end=end,
                price=plan.price,
                price_low=lows[step],
                price_high=highs[step],
                price_known=step < scenarios.known,
                export_price=plan.export_price,
                load_kwh=load_kwh[step] * share,
                solar_kwh=solar_kwh[step] * share,
                charge_below_price=result.first.charge_below_price,
                discharge_above_price=result.first.discharge_above_price,
                mode=result.first.mode,
                level_kwh=level,
                cap_kw=plan.cap_kw if plan.cap_kw < math.inf else None,
                solar_limit=plan.planned_limit if grid.curtail else plan.solar_limit,
                loads_kwh=taken,
                turn=result.turn,
                import_kw=max(drawn, 0.0) * HOUR / (end - start),
            )
        )
    return tuple(slots)


def _until_deadline(
    choose: Callable[[Plan, Moment, Decision | None], Decision],
    plan: Plan,
    moment: Moment,
    last: Decision | None,
) -> Decision:
    """A plan holds to a goal until its step ends, but is made anew when the deadline passes."""
    goals = plan.demands.goals if plan.demands else ()
    deadline = min((it.at for it in goals if plan.start < it.at < plan.end), default=None)
    if deadline is None:
        return choose(plan, moment, last)
    if moment.now >= deadline:
        return choose(plan.without_goals, moment, last)
    decision = choose(plan, moment, last)
    if decision.mode is not Mode.CHARGE:
        return decision
    return replace(decision, review_at=min(decision.review_at or deadline, deadline))


def _pieces(
    plans: list[Plan], now: float, override: Imposed | None
) -> Iterator[tuple[int, int, int]]:
    """Yield each step with its start and end. The one in which an override ends comes in two."""
    for step, plan in enumerate(plans):
        if override and max(now, plan.start) < override.until < plan.end:
            yield step, plan.start, override.until
            yield step, override.until, plan.end
        else:
            yield step, plan.start, plan.end


def _one_shot_loads(plans: list[Plan], level_kwh: float) -> tuple[PlannedLoad, ...]:
    """Decompose the expected demand on storage; what is in store has bought the lowest layers."""
    battery = plans[0].settings.battery
    into, out = battery.level_per_kwh_in, battery.kwh_out_per_level
    demand = plans[0].scenarios.home.net_kwh.mean.clip(0)
    used = (demand / out).cumsum()
    loads, top = [], 0.0
    for load in decompose(demand / out, battery.top_kwh - battery.reserve_kwh):
        top += load.energy_kwh
        missing = min(load.energy_kwh, top - (level_kwh - battery.reserve_kwh))
        if missing <= THINNEST_KWH:
            continue
        opening, threshold = plans[load.first_slot], None
        if load.last_slot > load.first_slot:
            level = battery.reserve_kwh + top - missing / 2 - used[load.first_slot]
            threshold = float(opening.curve[opening.cells_around(level)[1]]) * into
        loads.append(
            PlannedLoad(missing * out, opening.start, plans[load.last_slot].end, threshold)
        )
    return tuple(loads)
