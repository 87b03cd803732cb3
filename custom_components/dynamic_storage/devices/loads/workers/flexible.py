"""Tells a car or a heater, and finds out whether it has heard."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

from homeassistant.core import callback
from homeassistant.helpers.event import async_track_state_change_event

from ....control.calls import Value, is_available, kind_of
from ....control.command import CommandError
from ....control.device import Aim
from ....control.sending import ATTEMPTS, Order
from ....control.surroundings import Surroundings
from ....control.verdict import PATIENCE_SECONDS, Verdict, Witness
from ....control.writer import clamped
from ..command import PAUSED, LoadCommand, LoadMode, LoadPacing
from ..config import LEAST_AMPS, FlexibleConfig
from ..rating import Rating
from ..sensors import Sensors
from .base import DONE, STARTING_SECONDS, LoadWorker

# A load that begins after it was seen at rest for this long was started by someone.
AT_REST_SECONDS = 2 * 60
# A car that was paused before it ever drew may still begin by itself, and be reported late.
AUTOSTART_SECONDS = 15 * 60
REPEAT_SECONDS = 15 * 60
HAND_SECONDS = 2 * 60
OVER_THE_LIMIT = 1.2
# The refusal may have had another cause than the missing car. Each further wait is twice as long.
PUT_OFF_SECONDS = 15 * 60


@dataclass
class Told:
    """What a restart needs to clean up."""

    amps: int | None = None
    """The current that was last sent."""
    limited: bool = False
    """The owner's actions have set a current."""
    put_off: bool = False
    """It left before it was seen to be free, so that is owed again when it is back."""


