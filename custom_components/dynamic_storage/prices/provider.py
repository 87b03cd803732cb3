"""An entry's prices: its source, its tariff, and whether they can be trusted now."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime, tzinfo
from functools import lru_cache

import numpy as np
from homeassistant.core import CALLBACK_TYPE, CoreState, HomeAssistant, callback
from homeassistant.util import dt as dt_util
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN, LOGGER
from ..engine.bill.spans import Spans
from ..engine.clock import Clock
from ..engine.series import DAY, HOUR, Series
from ..support.holidays import async_holidays
from .config import SourceConfig, SourceKind
from .errors import PriceError, Problem
from .feeds import FEEDS
from .former import Former
from .manual import Manual
from .octoplus import Octoplus
from .rows import MINUTE, equal, known_until, slot_length
from .sensors import EntitySource
from .sensors.entity import PriceEntity
from .set_prices import SetPrices
from .source import KEPT_SECONDS, Quotes
from .stored import StoredPrices
from .tariff import ExportKind, Tariff
from .tracker import Tracker

_PROBE_DAYS = 35
_USUAL_DELAY = HOUR
_QUARTER = 15 * MINUTE
_CLOCK_AHEAD = 10 * DAY
# Set-up goes on from the flow's last probe, since some feeds allow only two requests a minute.
_LAST_PROBE: HassKey[dict[SourceConfig, Tracker]] = HassKey(f"{DOMAIN}_price_probe")


@dataclass(frozen=True)
class Prices:
    """What the user pays and earns per kWh: past, present, and as far as it is published."""

    price: Series = field(default_factory=Series)
    export_price: Series = field(default_factory=Series)
    hint: Series = field(default_factory=Series)
    slot_seconds: int = HOUR
    revision: int = 0
    usual_price: Series = field(default_factory=Series)
    """Without `spans`: what the price model learns from."""
    usual_export_price: Series = field(default_factory=Series)
    spans: Spans = field(default_factory=Spans)
    export_spans: Spans = field(default_factory=Spans)


@dataclass(frozen=True)
class PriceHealth:
    """Whether there is a price to act on. A source can be down while its prices still hold."""

    fresh: bool
    problem: Problem | None = None
    detail: str = ""
    since: datetime | None = None

    @property
    def needs_reauth(self) -> bool:
        """Whether the feed has refused its token."""
        return self.problem is Problem.INVALID_AUTH


@dataclass(frozen=True)
class Preview:
    """The price now, for the user to check against their contract."""

    market_price: float
    price: float
    export_price: float
    currency: str | None
    source_name: str
    known_until: datetime
    attribution: str | None
    prices: Prices
    at: float
    doubts: tuple[PriceError, ...]
    """Why lists of coming prices are not used."""
    market: Series
    """The source's own prices."""


