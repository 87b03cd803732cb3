"""Writes to a device's entities, and gives the owner's settings back."""

import asyncio
import math
from collections.abc import Awaitable, Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from homeassistant.const import ATTR_ENTITY_ID, STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import (
    Event,
    EventStateChangedData,
    HomeAssistant,
    State,
    callback,
    valid_entity_id,
)
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity_component import DATA_INSTANCES, async_update_entity
from homeassistant.helpers.event import async_track_state_change_event

from ..home.units import number_of
from .account import Account, Debt, Loan
from .calls import FIELDS, Value, async_traced, kind_of
from .command import CommandError

CALL_TIMEOUT_SECONDS = 45
# No integration takes longer to read a setting back. One without a value by then never has one.
SLOWEST_POLL_SECONDS = 15 * 60
KEPT_VALUES = 8


def fit(state: State, value: float, *, upwards: bool = False) -> float:
    """Return the nearest value on that side which a number accepts."""
    if step := state.attributes.get("step"):
        lowest = state.attributes.get("min", 0)
        steps = round((value - lowest) / step, 6)
        value = lowest + step * (math.ceil(steps) if upwards else math.floor(steps))
    return clamped(state, round(value, 6))


def clamped(state: State, value: float) -> float:
    """Return the nearest value in a number's range."""
    attributes = state.attributes
    return float(min(max(value, attributes.get("min", value)), attributes.get("max", math.inf)))


