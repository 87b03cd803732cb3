"""The general reader: price lists in the attributes of a sensor, or of two."""

from dataclasses import replace

from homeassistant.util import dt as dt_util

from ...engine.series import DAY, Series
from ..config import SourceConfig, SourceKind
from ..errors import PriceError, Problem
from ..source import Quotes, Update
from .entity import PriceEntity
from .known import Known, known_list, paired
from .layout import TOP_LEVEL, rows_of
from .listed import ListSensor
from .plain import Sensor
from .unknown import Finding, combined, find_lists, names_prices
from .witness import Witness, fits_the_record


class PriceList(ListSensor):
    """A list of a known shape is trusted. Any other must agree with the state, or be named."""

    def __init__(self, entity: PriceEntity, config: SourceConfig | None = None) -> None:
        self._config = config = config or SourceConfig(SourceKind.ENTITY)
        first, second = paired(entity)
        if config.list_entity_id:
            first, second = entity, replace(entity, entity_id=config.list_entity_id)
        super().__init__(first)
        self._holders = [first, second] if second else [first]
        self._known = [None if config.names_a_list else known_list(it) for it in self._holders]
        self._state_is_price = self._known[0] and self._known[0].state_is_price
        self._listed = Series()

    def recognised(self) -> bool:
        """Tell whether there is anything that may be a list."""
        names = ((it, str(name)) for it in self._holders for name in (TOP_LEVEL, *it.attributes))
        return any(self._known) or any(len(rows_of(*name)) > 1 for name in names)

    def current(self) -> PriceEntity | None:
        """Return the first sensor, unless its state is known to be something else."""
        return None if self._state_is_price is False else self.entity

    def holders(self) -> list[PriceEntity]:
        """Return the one or two sensors."""
        return self._holders

    def read(self, held: Quotes, now: float) -> Quotes:
        """Return the prices that can be relied on, and leave in `doubt` why others cannot."""
        self.entity.check_quantity()  # A gas sensor may have the same list.
        witness, pairs = Witness.of(self.entity), list(zip(self._holders, self._known, strict=True))
        findings = [self._read_known(it, known, witness, now) for it, known in pairs if known]
        if others := [holder for holder, known in pairs if not known]:
            findings.append(find_lists(others, self._config, witness, held.price, now))
        quotes, used = combined(it.quotes for it in findings), [it for it in findings if it.names]
        names = ", ".join(dict.fromkeys(name for it in used for name in it.names))
        title = self._known[0] and self._known[0].title
        self.title = (title or f"{self.entity.name} ({names})") if used else Sensor.title
        self.doubt = next((it.doubt for it in findings if it.doubt), None)
        self.notice, self._listed = self.notice if len(quotes.price) else None, quotes.price
        return quotes

    def _read_known(
        self, holder: PriceEntity, known: Known, witness: Witness, now: float
    ) -> Finding:
        unit, layout = self._config.list_unit, known.layout
        quotes = replace(layout, scale=unit.scale if unit else layout.scale).read(holder)
        names = layout.lists or layout.hints
        if known.state_is_price is None and not unit and witness.has_other_unit(quotes.price, now):
            return Finding(Quotes(), doubt=PriceError(Problem.LIST_DISAGREES, ", ".join(names)))
        return Finding(quotes, names)

    async def async_latest(self, held: Quotes, oldest: float, now: float) -> Update:
        """Read the lists. With one in doubt, only the state counts from here on."""
        try:
            update = await super().async_latest(held, oldest, now)
        except PriceError as error:
            # A state that is no price is no fault, if the list was meant to have the prices.
            raise (error.problem is Problem.NOT_A_PRICE and self.doubt) or error from None
        if self.doubt and not len(self._listed):
            if names_prices(self._config):
                raise self.doubt  # Such a sensor's state need not be the price.
            return replace(update, withdrawn_from=update.next_poll)
        chosen = self._config.names_a_list or self._config.list_entity_id
        if chosen and len(self._listed) and self._listed.start[0] > now:
            state = await Sensor.async_latest(self, held, oldest, now)
            quotes = combined([update.quotes, state.quotes])
            return replace(update, next_poll=state.next_poll, quotes=quotes)
        return update

    async def async_period(self, since: float, until: float) -> Quotes:
        """Read the recorder, unless the state has been something else than the listed price."""
        if self._state_is_price is None and len(self._listed):
            now = dt_util.utcnow().timestamp()
            recent = (await super().async_period(now - DAY, now)).price
            if not fits_the_record(self._listed, recent, now):
                return Quotes()
        return await super().async_period(since, until)