class PriceProvider:
    """Gives an entry its prices. It has no timer: call `async_update` every minute."""

    def __init__(
        self, hass: HomeAssistant, source: SourceConfig, tariff: Tariff, history_days: int
    ) -> None:
        self._hass, self._tariff = hass, tariff
        self._history_seconds = min(history_days * DAY, KEPT_SECONDS - 2 * DAY)
        if tariff.export is not ExportKind.SOURCE:
            # Trouble with export rates that nobody uses must not cost the import rates.
            source = replace(source, export_product=None)
        self._configs = {"import": source}
        if tariff.export is ExportKind.ENTITY:
            self._configs["export"] = SourceConfig(
                SourceKind.ENTITY, tariff.export_entity_id, tariff.export_unit
            )
        probed = hass.data.pop(_LAST_PROBE, {})
        self._trackers = {
            role: probed.pop(config) if config in probed else _tracker(hass, config)
            for role, config in self._configs.items()
        }
        self._import = self._trackers["import"]
        self._formers: dict[str, Former] = {}
        named = [source.list_entity_id, *(each.entity_id for each in self._configs.values())]
        self.entity_ids = set(filter(None, named))
        self.set_prices = SetPrices()
        self._octoplus = Octoplus(hass, source.entity_id)
        self._holidays: frozenset[date] | None = (
            None if tariff.timetable.needs_holidays else frozenset()
        )
        self._prices = Prices()
        self._versions: list[object] = []
        self._spans_revision = 0
        self._quoted_export = Series()
        self._troubled_since: datetime | None = None
        self._outage_logged = False

    @property
    def title(self) -> str:
        """The source's name."""
        return self._import.source.title

    @property
    def answered_at(self) -> float | None:
        """When the source last gave a good answer; never, if the tariff is typed in."""
        return None if self._is_manual else self._import.answered_at

    @property
    def attribution(self) -> str | None:
        """The credit to show beside the prices."""
        return self._import.source.attribution

    @property
    def currency(self) -> str | None:
        """The ISO code of the prices' currency, where the source tells."""
        return self._import.source.currency

    @property
    def history(self) -> Series:
        """The source's final prices, before the tariff."""
        return self._import.held.price

    @property
    def published_at(self) -> int | None:
        """The seconds after local midnight by which tomorrow's prices are usually in, if ever."""
        if self._is_manual:
            return 0
        notice, price = self._import.source.notice, self._import.held.price
        if notice is None or not len(price):
            return None
        due = dt_util.utc_from_timestamp(int(price.end[-1]) - notice + _USUAL_DELAY)
        local = dt_util.as_local(due)
        return local.hour * HOUR + local.minute * MINUTE

    @callback
    def async_listen(self) -> CALLBACK_TYPE:
        """Listen for sessions that change the price, until the result is called."""
        return self._octoplus.async_listen()

    @property
    def kept(self) -> StoredPrices:
        """The history. Another source's waits until the two can be compared."""
        held = {
            role: tracker.to_keep(self._configs[role].identity)
            for role, tracker in self._trackers.items()
        }
        held |= {role: former.stored for role, former in self._formers.copy().items()}
        return StoredPrices(held["import"], held.get("export"))

    @kept.setter
    def kept(self, kept: StoredPrices) -> None:
        for role, stored in (("import", kept.import_), ("export", kept.export)):
            if stored is None or role not in self._trackers:
                continue
            if stored.source == self._configs[role].identity:
                self._trackers[role].take_back(stored)
            else:
                self._formers[role] = Former(stored)

    async def async_update(self, now: datetime, *, force: bool = False) -> None:
        """Fetch whatever is due. Trouble shows in `health` and is never raised.

        With `force`, a real-time source is asked even if its next poll is not due.
        """
        instant, oldest = now.timestamp(), self._oldest(now)
        await self._async_learn_holidays()
        for role, tracker in self._trackers.items():
            if force:
                tracker.hurry(instant)
            await tracker.async_poll(oldest, instant)
            await tracker.async_backfill(oldest, instant)
            if role in self._formers and tracker.has_price(instant):
                tracker.take_past(self._formers[role].past_for(tracker.quotes(instant), instant))
                del self._formers[role]
        if self.currency in (None, "GBP"):
            self.set_prices.follow(self._octoplus, instant)
        self._log_outage(self.health(now))

    def market(self, now: datetime) -> Quotes:
        """Return the source's prices before the tariff. For a typed tariff they are 0."""
        return self._import.quotes(now.timestamp())

    def prices(self, now: datetime) -> Prices:
        """Return the prices; the same object for as long as they stay the same."""
        instant = now.timestamp()
        if self._holidays is None:
            return self._prices  # None yet, rather than a working day's on a holiday.
        versions: list[object] = [each.version(instant) for each in self._trackers.values()]
        if revision := self.set_prices.revision:
            versions += [revision, instant // _QUARTER]  # A span's edges matter as it nears.
        versions.append(self._holidays)
        if versions != self._versions:
            self._versions = versions
            self._apply_tariff(self._import.quotes(instant), instant)
        return self._prices

    def health(self, now: datetime) -> PriceHealth:
        """Tell whether there is a price for now, and what is wrong if anything is."""
        missing = self._missing(now)
        error = missing or next((t.error for t in self._trackers.values() if t.error), None)
        if error is None:
            self._troubled_since = None
            return PriceHealth(fresh=True)
        self._troubled_since = self._troubled_since or now
        return PriceHealth(missing is None, error.problem, error.detail, self._troubled_since)

    async def async_preview(self, now: datetime) -> Preview:
        """Fetch the price now, and leave the replies for the next provider. Raises PriceError."""
        instant = now.timestamp()
        await self._async_learn_holidays()
        for tracker in self._trackers.values():
            await tracker.async_poll(self._oldest(now), instant)
        # What gave no price is asked afresh next time, unless it has told us to wait.
        self._hass.data[_LAST_PROBE] = {
            self._configs[role]: tracker
            for role, tracker in self._trackers.items()
            if tracker.has_price(instant) or (tracker.error and tracker.error.retry_after)
        }
        if error := self._missing(now):
            raise error
        prices, source = self._prices, self._import.source
        quoted = self._import.quotes(instant).price
        market, price, export_price = (
            series.at(instant) or 0.0 for series in (quoted, prices.price, prices.export_price)
        )
        until = dt_util.utc_from_timestamp(known_until(prices.price, instant))
        about = source.currency, source.title, until, source.attribution, prices, instant
        doubts = tuple(it.source.doubt for it in self._trackers.values() if it.source.doubt)
        market_price = price if self._is_manual else market
        return Preview(market_price, price, export_price, *about, doubts, quoted)

    @property
    def _is_manual(self) -> bool:
        return self._configs["import"].kind is SourceKind.MANUAL

    async def _async_learn_holidays(self) -> None:
        if self._tariff.timetable.needs_holidays:
            self._holidays = await async_holidays(self._hass)

    def _oldest(self, now: datetime) -> float:
        return (now.timestamp() - self._history_seconds) // DAY * DAY

    def _apply_tariff(self, market: Quotes, now: float) -> None:
        tariff, old, holidays = self._tariff, self._prices, self._holidays or frozenset()
        clock = _clock(dt_util.get_default_time_zone(), int(now // DAY))
        price, hint = (tariff.paid(each, clock, holidays) for each in (market.price, market.hint))
        if tariff.export is ExportKind.ENTITY:
            self._quoted_export = self._trackers["export"].quotes(now).price
        elif tariff.export is ExportKind.SOURCE:
            self._quoted_export = market.export
        else:
            self._quoted_export = tariff.quoted_export(price if self._is_manual else market.price)
        quoted = _extended(self._quoted_export, market.price)
        export = tariff.earned(quoted, clock, holidays)
        slot = min(slot_length(market.price, now), slot_length(quoted, now), tariff.timetable.step)
        slot = min(slot, self.set_prices.step(clock, now))
        pairs = (price, old.usual_price), (export, old.usual_export_price), (hint, old.hint)
        same = (slot, self.set_prices.revision) == (old.slot_seconds, self._spans_revision)
        if not same or not all(equal(*pair) for pair in pairs):
            self._spans_revision = self.set_prices.revision
            paid, earned = self.set_prices.paid, self.set_prices.earned
            self._prices = Prices(
                paid.applied(price),
                earned.applied(export),
                hint,
                slot,
                old.revision + 1,
                usual_price=price,
                usual_export_price=export,
                spans=paid,
                export_spans=earned,
            )

    def _missing(self, now: datetime) -> PriceError | None:
        """Return why there is no price to buy or to sell at, or None if there are both."""
        instant = now.timestamp()
        if self.prices(now).price.at(instant) is None:
            return self._import.why_no_price(instant)
        if self._quoted_export.at(instant) is not None:
            return None
        cause = self._trackers.get("export", self._import).why_no_price(instant)
        if cause.problem is Problem.UNIT_UNKNOWN:
            return PriceError(Problem.EXPORT_UNIT_UNKNOWN, cause.detail)
        if cause.problem is Problem.INVALID_AUTH:
            return cause
        return PriceError(Problem.NO_EXPORT_PRICE, cause.detail)

    def _log_outage(self, health: PriceHealth) -> None:
        title = self.title
        # While Home Assistant starts, the price entity is often just not there yet.
        if health.problem and not self._outage_logged and self._hass.state is CoreState.running:
            self._outage_logged = True
            LOGGER.warning("No new prices from %s: %s %s", title, health.problem, health.detail)
        elif not health.problem and self._outage_logged:
            self._outage_logged = False
            LOGGER.info("Prices from %s are back", title)


async def async_probe(hass: HomeAssistant, source: SourceConfig, tariff: Tariff) -> Preview:
    """Check a source and a tariff by getting the price now. Raises PriceError."""
    return await PriceProvider(hass, source, tariff, _PROBE_DAYS).async_preview(dt_util.utcnow())


def source_currency(hass: HomeAssistant, source: SourceConfig) -> str | None:
    """Return the ISO code of a source's currency, if that is known without asking it."""
    if source.kind is SourceKind.ENTITY:
        return PriceEntity(hass, source.entity_id or "").currency
    return FEEDS[source.kind].currency if source.kind in FEEDS else None


@lru_cache(maxsize=1)
def _clock(zone: tzinfo, day: int) -> Clock:
    return Clock.from_zone(zone, day * DAY - KEPT_SECONDS, day * DAY + _CLOCK_AHEAD)


def _tracker(hass: HomeAssistant, config: SourceConfig) -> Tracker:
    if config.kind is SourceKind.MANUAL:
        return Tracker(Manual())
    kind = EntitySource if config.kind is SourceKind.ENTITY else FEEDS[config.kind]
    return Tracker(kind(hass, config))


def _extended(export: Series, price: Series) -> Series:
    """Carry the export price on to the end of the import price, which would count it as zero.

    Each slot gets the export price of the day before, or else the last one known.
    """
    if not len(export) or not len(price) or price.end[-1] <= export.end[-1]:
        return export
    edges = np.append(export.end[-1], price.between(export.end[-1], np.inf).end)
    day_before = export.means(edges - DAY)
    values = np.where(np.isnan(day_before), export.value[-1], day_before)
    return export.merged(Series.from_edges(edges, values))
