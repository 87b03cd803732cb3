"""Gives each device its share of the limits.

The import limit and dimming always bind. A cap binds except for what is needed. A device is cut
at once and raised slowly, and only one at a time takes up the slack.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

from .cap import SHORT_INTERVAL_SECONDS, Cap
from .claims import ROUNDING_KW, Bound, Claim, Limits, Rank, Share, Shares, Use
from .room import Fit, Room

# Under a limit, less is not worth a command: a share of the power, and at least so many steps.
LEAST_RAISE = 0.15
LEAST_RAISE_STEPS = 2
# The room that shows straight after a cut may be only the cut's echo in the sensors.
STILL_SECONDS = 2 * 60


def share_out(claims: Iterable[Claim], limits: Limits, use: Use, before: Shares) -> Shares:
    """Return each claim's share. `before` is the last answer, as it stands now."""
    ordered = sorted(claims, key=_order)
    given_kw = sum(it.gives_kw for it in ordered)
    room = unyielding = Room(limits, use, given_kw, sum(it.standby_kw for it in ordered))
    shares: dict[str, Share] = {}
    slack_taker: Bound | None = None
    need_is_cut = False
    for claim in ordered:
        last = before.by_key.get(claim.key, Share(0.0))
        if claim.rank is Rank.FIXED:
            share = Share(claim.wanted_kw)
        elif claim.rank is Rank.SOLAR:
            share = _stopped_solar(claim, room, need_is_cut=need_is_cut)
        elif claim.wanted_kw < 0:
            share = _export(claim, room)
        else:
            share = _after_a_cut(claim, _draw(claim, room, last), last)
            if slack_taker and not claim.needed_kw and share.kw > claim.told_kw:
                share = _held_still(claim, share, slack_taker)
        shares[claim.key] = share
        room = room.less(claim, share.kw)
        if claim.rank is Rank.FIXED or claim.needed_kw:
            unyielding = unyielding.less(claim, share.kw)
        if claim.rank is not Rank.SOLAR and _takes_the_slack(claim, share):
            slack_taker = share.bound
        need_is_cut |= share.kw < claim.needed_kw and share.bound is Bound.IMPORT_LIMIT
    return Shares(shares, unyielding.overrun)


def _order(claim: Claim) -> tuple[bool, bool, Rank, float]:
    return claim.rank is not Rank.FIXED, not claim.needed_kw, claim.rank, claim.deadline


def _takes_the_slack(claim: Claim, share: Share) -> bool:
    """Tell whether a device would take more if there were room, now or in its next burst."""
    in_bursts = share.review_seconds < math.inf
    return share.bound is not None and (share.kw > 0 or in_bursts)


def _after_a_cut(claim: Claim, share: Share, last: Share) -> Share:
    """Keep a device that has been cut from being raised again at once."""
    if share.bound and share.kw < min(last.kw, claim.told_kw) - ROUNDING_KW:
        return replace(share, still_seconds=STILL_SECONDS)
    if last.still_seconds and share.kw > last.kw:
        seconds = last.still_seconds
        return replace(last, kw=claim.at_most(last.kw), review_seconds=seconds)
    return replace(share, still_seconds=last.still_seconds) if share.bound else share


def _held_still(claim: Claim, share: Share, bound: Bound) -> Share:
    """What another device has left is its margin. Only one that fits in whole may have it."""
    if share.bound is None and share.review_seconds == math.inf:
        return share
    return Share(claim.at_most(claim.told_kw), bound)


def _stopped_solar(claim: Claim, room: Room, *, need_is_cut: bool) -> Share:
    """Once it is stopped, its power is in the house's use, and it claims no more."""
    if need_is_cut:
        return Share(0.0, Bound.IMPORT_LIMIT)
    alone = replace(room, given_kw=0.0)  # A battery is not drained to stop the sun.
    fits = [alone.under_import_limit, *(alone.under_cap(it, claim) for it in room.limits.caps)]
    for fit in fits:
        if (fit.fresh_kw if claim.wanted_kw else fit.keep_kw) < claim.wanted_kw:
            return Share(0.0, fit.bound)
    return Share(claim.wanted_kw)


def _export(claim: Claim, room: Room) -> Share:
    kw = claim.at_most(room.limits.export_kw + room.use.now_kw + room.shared_kw)
    return Share(-kw, Bound.EXPORT_LIMIT if kw < -claim.wanted_kw else None)