class FlexibleWorker(LoadWorker[FlexibleConfig]):
    """Pauses a load, limits its current, and sets it free again."""

    started_by_hand = False
    """Set when it happens; whoever takes note of it clears it."""
    stays = False
    """The entry stops for a moment, and the next start takes over the command that stands."""
    _has_a_wish = False
    _overruled = False
    """A start by hand has undone the pause that was sent."""
    _told_to_run: bool | None = None
    _rests_since: float | None = None
    _was_running = False
    _by_hand_at = -math.inf
    _off_since = math.inf

    def __init__(
        self, around: Surroundings, name: str, config: FlexibleConfig, sensors: Sensors
    ) -> None:
        super().__init__(around, name, config, sensors)
        self.memory: Told = Told()
        self.rating = Rating(config)
        self._put_off_seconds = PUT_OFF_SECONDS

    @property
    def shown_on(self) -> bool | None:
        """Whether its switch or select lets it run."""
        if not (switch := self._config.switch_entity):
            return None
        shown = self._writer.shown(switch)
        return None if shown is None else shown != self._config.pause_option

    @property
    def is_full(self) -> bool:
        """Whether its status says so. Some chargers show the same for a pause of ours."""
        config, held = self._config, self.sending.owes_normal and self.shown_on is False
        return bool(self._sensors.shows(config.present_entity, config.full_states)) and not held

    @property
    def owners_amps(self) -> float | None:
        """The current that the owner has set, which is never exceeded."""
        entity_id = self._config.current_entity or ""
        loan, value = self._writer.loan(entity_id), self._writer.shown(entity_id)
        if loan and (not loan.returned or value in loan.ours):
            value = loan.original
        amps = _amps(value)
        return amps if amps and amps >= LEAST_AMPS else None

    @property
    def amps(self) -> float | None:
        """The current that is in force, as far as is known. None is the stated one."""
        if entity_id := self._config.current_entity:
            return _amps(self._writer.shown(entity_id)) or self.memory.amps
        return self.memory.amps

    @property
    def problem(self) -> str | None:
        """What keeps it from doing as wished. A failed start matters only while it is wanted."""
        return self.sending.problem(replace(self.wish, normal=self.wish.command))

    @property
    def may_be_stuck(self) -> bool:
        """A command that is left standing on purpose is not stuck."""
        return super().may_be_stuck and not self.stays

    def pursue(self, wish: Aim[LoadCommand], *, by_user: bool = False) -> None:
        """Take a new wish."""
        self._has_a_wish = True
        if by_user:
            self._take_up()
        if self._overruled and not self.started_by_hand:
            self._overruled = False
            if wish.command == PAUSED:
                self.sending = replace(self.sending, stands=False)
        super().pursue(wish, by_user=by_user)

    async def async_let_go(self, seconds: float) -> None:
        """Set the load free, unless its command stays. One that is offline is not waited for."""
        if not (self.stays or self._is_offline):
            await self._async_set_free(seconds)
            return
        try:
            await self._async_until(lambda: self._task is None, seconds)
        finally:
            self.stop()
        await self._async_persist()

    @property
    def _is_offline(self) -> bool:
        targets = self._targets
        return bool(targets) and not any(is_available(self._hass, it) for it in targets)

    async def _async_set_free(self, seconds: float) -> None:
        """Watch its entities, as an entry that is removed does not, and give slow ones time."""
        give_up_at = self._hass.loop.time() + seconds
        stop_watching = async_track_state_change_event(
            self._hass, self.entity_ids, callback(lambda _: self.advance())
        )
        try:
            self._release()
            await self._async_until(self._shows_no_loan, 2 * seconds / 3)
            await super().async_let_go(give_up_at - self._hass.loop.time())
        finally:
            stop_watching()
            self.stop()

    def _shows_no_loan(self) -> bool:
        return self._task is None and self._writer.read_back()

    def advance(self) -> None:
        """Take up what was put off, once the car is back and now and then before."""
        if not self._has_a_wish:
            return  # What the last start left standing may still be wanted.
        if self._sensors.present:
            self._put_off_seconds = PUT_OFF_SECONDS
            self._take_up()
        elif self.memory.put_off and self._now() - self._since >= self._put_off_seconds:
            self._put_off_seconds *= 2 if self._take_up() else 1
        super().advance()

    def _take_up(self) -> bool:
        """Owe again what was put off. Return whether there was any."""
        if not self.memory.put_off or self._task is not None:
            return False
        self.memory.put_off = False
        self.assume_unknown()
        return True

    @property
    def _targets(self) -> set[str]:
        config = self._config
        return super()._targets | set(filter(None, (config.switch_entity, config.current_entity)))

    @property
    def _pacing(self) -> LoadPacing:
        unheard = self._sensors.draws is False and not (self.shown_on or self.is_full)
        return LoadPacing(REPEAT_SECONDS if unheard and not self.wish.hands_off else 0)

    @property
    def _resting(self) -> LoadCommand:
        return PAUSED

    @property
    def _borrowable(self) -> set[str]:
        return set(filter(None, [self._config.current_entity]))

    @property
    def _may_repay(self) -> bool:
        return not self.memory.put_off

    async def _async_deliver(self, order: Order[LoadCommand]) -> None:
        command, config = order.command, self._config
        if command == PAUSED:
            await self._async_switch(order, run=False)
            return
        if command.amps and config.current_entity:
            # No start unless the current is in place.
            await self._async_set_current(command.amps)
            await self._async_switch(order, run=True)
            return
        steps = [self._async_set_current(command.amps), self._async_switch(order, run=True)]
        # Actions for a current need a running session.
        if not config.current_entity:
            steps.reverse()
        try:
            await self._writer.async_each(steps)
        except CommandError:
            if self._sensors.present is not False:
                raise
            self.memory.put_off = True  # Many chargers take no command without a car.

    async def _async_switch(self, order: Order[LoadCommand], *, run: bool) -> None:
        """Many chargers refuse to start what runs, and to stop what stands still."""
        config, mode = self._config, order.command.mode
        wanted = config.run_option if run else config.pause_option
        if config.switch_entity:
            in_place = self._writer.shown(config.switch_entity) == wanted
            in_place &= self._told_to_run in (None, run)
        else:
            in_place = self._told_to_run is run and not order.afresh
        if (in_place and not self.sending.attempts(mode)) or (run and self.is_full):
            return
        if run and self._now() - self._by_hand_at < HAND_SECONDS:
            return  # If it shows as off, that is a slow switch or the owner's second thought.
        self._by_hand_at = -math.inf
        self._told_to_run = None if config.switch_entity is None else run
        if config.switch_entity:
            await self._writer.async_write(config.switch_entity, wanted)
        else:
            actions = config.start_actions if run else config.pause_actions
            await self._sequences.async_run("starting" if run else "pausing", actions, {})
            self._told_to_run = run

    async def _async_set_current(self, amps: int | None) -> None:
        config, writer = self._config, self._writer
        if amps is None:
            await writer.async_give_back()
        elif entity_id := config.current_entity:
            value = self._value_for(entity_id, amps)
            if not self._is_taken_over(entity_id, value):
                await writer.async_borrow(entity_id, value)
        if config.current_actions and not config.current_entity and (amps or self.memory.limited):
            self.memory.limited = True
            await self._async_persist()
            variables = {"current": amps or config.most_amps}
            await self._sequences.async_run("the current", config.current_actions, variables)
            self.memory.limited = amps is not None
        self.memory.amps = amps

    def _is_taken_over(self, entity_id: str, value: Value) -> bool:
        """Tell whether the last start of the entry has left this very current in place."""
        loan = self._writer.loan(entity_id)
        is_lent = loan is not None and not loan.returned and loan.ours[:1] == (value,)
        return is_lent and len(self.log) == 1 and self._writer.shown(entity_id) == value

    def _value_for(self, entity_id: str, amps: int) -> Value:
        state = self._writer.state(entity_id)
        if kind_of(entity_id) == "number":
            return clamped(state, amps)
        offered = {_amps(option) or 0: str(option) for option in state.attributes["options"]}
        if not (fitting := [it for it in offered if LEAST_AMPS <= it <= amps]):
            raise CommandError(f"{entity_id} cannot go as low as {amps} A")
        return offered[max(fitting)]

    def _on_sending(self, command: LoadCommand, now: float) -> None:
        super()._on_sending(command, now)
        self._off_since = math.inf
        self._rests_since, self._was_running = None, bool(self.shown_on or self._sensors.draws)

    def _verdict(self, sent: LoadCommand, attempts: int, now: float) -> Verdict:
        sensors, read_back = self._sensors, self._read_back(sent)
        if sent.is_normal and sensors.present is False:
            if read_back is not False or self.memory.put_off or attempts:
                self.memory.put_off |= read_back is False
                return DONE
        elif sent.is_normal and self.is_full and self._writer.read_back():
            return DONE
        word = self._device_word(sent, read_back, attempts)
        if (
            sent == PAUSED
            and (by_hand := self._was_started(read_back, word, attempts, now)) is not None
        ):
            if not by_hand:
                return Verdict(disagreeing=DONE.agreeing, overdue=Witness.ENTITIES)
            self.started_by_hand = self._overruled = self._told_to_run = True
            self._by_hand_at = now
            self._on_change()
            return Verdict()
        self._entities.hear(read_back, now, self._since)
        self._device.hear(word, sensors.reported_at, self._since)
        slow = sensors.step_seconds if sensors.kw is None else 0
        overdue = None
        if self._entities.overdue(PATIENCE_SECONDS, attempts):
            overdue = Witness.ENTITIES
        elif self._device.overdue(STARTING_SECONDS + slow, attempts):
            overdue = Witness.BATTERY
        # A start is no promise that the car takes anything, so its delivery has to do.
        stalled = sent != PAUSED and not sensors.draws and read_back is not False
        unwitnessed = read_back is None and (stalled or word is None)
        words = {Witness.ENTITIES: read_back or unwitnessed or read_back, Witness.BATTERY: word}
        return Verdict(
            frozenset(witness for witness, it in words.items() if it),
            frozenset(witness for witness, it in words.items() if it is False),
            overdue,
            excused=stalled,
        )

    def _read_back(self, sent: LoadCommand) -> bool | None:
        config, writer = self._config, self._writer
        if not writer.read_back():
            return False
        if sent.amps and (entity_id := config.current_entity):
            shown = _amps(writer.shown(entity_id))
            with suppress(CommandError):  # Sending has met it too.
                if shown is not None and shown != _amps(self._value_for(entity_id, sent.amps)):
                    return False
        if not config.switch_entity:
            return self._sequences.read_back("pausing" if sent == PAUSED else "starting")
        return None if self.shown_on is None else self.shown_on != (sent == PAUSED)

    def _device_word(self, sent: LoadCommand, read_back: bool | None, attempts: int) -> bool | None:
        sensors = self._sensors
        if sensors.draws is None:
            return None
        if sent == PAUSED:
            return not sensors.draws
        if sensors.draws:
            most_kw = OVER_THE_LIMIT * (sent.amps or 0) * self.rating.safe_kw_per_amp
            return not (sent.mode is LoadMode.LIMITED and (sensors.kw or 0) > most_kw)
        ended_by_itself = read_back and self._device.has_agreed
        return None if ended_by_itself or attempts >= ATTEMPTS - 1 else False

    def _was_started(
        self, read_back: bool | None, word: bool | None, attempts: int, now: float
    ) -> bool | None:
        """Tell whether a load that was seen at rest has begun by hand, by itself, or not at all."""
        config, since = self._config, self._rests_since
        off_since = self._off_since
        self._off_since = min(off_since, now) if read_back else math.inf
        if read_back is False and since is None and self._sensors.kw is None and off_since < now:
            since = off_since  # A meter shows a rest only after long, so its switch has to do.
        if False not in (read_back, word):
            # A charger that comes back from being offline may have forgotten the pause.
            if read_back is None and (config.switch_entity or word is None):
                self._rests_since = None
            elif since is None:
                self._rests_since = now
            return None
        self._rests_since = None
        if since is None or not self.sending.stands:
            return None
        may_autostart = config.present_entity and not self._was_running
        rested = now - since >= (AUTOSTART_SECONDS if may_autostart else AT_REST_SECONDS)
        state = self._hass.states.get(config.switch_entity or "")
        by_a_user = read_back is False and state is not None and bool(state.context.user_id)
        return rested or by_a_user or attempts >= ATTEMPTS - 1


def _amps(value: Value | None) -> float | None:
    """Return the amperes of a number, or of an option such as `16` or `16 A`."""
    try:
        return float(str(value).rstrip(" Aa"))
    except ValueError:
        return None
