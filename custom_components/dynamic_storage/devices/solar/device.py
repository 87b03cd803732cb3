"""The solar limit as a device. Stopping the panels raises the import, so it is a claim."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ...control.config import ControlConfig
from ...control.gate import Claim, Rank, Shares
from ...control.surroundings import Surroundings
from ...engine.battery import Mode
from ...engine.bill.solar import SolarLimit
from ...engine.plan import Plan
from ...engine.series import HOUR
from ...support.notices import Notice, Problem
from ...support.storage import Storable
from ..device import Device, Outlet, Situation
from .config import SolarConfig
from .effect import Effect
from .limiter import LIFTED, Limit, Limiter

KEY = "solar"
DARK_KW = 0.02
_FAILED = Notice("solar_limit_failed", patience=120)
_NO_EFFECT = Notice("solar_limit_no_effect")
_NOT_RELEASED = Notice("solar_not_released", outlives=True)


class SolarDevice(Device):
    """Holds solar back as planned."""

    def __init__(
        self, around: Surroundings, config: SolarConfig, controls: Sequence[ControlConfig]
    ) -> None:
        self.limiter = Limiter(around, config, controls)
        self._effect = Effect()

    @property
    def outlets(self) -> list[Outlet]:
        """The one worker."""
        in_use = bool(self.limiter.limits)
        return [Outlet(KEY, None, self.limiter, Problem(_NOT_RELEASED), in_use)]

    @property
    def parts(self) -> Mapping[str, Storable]:
        """What it has borrowed."""
        return {"solar_limit": self.limiter}

    def claims(self, situation: Situation) -> Iterator[Claim]:
        """Claim the power that the panels give, if they are to be stopped."""
        plan = _plan_to_follow(situation)
        if plan is None or self._wish(plan, situation)[0].mode is not SolarLimit.OFF:
            return
        solar_kw = situation.solar_kw
        if solar_kw is None:
            is_stopped = self.limiter.applied is SolarLimit.OFF
            solar_kw = (
                0.0
                if is_stopped
                else HOUR * plan.scenarios.home.solar_kwh.item(plan.step) / (plan.end - plan.start)
            )
        # A sensor that has yet to show the stop keeps the house's use too low by as much.
        yield Claim(KEY, Rank.SOLAR, solar_kw if solar_kw > DARK_KW else 0.0)

    def follow(self, situation: Situation, shares: Shares) -> None:
        """Set the plan's limit, or as much of it as can be had."""
        limiter = self.limiter
        standing = limiter.sending.mode if limiter.command else None
        limit = SolarLimit(standing or SolarLimit.NONE)
        self._effect.observe(limit, situation.solar_kw, situation.grid_kw, situation.now)
        if (plan := _plan_to_follow(situation)) is None:
            limiter.release(by_user=situation.by_user)
            return
        wanted, lesser = self._wish(plan, situation)
        if wanted.mode is SolarLimit.OFF and shares.of(KEY).bound:
            wanted = lesser
        limiter.follow(wanted, lesser, by_user=situation.by_user)

    def fail_safe(self) -> None:
        """Give the owner's limit back."""
        self.limiter.release()

    def problems(self) -> Iterator[Problem]:
        """Yield a limit that is refused, ignored, or shown to no effect."""
        if trouble := self.limiter.problem:
            cause = self.limiter.cause if trouble == "command_failed" else trouble
            yield Problem(_FAILED, details={"cause": cause})
        elif self._effect.is_missing:
            yield Problem(_NO_EFFECT)

    def describe(self) -> Mapping[str, Any]:
        """Return its loans and commands."""
        limiter = self.limiter
        latest = {"problem": limiter.problem, "commands": [*limiter.log]}
        return {"solar_limit": limiter.as_stored() | latest}

    def _wish(self, plan: Plan, situation: Situation) -> tuple[Limit, Limit]:
        """Return the limit that is wanted, and the one that will do in its place."""
        advice, can = plan.solar_limit, self.limiter.limits
        is_dark = situation.solar_kw is not None and situation.solar_kw <= DARK_KW
        if is_dark and self.limiter.applied is SolarLimit.NONE:
            return LIFTED, LIFTED  # Windy nights have negative prices too.
        stops_export = advice is not SolarLimit.NONE and plan.export_price < 0
        can_stop_export = SolarLimit.NO_EXPORT in can
        lesser = Limit(SolarLimit.NO_EXPORT) if stops_export and can_stop_export else LIFTED
        return Limit(advice) if advice in can else lesser, lesser


def _plan_to_follow(situation: Situation) -> Plan | None:
    """An export by the owner's wish goes first, and so does the battery test."""
    exporting = situation.override is not None and situation.override.mode is Mode.EXPORT
    return situation.plan if situation.control and not (situation.testing or exporting) else None
