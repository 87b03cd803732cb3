"""An entry's loads: what the planner is told of them, and a worker for each."""

import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ...control.gate import Claim, Shares
from ...control.surroundings import Surroundings
from ...engine.battery import Grid
from ...engine.encoding import encode
from ...engine.loads.decision import LoadDecision
from ...engine.loads.load import Load, plan_key
from ...engine.loads.sessions import Session
from ...home import Home
from ...home.live import CAR_CHARGING_KW
from ...home.scheduled import Scheduled
from ...prices import Prices
from ...support.notices import Problem
from ...support.timing import Alarm, Job
from ..device import Device, Leaving, Outlet, Situation
from .account import Terms
from .appliance import ApplianceLoad
from .command import HANDS_OFF
from .config import ApplianceConfig, FlexibleConfig, LoadConfig
from .drawn import Drawn
from .flexible import FlexibleLoad
from .status import Cause, LoadStatus

type AnyLoad = FlexibleLoad | ApplianceLoad

# A need that grows by less than this can wait for the next slot's plan.
JUMP_KWH = 0.2
# Holding the battery for less would take two commands, and then its dwell time.
WINDING_DOWN_SECONDS = 150


class Loads(Device):
    """Call `observe` when a sensor changes."""

    def __init__(
        self, around: Surroundings, configs: Mapping[str, LoadConfig], car_entity: str | None
    ) -> None:
        self.by_id: dict[str, AnyLoad] = {}
        for key, config in configs.items():
            subentry = around.entry.subentries[key]
            if isinstance(config, FlexibleConfig):
                self.by_id[key] = FlexibleLoad(around, subentry, config)
            elif isinstance(config, ApplianceConfig):
                self.by_id[key] = ApplianceLoad(around, subentry, config)
        self._hass, self.entry_id = around.hass, around.entry.entry_id
        self._entry = around.entry
        meters = [it.meter for it in configs.values() if it.meter]
        self.scheduled = Scheduled(meters, includes_car=self._include(car_entity))
        self._review = Alarm(around.hass, around.on_change)
        self._saving = Job(around.hass, around.entry, around.async_save)
        self._saved: object = None
        self.drawn = Drawn(self.by_id)
        self._least_missing: dict[str, float] = {}
        self._jumps = 0
        self._ran_at: dict[str, float] = {}
        self._winding_down: set[str] = set()
        """Those whose planned run has just ended, and whose sensors may still show it."""
        self._control = True
        self._followed: object = None

    def __bool__(self) -> bool:
        return bool(self.by_id)

    @property
    def outlets(self) -> list[Outlet]:
        """One for each load."""
        return [
            Outlet("load", it.subentry.title, it.worker, it.left_behind)
            for it in self.by_id.values()
        ]

    @property
    def parts(self) -> dict[str, Any]:
        """What outlives a restart, by the name of its part in the store."""
        parts: dict[str, Any] = {f"load_{key}": it for key, it in self.by_id.items()}
        return parts | {f"control_{key}": it.worker for key, it in self.by_id.items()}

    @property
    def entity_ids(self) -> set[str]:
        """The entities to call `observe` and `follow` for."""
        loads = self.by_id.values()
        return set().union(*(it.config.entity_ids | it.worker.entity_ids for it in loads))

    @property
    def planned(self) -> tuple[Load, ...]:
        """Those that have something to plan, as the engine takes them."""
        loads = (it.planned(self.drawn.by_key.get(key, 0.0)) for key, it in self.by_id.items())
        return tuple(filter(None, loads))

    @property
    def plan_key(self) -> Hashable:
        """What calls for a new plan when it changes."""
        amounts = tuple(it.subentry.data.get("amount") for it in self.by_id.values())
        return plan_key(self.planned), amounts, self._jumps

    @property
    def running(self) -> set[str]:
        """Those that the plan has run."""
        return {key for key, it in self.by_id.items() if it.decision and it.decision.run}

    @property
    def draw(self) -> bool:
        """Whether one draws, or is about to, so that the battery must not be left to feed it."""
        return any(map(_draws, self.by_id.values()))

    @property
    def draw_unplanned(self) -> bool:
        """Whether one does so though no plan has it run."""
        planned = self.running | self._winding_down
        return any(_draws(self.by_id[key]) for key in self.by_id.keys() - planned)

    @property
    def saved_by_id(self) -> dict[str, float]:
        """What each has saved against starting at once."""
        return {key: it.account.saved for key, it in self.by_id.items()}

    @property
    def saved(self) -> float:
        """What all have saved against starting at once."""
        return sum(self.saved_by_id.values())

    @property
    def held_back(self) -> set[str]:
        """Those whose present or last run was made to wait."""
        return {key for key, it in self.by_id.items() if it.account.waited}

    @property
    def sessions(self) -> dict[str, Session]:
        """Each one's present or last run, with what it has drawn so far."""
        return {
            key: Session(run.began, max(run.deadline, run.began + 1), run.kwh, it.power_kw)
            for key, it in self.by_id.items()
            if (run := it.run or it.last_run)
        }

    def _include(self, entity_id: str | None) -> bool:
        """Tell whether an entity belongs to one of them, or to its device."""
        named = set().union(*(it.config.entity_ids for it in self.by_id.values()))
        devices = {_device_of(self._hass, it) for it in named} - {None}
        return entity_id in named or _device_of(self._hass, entity_id or "") in devices

    def observe(self, now: float) -> None:
        """Take the sensors' word."""
        self._ran_at |= dict.fromkeys(self.running, now)
        ran = self._ran_at.items()
        self._winding_down = {key for key, at in ran if 0 <= now - at < WINDING_DOWN_SECONDS}
        for key, load in self.by_id.items():
            load.observe(now)
            missing, least = load.missing_kwh or 0.0, self._least_missing.get(key, math.inf)
            self._jumps += (jumped := missing > least + JUMP_KWH)
            self._least_missing[key] = missing if jumped else min(missing, least)
        self.drawn.observe(now)
        if self:
            self.scheduled.add(sum(it.kw for it in self.by_id.values()), now)

    def stirred(self) -> bool:
        """Have the workers look at the sensors. Return whether it is time to decide again."""
        for load in self.by_id.values():
            load.worker.advance()
        return self._followed != self._situation

    @property
    def _situation(self) -> object:
        runs = [it.run and (it.run.began, it.run.by_hand) for it in self.by_id.values()]
        return runs, self.plan_key, self.draw, self.draw_unplanned

    def claims(self, situation: Situation) -> list[Claim]:
        """Have each form its wish."""
        self._control = situation.control
        self._followed = self._situation
        claims = [
            claim
            for key, load in self.by_id.items()
            for claim in load.claims(self._for(load, situation), self.drawn.by_key.get(key, 0.0))
        ]
        # Among equals, the gate serves the first: one that runs is not stopped for another.
        return sorted(claims, key=lambda it: not it.told_kw)

    def follow(self, situation: Situation, shares: Shares) -> None:
        """Command each one's wish, as far as its share allows."""
        for key, load in self.by_id.items():
            load.follow(self._for(load, situation), shares.of(key))
        if not situation.leaving:
            self._look_ahead(situation.load_decisions, situation.now)

    def _for(self, load: AnyLoad, situation: Situation) -> Situation:
        """A load leaves for good if the entry's next start would not find it."""
        if situation.leaving and not self._comes_back(load):
            return replace(situation, leaving=Leaving.FOR_GOOD)
        return situation

    def _comes_back(self, load: AnyLoad) -> bool:
        subentry = self._entry.subentries.get(load.key)
        if subentry is None or not isinstance(load, FlexibleLoad):
            return subentry is not None
        switch = load.config.switch_entity
        is_renamed = switch is not None and self._hass.states.get(switch) is None
        return is_renamed or subentry.data.get("switch_entity") == switch

    def _look_ahead(self, decisions: Mapping[str, LoadDecision], now: float) -> None:
        """Decide again when the plan asks for it, and keep what a crash must not lose."""
        reviews = [it.review_at - now for it in decisions.values() if now < it.review_at < math.inf]
        self._review.set(max(min(reviews), 1) if reviews else None)
        milestones = [it.milestones for it in self.by_id.values()]
        if self._saved not in (None, milestones):
            self._saving.request()
        self._saved = milestones

    def fail_safe(self) -> None:
        """Leave each as it is: setting it free could trip a fuse, or start an appliance."""
        for load in self.by_id.values():
            load.status, load.reason, load.decision = LoadStatus.FAILED, Cause.ERROR, None
            if not self._control:
                load.worker.pursue(HANDS_OFF)

    def problems(self) -> Iterator[Problem]:
        """Yield what is wrong with each."""
        for load in self.by_id.values():
            yield from load.problems()

    def describe(self) -> dict[str, Any]:
        """Return each one's decision, state and commands."""
        return {
            "loads": {
                key: {
                    "status": it.status,
                    "reason": it.reason,
                    "decision": it.decision,
                    "state": encode(it.kept),
                    "commands": [*it.worker.log],
                }
                for key, it in self.by_id.items()
            }
        }

    def value(self, prices: Prices, home: Home, grid: Grid) -> None:
        """Bring the savings up to date."""
        terms = Terms(prices.price, prices.export_price, home.load, home.solar, grid)
        for load in self.by_id.values():
            load.account.value(terms, load.power_kw)

    async def async_let_go(self, leaving: Leaving, seconds: float) -> None:
        """Finish what the last round has begun, and send nothing after that."""
        self._review.set(None)
        for load in self.by_id.values():
            load.leave(leaving if self._comes_back(load) else Leaving.FOR_GOOD)
        await super().async_let_go(leaving, seconds)


def _draws(load: AnyLoad) -> bool:
    return max(load.kw, load.expected_kw) >= CAR_CHARGING_KW


def _device_of(hass: HomeAssistant, entity_id: str) -> str | None:
    entry = er.async_get(hass).async_get(entity_id)
    return entry.device_id if entry else None
