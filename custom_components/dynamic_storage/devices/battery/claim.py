"""A decision on its way through the gate: what it claims, and what is left of it."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ...control.gate import Bound, Claim, Rank, Share
from ...engine.battery import NORMAL_MODE, Battery, Mode
from ...engine.choices import FORCED, LEAST_POWER_KW, Choice, Decision, Reason, resting_mode
from ...engine.physics import hours_to_charge
from ...engine.series import HOUR

KEY = "batteries"
POWER_STEP_KW = 0.05
# Less is a crumb that a wavering house would soon take back.
LEAST_SHARE_KW = 0.5
# A charge that can only pause is not begun for less.
SHORTEST_BURST_SECONDS = 120
# An override's charge counts on this share of what it asks for: a raise is sent only when clear.
SURE_SHARE = 0.75


def claim_of(decision: Decision, batteries: Sequence[Battery], told_kw: float) -> Claim:
    """Return what a decision asks of the grid, for these batteries."""
    if decision.mode not in FORCED:
        return Claim(KEY, Rank.STORE, 0.0)
    charges = decision.mode is Mode.CHARGE
    able = [it for it in batteries if decision.mode in it.modes] or batteries
    powers = [it.charge_kw if charges else it.discharge_kw for it in able]
    wanted_kw = min(decision.power_kw or math.inf, sum(powers))
    settable = any(it.power_settable for it in able)
    least_kw = max(LEAST_SHARE_KW, LEAST_POWER_KW * len(able)) if settable else min(powers)
    return Claim(
        KEY,
        Rank.STORE,
        wanted_kw if charges else -wanted_kw,
        least_kw=least_kw,
        step_kw=POWER_STEP_KW if settable else least_kw,
        told_kw=told_kw,
        drawn_kw=told_kw,
        burst_seconds=None if settable else SHORTEST_BURST_SECONDS,
    )


def by_a_time(claim: Claim, charge: Decision, pool: Battery, level_kwh: float, now: float) -> Claim:
    """Return the claim of a charge that is to reach its target before the decision ends."""
    hours = hours_to_charge(pool, level_kwh, charge.target_kwh, claim.wanted_kw)
    share = HOUR * hours / max(charge.slot_end - now, 1)
    return replace(
        claim,
        needed_kw=claim.wanted_kw * min(share / SURE_SHARE, 1),
        due_kw=claim.wanted_kw * min(share, 1),
        deadline=charge.slot_end,
    )


def within(decision: Decision, share: Share, pool: Battery, level_kwh: float) -> Decision:
    """Return a charge or an export at the power of its share, or paused."""
    if decision.mode not in FORCED or share.bound is None:
        return decision
    reason = Reason.PEAK_CAP if share.bound is Bound.PEAK_CAP else Reason.GRID_LIMIT
    uncapped = decision.uncapped or decision
    if not share.kw:
        return replace(resting(decision, pool, level_kwh), reason=reason, uncapped=uncapped)
    if share.bound is not Bound.PEAK_CAP or decision.reason is Reason.OVERRIDE:
        reason = decision.reason
    return replace(decision, power_kw=round(abs(share.kw), 3), reason=reason, uncapped=uncapped)


def resting(decision: Decision, pool: Battery, level_kwh: float) -> Decision:
    """Return the rest that stands in for a decision until it can go on."""
    rest = resting_mode(pool.modes)
    return replace(
        decision,
        mode=rest,
        target_kwh=pool.reserve_kwh if rest is NORMAL_MODE else level_kwh,
        power_kw=None,
        paused=Choice(decision.mode, decision.target_kwh, decision.power_kw, decision.gentle),
    )


def covering(decision: Decision, overrun: Bound, pool: Battery) -> Decision:
    """Return the normal mode, for a house that would pass a limit without the battery."""
    reason = Reason.PEAK_SHAVING if overrun is Bound.PEAK_CAP else Reason.GRID_LIMIT
    return replace(
        decision,
        mode=NORMAL_MODE,
        target_kwh=pool.reserve_kwh,
        power_kw=None,
        reason=reason,
        paused=None,
        uncapped=decision.uncapped or decision,
    )