def _draw(claim: Claim, room: Room, last: Share) -> Share:
    if not claim.wanted_kw:
        return Share(0.0)
    by_limits = [_steady(claim, fit) for fit in (room.under_import_limit, room.under_dimming)]
    by_caps = [_under_cap(claim, room, cap, last) for cap in room.limits.caps]
    lowest = min([*by_limits, *by_caps], key=lambda it: it.kw)
    return replace(
        lowest,
        passes_cap=any(it.passes_cap for it in by_caps) and lowest.kw > 0,
        review_seconds=min(it.review_seconds for it in (lowest, *by_caps)),
    )


def _steady(claim: Claim, fit: Fit) -> Share:
    """Keep the power that stands while it fits, unless clearly more does."""
    standing_kw = claim.at_most(claim.told_kw)
    fresh_kw = claim.at_most(fit.fresh_kw)
    if fit.keep_kw == math.inf:
        kw = claim.wanted_kw
    elif standing_kw > fit.keep_kw + ROUNDING_KW:
        kw = min(fresh_kw or claim.lowest_kw, claim.at_most(fit.keep_kw))
    elif not standing_kw or _is_worth_raising(claim, standing_kw, fresh_kw):
        kw = fresh_kw
    else:
        kw = standing_kw
    return Share(kw, fit.bound if kw < claim.wanted_kw else None)


def _is_worth_raising(claim: Claim, standing_kw: float, fresh_kw: float) -> bool:
    if not claim.may_raise or fresh_kw <= standing_kw:
        return False
    least_kw = max(LEAST_RAISE * standing_kw, LEAST_RAISE_STEPS * claim.step_kw)
    is_clear = fresh_kw - standing_kw >= least_kw - ROUNDING_KW
    return is_clear or fresh_kw >= claim.wanted_kw or claim.needed_kw > standing_kw


def _under_cap(claim: Claim, room: Room, cap: Cap, last: Share) -> Share:
    beside_kw = room.beside_kw(cap, claim)
    lift_kw = max(claim.needed_kw + beside_kw - cap.kw, 0) if claim.needed_kw else 0.0
    if claim.needed_kw >= claim.lowest_kw - ROUNDING_KW:
        fitting = _steady(claim, room.under_cap(cap, claim))
        kw = max(fitting.kw, claim.at_least(claim.needed_kw))
        if last.passes_cap:
            kw = max(kw, claim.at_most(claim.told_kw))  # That peak is set, so a cut saves nothing.
        bound = Bound.PEAK_CAP if kw < claim.wanted_kw else None
        return Share(kw, bound, passes_cap=kw + beside_kw > cap.kw)
    cap = cap.lifted(lift_kw)
    share = _steady(claim, room.under_cap(cap, claim))
    if not share.kw and claim.burst_seconds is not None:
        share = _burst(claim, cap, beside_kw, claim.burst_seconds, last)
    return replace(share, passes_cap=lift_kw > 0)


def _burst(claim: Claim, cap: Cap, beside_kw: float, shortest: float, last: Share) -> Share:
    """Let a device run at its lowest power for as long as the budget lasts."""
    kw, left = claim.lowest_kw, cap.left_seconds
    own, whole = cap.burst_seconds(beside_kw, kw)
    runs_on = left <= max(own + cap.lag_seconds, cap.lag_seconds * bool(claim.told_kw))
    seconds = left + whole if runs_on else own
    if claim.told_kw and last.kw:
        seconds = min(seconds, last.review_seconds)  # A meter that lags must not prolong it.
    running = Share(kw, Bound.PEAK_CAP if kw < claim.wanted_kw else None, review_seconds=seconds)
    until_the_next = Share(0.0, Bound.PEAK_CAP, review_seconds=left)
    if claim.told_kw:
        return running if seconds > 1 else until_the_next
    has_waited = last.bound is Bound.PEAK_CAP and cap.seconds <= SHORT_INTERVAL_SECONDS
    if seconds >= shortest and not has_waited:
        return running
    # One burst spans the end of an interval and the start of the next, for the commands of one.
    if 2 * whole < shortest:
        return Share(0.0, Bound.PEAK_CAP)
    head = own + cap.lag_seconds / 2  # A start is late too.
    if own < whole / 2 or min(head, left) + whole < shortest:
        return until_the_next
    return running if left <= head else replace(until_the_next, review_seconds=left - head + 1)
