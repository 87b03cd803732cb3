"""Amber Electric's integration: a price for the current interval, and a forecast."""

import re

from ...engine.series import HOUR, Series
from ..errors import PriceError, Problem
from ..feeds.amber import FORECAST_STANDS_IN
from ..rows import from_spans, instant, items, number
from ..source import Quotes, Update
from .actions import async_response
from .entity import PriceEntity
from .plain import Sensor

_UNIQUE_ID = re.compile(r"(.+)-(?:current|forecasts)-(general|controlled_load|feed_in)")


class Amber(Sensor):
    """Either of a channel's two sensors may be chosen. Feed-in already has the right sign."""

    title = "Amber Electric"
    currency = "AUD"

    def __init__(self, entity: PriceEntity) -> None:
        super().__init__(entity)
        match = _UNIQUE_ID.fullmatch(entity.unique_id("amberelectric"))
        self._site, self._channel = match.groups() if match else ("", "")

    def recognised(self) -> bool:
        """Tell by the unique id."""
        return bool(self._channel)

    def current(self) -> PriceEntity | None:
        """Return the price sensor; the forecast sensor's state is the next interval's."""
        return self.entity.sibling("sensor", f"{self._site}-current-{self._channel}")

    async def async_latest(self, held: Quotes, oldest: float, now: float) -> Update:
        """Read the current interval. The forecast stands in while the next one is awaited."""
        state = (self.current() or self.entity).available_state()
        start, end = (instant(state.attributes.get(key)) for key in ("start_time", "end_time"))
        if not len(price := from_spans([(start, end, number(state.state))])):
            raise PriceError(Problem.NO_PRICE, state.entity_id)
        hint = await self._async_forecast()
        expires = end + FORECAST_STANDS_IN
        estimate = from_spans([(end, expires, price.value[0])]).merged(hint.between(end, expires))
        return Update(now + HOUR, Quotes(price, hint=hint), Quotes(estimate), expires)

    async def _async_forecast(self) -> Series:
        """Get the forecast from the action, which answers from memory and has Amber's own."""
        try:
            response = await async_response(
                self.entity.hass,
                "amberelectric.get_forecasts",
                config_entry_id=self.entity.config_entry_id,
                channel_type=self._channel,
            )
        except PriceError:
            return Series()
        return from_spans(
            (
                instant(row.get("start_time")),
                instant(row.get("end_time")),
                number(row.get("advanced_price_predicted", row.get("per_kwh"))),
            )
            for row in items(response.get("forecasts"))
        )
