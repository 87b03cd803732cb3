"""Any sensor whose state is the price now. The other formats build on it."""

import math
from contextlib import suppress

from homeassistant.const import STATE_UNKNOWN
from homeassistant.util import dt as dt_util

from ...engine.clock import Clock
from ...engine.series import DAY, HOUR
from ..errors import PriceError, Problem
from ..rows import from_spans, known_until, number, slot_length
from ..source import Quotes, Source, Update
from .entity import PriceEntity
from .recorded import async_recorded
from .runs import STEP, longest_credible_run

_HABIT_SECONDS = 14 * DAY


class Sensor(Source):
    """Takes the state to hold until the end of the slot, and the past from the recorder."""

    title = ""
    """Empty where the entity's name says more."""

    def __init__(self, entity: PriceEntity) -> None:
        self.entity = entity

    def recognised(self) -> bool:
        """Tell whether the entity has this format."""
        return True

    def current(self) -> PriceEntity | None:
        """Return the entity whose state is the price now. It need not be the chosen one."""
        return self.entity

    def watched(self) -> list[PriceEntity]:
        """Return the entities whose changes bring new prices."""
        return [self.entity, self.current() or self.entity]

    async def async_latest(self, held: Quotes, oldest: float, now: float) -> Update:
        """Read the state, unless it has stayed the same for longer than is credible."""
        self.entity.available_state()
        if (entity := self.current()) is None:
            raise PriceError(Problem.NO_PRICE, self.entity.entity_id)
        state = entity.available_state()
        if state.state == STATE_UNKNOWN:
            raise PriceError(Problem.ENTITY_UNAVAILABLE, entity.entity_id)
        if math.isnan(value := number(state.state)):
            raise PriceError(Problem.NOT_A_PRICE, entity.entity_id)
        scale = entity.scale()
        changed = min(state.last_changed.timestamp(), now) // STEP * STEP
        past = held.price
        if not len(past.between(now - DAY, now)):
            # The sensor's habits are needed at once, before the back-fill has had its turn.
            with suppress(PriceError):
                recorded = await async_recorded(entity, changed - _HABIT_SECONDS, changed)
                past = recorded.merged(past)
        if now - changed >= longest_credible_run(past.between(changed - _HABIT_SECONDS, changed)):
            raise PriceError(Problem.STALE_PRICE, entity.entity_id)
        slot = slot_length(past, now)
        start = Clock.from_zone(dt_util.get_default_time_zone(), now, now).floor(now, slot)
        end = start + slot
        return Update(
            next_poll=end,
            quotes=Quotes(from_spans([(changed, end, value)], scale)),
            # History keeps a change in mid-slot where it fell; the plan needs the price now.
            estimate=Quotes(from_spans([(start, end, value)], scale)),
            estimate_expires=end,
            # What an earlier, longer slot assumed must not pass for a published price.
            withdrawn_from=end if known_until(held.price, now) <= now + HOUR else math.inf,
        )

    async def async_period(self, since: float, until: float) -> Quotes:
        """Read the recorder."""
        entity = self.current()
        return Quotes(await async_recorded(entity, since, until)) if entity else Quotes()