class Writer:
    """All that a driver may do. Its methods raise CommandError."""

    def __init__(self, hass: HomeAssistant, async_save: Callable[[], Awaitable[None]]) -> None:
        """`async_save` puts the account on disk, or raises CommandError."""
        self.hass = hass
        self.account = Account(owes_normal=False, loans={})
        self.topic = ""
        """Of its loans."""
        self.needs_originals = False
        """Whether a setting without a value is never borrowed, however long that lasts."""
        self.async_save = async_save
        self._started = hass.loop.time()
        self._waiting: asyncio.Timeout | None = None
        self._written: dict[str, Value] = {}
        self._written_at: dict[str, float] = {}
        self._written_over: dict[str, State | None] = {}
        self._last_known: dict[str, Value] = {}
        self._on_disk: set[str] = set()
        """The keys of the loans that are known to be stored as open."""

    @property
    def loans(self) -> dict[str, Loan]:
        """By the entity's id in the registry, or else its entity id."""
        return self.account.loans

    @property
    def entity_ids(self) -> set[str]:
        """The entities that are borrowed, or were lately."""
        return {it.entity_id for it in self.loans.values()}

    def take(self, account: Account) -> None:
        """Go on with an account from the disk."""
        self.account = account
        self._follow_entities()
        self._on_disk = {key for key, loan in self.loans.items() if not loan.returned}

    def hand_over(self, entity_ids: Collection[str], other: Writer) -> None:
        """Have another writer answer for these entities' loans."""
        self._follow_entities()
        for key, loan in list(self.loans.items()):
            if loan.entity_id in entity_ids:
                other.loans[key] = self.loans.pop(key)
                other.take(other.account)

    def state(self, entity_id: str) -> State:
        """Return the state of an entity that can be written to."""
        state = self.hass.states.get(entity_id)
        if state is None or state.state == STATE_UNAVAILABLE:
            raise CommandError(f"{entity_id} is unavailable", missing={entity_id})
        return state

    def shown(self, entity_id: str) -> Value | None:
        """Return an entity's value, if it has one."""
        state = self.hass.states.get(entity_id)
        if state is None or state.state in (STATE_UNAVAILABLE, STATE_UNKNOWN):
            return None
        return number_of(state) if kind_of(entity_id) == "number" else state.state

    def loan(self, entity_id: str) -> Loan | None:
        """Return an entity's loan, if it is borrowed or was lately."""
        return self.loans.get(self._key(entity_id))

    def debts(self) -> list[Debt]:
        """Return the settings that were not given back yet, or still show our value."""
        return [
            Debt(loan.entity_id or key, loan.original, loan.topic, is_sent=loan.returned)
            for key, loan in self.loans.items()
            if not loan.returned or (loan.entity_id and self.shown(loan.entity_id) in loan.ours)
        ]

    def observe(self, entity_ids: Iterable[str]) -> None:
        """Note the entities' values for when they have none, and close what is seen to be over."""
        self._follow_entities()
        for entity_id in entity_ids:
            if (shown := self.shown(entity_id)) is not None:
                self._last_known[entity_id] = shown
        for entity_id, (key, loan) in self._lent().items():
            quiet = self.hass.loop.time() - self._written_at.get(entity_id, self._started)
            is_back = self.shown(entity_id) not in (None, *loan.ours)
            is_over = (is_back and quiet >= SLOWEST_POLL_SECONDS) or self._set_by_hand(entity_id)
            if loan.returned and is_over:
                del self.loans[key]
        self._observe_losses()

    def read_back(self) -> bool:
        """Tell whether no setting that was given back still shows our value."""
        return not any(
            loan.returned and self.shown(entity_id) in loan.ours
            for entity_id, (_, loan) in self._lent().items()
        )

    def lacks_a_write(self) -> bool:
        """Tell whether an entity shows something else than it was last given."""
        return any(self.shown(entity_id) != value for entity_id, value in self._written.items())

    def forget(self) -> None:
        """Have the next command written in full, since some of the last one may be lost."""
        self._written.clear()
        for entity_id, (key, loan) in self._lent().items():
            if self.shown(entity_id) in loan.ours:
                self.loans[key] = replace(loan, returned=False)

    def forget_write(self, entity_id: str) -> None:
        """Have the next write reach an entity even if it shows that value."""
        self._written.pop(entity_id, None)

    async def async_call(self, action: str, data: Mapping[str, Any]) -> None:
        """Call an action."""
        (domain, service), call = action.split("."), self.hass.services.async_call
        await async_traced(
            self.hass,
            lambda context: call(domain, service, dict(data), blocking=True, context=context),
            CALL_TIMEOUT_SECONDS,
            {},
        )

    async def async_write(self, entity_id: str, value: Value) -> None:
        """Set an entity, unless we did so and it shows: many inverters write to flash memory."""
        if self._written.get(entity_id) == value == self.shown(entity_id):
            return
        domain, field = self.state(entity_id).domain, FIELDS.get(kind_of(entity_id))
        service = {"option": "select_option"}.get(field, "set_value") if field else f"turn_{value}"
        self._written.pop(entity_id, None)
        self._written_at[entity_id] = self.hass.loop.time()
        self._written_over[entity_id] = self.hass.states.get(entity_id)
        data = {ATTR_ENTITY_ID: entity_id} | ({field: value} if field else {})
        try:
            await self.async_call(f"{domain}.{service}", data)
        except CommandError as error:
            if not error.may_arrive:
                raise
            # No answer is no refusal: it is done when it shows, now or at the next attempt.
            self._written[entity_id] = value
            if self.shown(entity_id) != value:
                raise
        self._written[entity_id] = value

    async def async_borrow(
        self, entity_id: str, value: Value, default: Value | None = None
    ) -> None:
        """Set one of the owner's settings, once their own value, or else a default, is on disk."""
        await self._async_lend(entity_id, (value,), default)
        await self.async_write(entity_id, value)

    async def async_note(self, entity_id: str) -> None:
        """Save one of the owner's settings that a write to another entity will change."""
        await self._async_lend(entity_id, (), None)

    async def async_return(self, entity_id: str, instead: Value | None = None) -> None:
        """Put one borrowed setting back, or another value in place of the owner's."""
        key = self._key(entity_id)
        loan = self.loans[key]
        if (value := loan.original if instead is None else instead) is None:
            del self.loans[key]
            return
        written = value if isinstance(value, str) else clamped(self.state(entity_id), value)
        # A device may have rounded our value, and release 0.1.0 kept no note of it.
        ours = dict.fromkeys((*loan.ours, self.shown(entity_id)))
        await self.async_write(entity_id, written)
        kept = tuple(it for it in ours if it is not None and it != written)
        self.loans[key] = replace(loan, original=value, ours=kept, returned=True)
        self._on_disk.discard(key)

    async def async_give_back(self, keep: Collection[str] = ()) -> None:
        """Put the borrowed settings back, the last one first."""
        await self.async_each(
            self.async_return(entity_id)
            for entity_id, (_, loan) in reversed(self._lent().items())
            if not loan.returned and entity_id not in keep
        )

    async def async_each(self, steps: Iterable[Awaitable[None]]) -> None:
        """Take every step before raising, so that one broken entity leaves no other set."""
        failure = None
        for step in steps:
            try:
                await step
            except CommandError as error:
                failure = failure or error
        if failure:
            raise failure

    async def async_wait_for(
        self, entity_id: str, done: Callable[[], bool], seconds: float
    ) -> bool:
        """Have a slow entity polled now, and wait for its state. Return whether it came."""
        changed = asyncio.Event()

        @callback
        def note(_: Event[EventStateChangedData]) -> None:
            changed.set()

        stop_listening = async_track_state_change_event(self.hass, entity_id, note)
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds) as self._waiting:
                    if not done() and _can_be_polled(self.hass, entity_id):
                        await async_update_entity(self.hass, entity_id)
                    while not done():
                        changed.clear()
                        await changed.wait()
        finally:
            self._waiting = None
            stop_listening()
        return done()

    def stop_waiting(self) -> None:
        """Have a wait for an entity time out now."""
        if self._waiting and not self._waiting.expired():
            self._waiting.reschedule(0)

    async def _async_lend(
        self, entity_id: str, values: tuple[Value, ...], default: Value | None
    ) -> None:
        self.observe([entity_id])
        key = self._key(entity_id)
        before = self.loans.get(key)
        loan = self._renewed(entity_id, before, default)
        ours = [it for it in dict.fromkeys((*values, *loan.ours)) if it != loan.original]
        if before and before.returned:
            del self.loans[key]  # It takes its new place in the order of giving back.
        self.loans[key] = Loan(
            loan.original, tuple(ours[:KEPT_VALUES]), entity_id=entity_id, topic=self.topic
        )
        if key in self._on_disk:
            with suppress(CommandError):  # A full disk must not keep a current from being cut.
                await self.async_save()
            return
        try:
            await self.async_save()
        except BaseException:
            self.loans.pop(key, None)
            self.loans.update({key: before} if before else {})
            raise
        self._on_disk.add(key)

    def _renewed(self, entity_id: str, loan: Loan | None, default: Value | None) -> Loan:
        """Return the loan to go on with, or a new one if the owner has had the setting since."""
        known = self._last_known.get(entity_id, default)
        if loan and (not loan.returned or known in (None, *loan.ours)):
            return loan
        may_come = self.hass.loop.time() - self._started < SLOWEST_POLL_SECONDS
        if known is None and (may_come or self.needs_originals):
            raise CommandError(f"{entity_id} has no value to put back", missing={entity_id})
        return Loan(known, loan.ours if loan else ())

    def _set_by_hand(self, entity_id: str) -> bool:
        """Tell whether a user has chosen its value since our last write."""
        state = self.hass.states.get(entity_id)
        if state is None or not state.context.user_id:
            return False
        return state is not self._written_over.get(entity_id)

    def _observe_losses(self) -> None:
        losses = self.account.losses
        for entity_id, loss in list(losses.items()):
            shown = self.shown(entity_id)
            if loss.shown is None:
                losses[entity_id] = replace(loss, shown=shown)
            elif shown not in (None, loss.shown) and self.loan(entity_id) is None:
                del losses[entity_id]

    def _follow_entities(self) -> None:
        """Keep each loan with its entity, also one that is renamed, or deleted and added anew."""
        registry = er.async_get(self.hass)
        followed = {}
        for key, loan in self.loans.items():
            entry = registry.async_get(key) or registry.async_get(loan.entity_id)
            entity_id = entry.entity_id if entry else loan.entity_id or key
            is_same = entity_id == loan.entity_id
            known_as = entry.id if entry else key
            if not entry and self.hass.states.get(entity_id):
                known_as = entity_id
            followed[known_as] = loan if is_same else replace(loan, entity_id=entity_id)
        self.account.loans = followed

    def _key(self, entity_id: str) -> str:
        entry = er.async_get(self.hass).async_get(entity_id)
        return entry.id if entry else entity_id

    def _lent(self) -> dict[str, tuple[str, Loan]]:
        """Return the loans by entity id, without those of entities that are deleted for now."""
        self._follow_entities()
        return {
            loan.entity_id: (key, loan)
            for key, loan in self.loans.items()
            if key == self._key(loan.entity_id) and valid_entity_id(loan.entity_id)
        }


def _can_be_polled(hass: HomeAssistant, entity_id: str) -> bool:
    """One that is only ever pushed to, as a template's is, logs an error if it is asked."""
    component = hass.data.get(DATA_INSTANCES, {}).get(entity_id.partition(".")[0])
    entity = component.get_entity(entity_id) if component else None
    if entity is None or entity.platform.platform_name == "template":
        return False
    return getattr(getattr(entity, "coordinator", None), "update_interval", True) is not None
