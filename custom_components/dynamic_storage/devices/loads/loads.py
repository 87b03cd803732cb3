"""An entry's loads: what the planner is told of them, and a worker for each."""

import asyncio
import math
from collections.abc import Hashable, Mapping
from itertools import product
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ...engine.battery import Grid
from ...engine.loads.decision import LoadDecision
from ...engine.loads.load import Load, plan_key
from ...engine.loads.sessions import Session
from ...home import Home
from ...home.live import CAR_CHARGING_KW
from ...home.scheduled import Scheduled
from ...prices import Prices
from ...support.timing import Alarm, Job
from .account import Terms
from .appliance import ApplianceLoad
from .command import HANDS_OFF
from .config import ApplianceConfig, FlexibleConfig, LoadConfig
from .flexible import FlexibleLoad
from .load import Cause, LoadStatus
from .sensors import SLOWEST_REPORT_SECONDS
from .workers import Surroundings

type AnyLoad = FlexibleLoad | ApplianceLoad

# A need that grows by less than this can wait for the next slot's plan.
JUMP_KWH = 0.2
_STEP = "steering the loads"
HOUSE_LAG_SECONDS = 2 * 60


class Loads:
    """Call `observe` when a sensor changes, and `follow` with each decision."""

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
        meters = [it.meter for it in configs.values() if it.meter]
        self.scheduled = Scheduled(meters, includes_car=self._include(car_entity))
        self._review = Alarm(around.hass, around.on_change)
        self._saving = Job(around.hass, around.entry, around.async_save)
        self._saved: object = None
        self._drawn_kw: dict[str, float] = {}
        self._house_kw: float | None = None
        self._changes: dict[str, tuple[float, float, float]] = {}
        """Each one's expected kW, the one before it, and when that changed."""
        self._least_missing: dict[str, float] = {}
        self._jumps = 0
        self._followed: object = None
        self._planned_for: object = None
        self._faults = around.faults

    def __bool__(self) -> bool:
        return bool(self.by_id)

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
        loads = (it.planned(self._drawn_kw.get(key, 0.0)) for key, it in self.by_id.items())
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
        return any(_draws(self.by_id[key]) for key in self.by_id.keys() - self.running)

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
        for key, load in self.by_id.items():
            load.observe(now)
            missing, least = load.missing_kwh or 0.0, self._least_missing.get(key, math.inf)
            self._jumps += (jumped := missing > least + JUMP_KWH)
            self._least_missing[key] = missing if jumped else min(missing, least)
            expected_kw, *_ = self._changes.setdefault(key, (0.0, 0.0, -math.inf))
            if load.expected_kw != expected_kw:
                self._changes[key] = load.expected_kw, expected_kw, now
        if self:
            self.scheduled.add(sum(it.kw for it in self.by_id.values()), now)

    def advance(self) -> bool:
        """Have the workers look at the sensors. Return whether it is time to decide again."""
        for load in self.by_id.values():
            load.worker.advance()
        return self._followed != self._situation

    @property
    def _situation(self) -> object:
        runs = [it.run and (it.run.began, it.run.by_hand) for it in self.by_id.values()]
        return runs, self.plan_key, self.draw, self.draw_unplanned

    def share_of(self, net_kw: float | None, solar_kw: float, now: float) -> float:
        """Return how much of the house's draw is theirs.

        After a switching the house's meter and a load's own are out of step for a while. Then
        that reading is believed which leaves the rest of the house as it was.
        """
        if not self or net_kw is None:
            self._drawn_kw, self._house_kw = {}, None
            return 0.0
        readings = []
        for key, load in self.by_id.items():
            expected_kw, before_kw, changed_at = self._changes[key]
            agrees = abs(load.kw - expected_kw) <= abs(load.kw - before_kw)
            lag = HOUSE_LAG_SECONDS if agrees else SLOWEST_REPORT_SECONDS
            settled = load.sensors.kw is not None and now - changed_at > lag
            kws = [load.kw] if settled else [load.kw, expected_kw, before_kw]
            # Far less than the load alone: the house's meter does not see it.
            readings.append({round(kw, 1) * (net_kw + solar_kw >= kw / 2) for kw in kws})
        likely_kw = net_kw - sum(it.kw for it in self.by_id.values())
        house_kw = likely_kw if self._house_kw is None else self._house_kw
        drawn = min(product(*readings), key=lambda kws: abs(net_kw - sum(kws) - house_kw))
        self._drawn_kw, self._house_kw = (
            dict(zip(self.by_id, drawn, strict=True)),
            net_kw - sum(drawn),
        )
        return sum(drawn)

    def follow(
        self,
        decisions: Mapping[str, LoadDecision],
        without: Cause,
        now: float,
        *,
        control: bool,
        by_user: bool,
    ) -> bool:
        """Pass the decisions on, and tell whether a new plan is due. It never raises.

        `without` says why a load may have no decision.
        """
        before = self._planned_for
        with self._faults.watch(_STEP):
            self._followed, self._planned_for = self._situation, self.plan_key
            for key, load in self.by_id.items():
                load.follow(decisions.get(key), without, now, control=control, by_user=by_user)
            self._look_ahead(decisions, now)
        if _STEP in self._faults:
            self._set_free()
        return self._planned_for != before

    def _look_ahead(self, decisions: Mapping[str, LoadDecision], now: float) -> None:
        """Decide again when the plan asks for it, and keep what a crash must not lose."""
        reviews = [it.review_at - now for it in decisions.values() if now < it.review_at < math.inf]
        self._review.set(max(min(reviews), 1) if reviews else None)
        milestones = [
            (it.run and (it.run.began, it.run.deadline), it.status, it.reason is Cause.BY_HAND)
            for it in self.by_id.values()
        ]
        if self._saved not in (None, milestones):
            self._saving.request()
        self._saved = milestones

    def assume_unknown(self) -> None:
        """Owe each its freedom, since the store that would say so is lost."""
        for load in self.by_id.values():
            load.worker.assume_unknown()

    def _set_free(self) -> None:
        """Leave all of them to run, whatever else has failed."""
        for load in self.by_id.values():
            load.status, load.reason, load.decision = LoadStatus.FREE, Cause.ERROR, None
            load.worker.pursue(HANDS_OFF)

    def value(self, prices: Prices, home: Home, grid: Grid) -> None:
        """Bring the savings up to date."""
        terms = Terms(prices.price, prices.export_price, home.load, home.solar, grid)
        for load in self.by_id.values():
            load.account.value(terms, load.power_kw)

    async def async_wait(self) -> None:
        """Wait a few seconds for what is in flight."""
        await asyncio.gather(*(it.worker.async_wait() for it in self.by_id.values()))

    async def async_let_go(self, now: float, seconds: float) -> None:
        """Set all of them free, and send nothing after that."""
        self._review.set(None)
        for load in self.by_id.values():
            load.release(now)
        await asyncio.gather(*(it.worker.async_let_go(seconds) for it in self.by_id.values()))


def _draws(load: AnyLoad) -> bool:
    return load.run is not None and max(load.kw, load.expected_kw) >= CAR_CHARGING_KW


def _device_of(hass: HomeAssistant, entity_id: str) -> str | None:
    entry = er.async_get(hass).async_get(entity_id)
    return entry.device_id if entry else None
