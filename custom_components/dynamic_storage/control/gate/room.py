"""What the limits leave to one device, once those before it have had theirs."""

import math
from dataclasses import dataclass, replace
from typing import Self

from ...engine.series import HOUR
from .cap import Cap
from .claims import Bound, Claim, Limits, Use

# Under a cap, a new power leaves room for a kettle, within these shares of the room.
KETTLE_KWH = 2 * 2 / 60
LEAST_SLACK = 0.07
MOST_SLACK = 0.2


@dataclass(frozen=True)
class Fit:
    """How much power one limit allows."""

    bound: Bound
    keep_kw: float
    """Above this, a device that runs is cut."""
    fresh_kw: float
    """Up to this, a device is started or raised. The gap between the two keeps it still."""


@dataclass(frozen=True)
class Room:
    """The limits, and what is taken of them."""

    limits: Limits
    use: Use
    given_kw: float = 0.0
    """What batteries supply unasked."""
    standby_kw: float = 0.0
    """What they could supply besides."""
    shared_kw: float = 0.0
    occupied_kw: float = 0.0
    """The same, but a device that has been cut counts until it is seen to draw less."""

    def less(self, claim: Claim, kw: float) -> Self:
        """Return what is left once a device has this share."""
        return replace(
            self,
            shared_kw=self.shared_kw + kw,
            occupied_kw=self.occupied_kw + max(kw, claim.drawn_kw),
        )

    @property
    def under_import_limit(self) -> Fit:
        """What the connection has left."""
        limit_kw = self.limits.import_kw
        return Fit(
            Bound.IMPORT_LIMIT,
            keep_kw=limit_kw - self.use.now_kw - self.shared_kw,
            fresh_kw=limit_kw - self.use.highest_kw - self.occupied_kw,
        )

    @property
    def under_dimming(self) -> Fit:
        """What dimming has left. Surplus solar comes on top."""
        limit_kw = self.limits.dimmed_kw
        return Fit(
            Bound.DIMMED,
            keep_kw=limit_kw - min(self.use.now_kw, 0) - self.shared_kw,
            fresh_kw=limit_kw - min(self.use.highest_kw, 0) - self.occupied_kw,
        )

    def beside_kw(self, cap: Cap, claim: Claim) -> float:
        """Return the import beside a device, to be reckoned with for the rest of an interval.

        A load that has just come on is left out while a cut or a battery could still make up
        for it.
        """
        others_kw = self.shared_kw - self.given_kw
        until_cut_kwh = claim.told_kw * cap.lag_seconds / HOUR
        can_wait = cap.spare_kwh(self.use.now_kw + others_kw - self.standby_kw) > until_cut_kwh
        house_kw = self.use.lasting_kw if can_wait and claim.told_kw else self.use.now_kw
        return house_kw + others_kw

    def under_cap(self, cap: Cap, claim: Claim) -> Fit:
        """Return the power that a cap has room for without a pause."""
        beside_kw = self.beside_kw(cap, claim)
        room_kw = min(cap.steady_kw, cap.rest_kw) - beside_kw
        kettle_kw = HOUR * KETTLE_KWH / cap.seconds
        slack_kw = min(max(kettle_kw, LEAST_SLACK * room_kw), MOST_SLACK * room_kw)
        fresh_kw = room_kw - max(slack_kw, 0)
        if claim.told_kw:  # A raise in the house's quietest moment would soon be cut again.
            highest_kw = self.use.highest_kw + self.shared_kw - self.given_kw
            calm_kw = fresh_kw - max(highest_kw - beside_kw, 0)
            fresh_kw = min(fresh_kw, max(calm_kw, claim.told_kw))
        if room_kw >= claim.lowest_kw:
            fresh_kw = max(fresh_kw, claim.lowest_kw)
        return Fit(Bound.PEAK_CAP, cap.rest_kw - beside_kw, fresh_kw)

    @property
    def overrun(self) -> Bound | None:
        """The limit that is passed by what has been shared out, if no battery helps."""
        if self.use.now_kw + self.shared_kw > self.limits.import_kw + 0.05:
            return Bound.IMPORT_LIMIT
        lowest_cap_kw = min((it.kw for it in self.limits.caps), default=math.inf)
        return Bound.PEAK_CAP if self.use.lasting_kw + self.shared_kw > lowest_cap_kw else None
