"""The batteries as a device: the decision or the test is their wish, and the gate has the word."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from ...control.gate import Bound, Claim, Share, Shares
from ...control.surroundings import Surroundings
from ...engine.battery import NORMAL_MODE, Mode
from ...engine.choices import FORCED, RESTING, Decision, Reason
from ...engine.encoding import encode
from ...support.notices import Problem
from ...support.storage import Storable
from ..device import Device, Outlet, Situation
from .claim import KEY, by_a_time, claim_of, covering, resting, within
from .notices import left_behind, problems_of
from .pool import Batteries
from .tester import Tester
from .unit import Unit
from .wish import RESERVE_BAND, Wish

# The rest itself may make that battery seem obedient for a moment.
BARRED_SECONDS = 2 * 60


class BatteryDevice(Device):
    """All of an entry's batteries make one claim."""

    def __init__(self, around: Surroundings, batteries: Batteries) -> None:
        self.tester = Tester(batteries)
        self.decision: Decision | None = None
        """The engine's, as far as it has passed the gate."""
        self._batteries = batteries
        self._around = around
        self._wished: Decision | None = None
        self._on_trial: Unit | None = None
        self._was_testing = False
        self._barred: tuple[Mode | None, float] = None, 0.0
        """The mode that last clashed with a battery out of hand, and when."""
        units = batteries.units
        self._outlets = [
            Outlet(
                "battery",
                (it.setup.name or around.entry.title) if len(units) > 1 else None,
                it.controller,
                left_behind(it),
                in_use=bool(it.setup.sensors.level_entity),
            )
            for it in units
        ]

    @property
    def outlets(self) -> list[Outlet]:
        """A single battery needs no name."""
        return self._outlets

    @property
    def parts(self) -> Mapping[str, Storable]:
        """The test's results, and each battery's controller and what has been learnt of it."""
        parts: dict[str, Storable] = {"test": self.tester}
        for unit in self._batteries.units:
            suffix = f"_{unit.setup.subentry_id}" if unit.setup.subentry_id else ""
            parts[f"learning{suffix}"] = unit.learning
            parts[f"control{suffix}"] = unit.controller
        return parts

    def stirred(self) -> bool:
        """Look for the effect of the last commands. A test follows each reading."""
        for unit in self._batteries.units:
            if not unit.controller.sending.verdict.seen:
                unit.controller.advance()
        return self.tester.running

    def claims(self, situation: Situation) -> Iterator[Claim]:
        """Claim for the test or the decision, and for any charge that could not be ended."""
        batteries = self._batteries
        net_kw = batteries.units[0].reading.net_load_kw
        for unit in batteries.units:
            unit.conduct.observe(unit.reading, unit.battery, net_kw, situation.now)
            if unbidden_kw := unit.conduct.stuck_kw or unit.conduct.excess_kw:
                yield Claim.fixed(f"{KEY} {unit.setup.subentry_id}", unbidden_kw)
        self._on_trial, self._wished = self._wish(situation)
        if self._wished:
            yield self._claim(self._wished, situation)

    def follow(self, situation: Situation, shares: Shares) -> None:
        """Give each battery its part of what the gate has left of the wish."""
        wishes: list[Wish] | None = None
        if self._on_trial and self._wished:
            self.decision = None
            wishes = self._test(self._on_trial, self._wished, shares)
        else:
            self.decision = self._wished and self._gated(self._wished, situation, shares)
            if situation.control and not self._advises and not situation.leaving:
                overruns = shares.overrun is not None
                wishes = self._batteries.wishes(
                    self.decision,
                    fills_up=situation.fills_up,
                    must_not_discharge=situation.must_not_discharge and not overruns,
                )
        test_ended = self._was_testing and not self.tester.running
        self._was_testing = self.tester.running
        for index, unit in enumerate(self._batteries.units):
            wish = wishes[index] if wishes else Wish.release(unit.battery)
            self._learn(unit, wish, situation)
            unit.controller.dimmed = situation.dimmed
            unit.controller.follow(wish, unit.battery, by_user=situation.by_user or test_ended)

    def fail_safe(self) -> None:
        """Hand them back."""
        self.decision = None
        for unit in self._batteries.units:
            unit.controller.follow(Wish.release(unit.battery), unit.battery)

    def problems(self) -> Iterator[Problem]:
        """Yield what is wrong with each one's level and commands."""
        for unit in self._batteries.units:
            yield from problems_of(unit)

    def describe(self) -> Mapping[str, Any]:
        """Return each one's readings, commands and figures."""
        batteries = self._batteries
        return {
            "active_mode": batteries.active_mode,
            "command_problem": batteries.problem,
            "battery_test": encode(self.tester.kept),
            "batteries": [
                {
                    "reading": it.reading,
                    "problem": it.controller.problem,
                    "stray_mode": it.conduct.stray_mode,
                    "gives_nothing": it.conduct.gives_nothing,
                    "commands": [*it.controller.log],
                    "stated": it.battery,
                    "learnt": it.learning.figures,
                    "evidence": encode(it.learning.kept),
                }
                for it in batteries.units
            ],
        }

    @property
    def _advises(self) -> bool:
        return self._batteries.units[0].setup.control.advice_only

    @property
    def _level_kwh(self) -> float:
        return sum(it.reading.level_kwh or 0.0 for it in self._batteries.units)

    def _wish(self, situation: Situation) -> tuple[Unit | None, Decision | None]:
        """Return the battery on trial, if there is one, and what is wished for."""
        if situation.settings is None:
            self.tester.interrupt(situation.now)
        elif step := self.tester.next_step(situation.settings, situation.now):
            return step
        decision = situation.decision
        if decision and not self._batteries.is_safe(decision.mode):
            self._barred = decision.mode, situation.now
        mode, since = self._barred
        if decision and decision.mode is mode and 0 <= situation.now - since < BARRED_SECONDS:
            rest = resting(decision, self._batteries.pool, self._level_kwh)
            return None, replace(rest, reason=Reason.OTHER_BATTERY)
        return None, decision

    def _claim(self, decision: Decision, situation: Situation) -> Claim:
        batteries = self._batteries
        units = [self._on_trial] if self._on_trial else batteries.present
        told_kw = batteries.charging_kw
        is_sent = self._on_trial or (situation.control and not self._advises)
        if self.decision and self.decision.mode is Mode.CHARGE and (told_kw or not is_sent):
            # The last share stands. What was sent is less by a margin, which must not add up.
            told_kw = max(told_kw, self.decision.power_kw or batteries.pool.charge_kw)
        taking = units if self._on_trial else batteries.taking_part(decision.mode)
        claim = claim_of(decision, [it.battery for it in taking], told_kw)
        if self._on_trial:
            return claim
        supply_kw = sum(it.battery.discharge_kw for it in units if _can_give(it))
        if decision.mode is NORMAL_MODE and decision.reason is not Reason.PEAK_SHAVING:
            return replace(claim, gives_kw=supply_kw)
        if not situation.override:
            claim = replace(claim, standby_kw=supply_kw)
        if decision.mode is not Mode.CHARGE:
            return claim
        if situation.override:
            return by_a_time(claim, decision, batteries.pool, self._level_kwh, situation.now)
        if situation.level_is_due:
            return replace(claim, needed_kw=claim.wanted_kw, due_kw=claim.wanted_kw)
        return claim

    def _gated(self, wished: Decision, situation: Situation, shares: Shares) -> Decision:
        pool = self._batteries.pool
        decision = within(wished, shares.of(KEY), pool, self._level_kwh)
        # A plan shaves its peaks by itself, and an owner who asks for a rest gets it.
        override = situation.override
        is_own_affair = override is None or override.mode is not Mode.CHARGE
        if shares.overrun is None or (shares.overrun is Bound.PEAK_CAP and is_own_affair):
            return decision
        can_cover = any(map(_can_give, self._batteries.present))
        if decision.mode in RESTING and can_cover and self._batteries.is_safe(NORMAL_MODE):
            return covering(decision, shares.overrun, pool)
        return decision

    def _test(self, unit: Unit, wished: Decision, shares: Shares) -> list[Wish]:
        share = shares.of(KEY) if wished.mode in FORCED else Share(0.0)
        has_no_room = share.bound is not None and not share.kw
        is_needed = wished.mode in RESTING and shares.overrun is not None and _can_give(unit)
        others = (it for it in self._batteries.units if it is not unit)
        if has_no_room or is_needed or any(it.conduct.clashes_with(wished.mode) for it in others):
            self.tester.refuse(unit)
            self._around.on_change()  # The next mode follows at once.
            return [it.controller.wish for it in self._batteries.units]
        gated = within(wished, share, unit.battery, unit.reading.level_kwh or 0.0)
        return self.tester.wishes(unit, gated)

    def _learn(self, unit: Unit, wish: Wish, situation: Situation) -> None:
        told = None if unit.controller.problem else unit.controller.command
        # A dimmed charge shows nothing of the battery's own pace.
        wanted = None if wish.hands_off or situation.dimmed else wish.command
        unit.learning.observe(situation.now, unit.reading.sample, told, wanted)


def _can_give(unit: Unit) -> bool:
    """One that rests at its reserve is not called on for the last percents."""
    battery, is_giving = unit.battery, unit.controller.active_mode is NORMAL_MODE
    band_kwh = 0.0 if is_giving else RESERVE_BAND * battery.capacity_kwh
    has_energy = (unit.reading.level_kwh or 0.0) > battery.reserve_kwh + band_kwh
    return has_energy and not unit.conduct.gives_nothing
