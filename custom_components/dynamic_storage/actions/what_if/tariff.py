"""Another tariff, laid over the home's history."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Self

from homeassistant.exceptions import ServiceValidationError

from ...const import DOMAIN
from ...engine.bill.charges import PeakCharge
from ...engine.bill.periods import PeriodTariff
from ...engine.series import Series
from ...prices import Tariff
from ...prices.source import Quotes
from ...prices.tariff import ExportKind
from ..history import History, by_the_day

MARKET_TERMS = ("multiplier", "fee", "vat_percent")


@dataclass(frozen=True)
class OtherTariff:
    """What is left out stays as it is at home."""

    terms: Tariff
    """The home's own, with other terms on the market's price."""
    typed: PeriodTariff
    """Applied after those."""
    charges: tuple[PeakCharge, ...] | None

    @classmethod
    def asked_for(cls, asked: Mapping[str, Any], own: Tariff) -> Self:
        """Read the page's question, or refuse it with the cause."""
        typed = dict(asked["tariff"])
        terms: dict[str, Any] = {name: typed.pop(name) for name in MARKET_TERMS if name in typed}
        listed = asked.get("peak_charges")
        try:
            charges = None if listed is None else tuple(map(PeakCharge.from_dict, listed))
            return cls(replace(own, **terms), PeriodTariff.from_dict(typed), charges)
        except ValueError as error:
            raise ServiceValidationError(
                translation_domain=DOMAIN,
                translation_key="invalid_tariff",
                translation_placeholders={"cause": str(error)},
            ) from error

    @property
    def needs_holidays(self) -> bool:
        """Whether holidays make a difference."""
        windows = (window for charge in self.charges or () for window, _ in charge.windows)
        in_prices = self.terms.timetable.needs_holidays or self.typed.needs_holidays
        return in_prices or any(window.needs_holidays for window in windows)

    def applied(self, history: History, market: Quotes, holidays: frozenset[date]) -> History:
        """Return the history as it would have been billed. Too much for the event loop."""
        settings, clock = history.settings, history.settings.clock
        typed = replace(self.typed, holidays=self.typed.holidays or holidays)
        price, hint = (
            typed.paid(self.terms.paid(quoted, clock, holidays), clock)
            for quoted in (market.price, market.hint if typed.price is None else Series())
        )
        export_price = typed.earned(history.prices.export_price, clock)
        grid = settings.grid
        if self.charges is not None:
            charges = (replace(it, holidays=it.holidays or holidays) for it in self.charges)
            grid = replace(grid, peak_charges=tuple(map(by_the_day, charges)))
        fixed_export = typed.export_price is not None or self.terms.export is ExportKind.FIXED
        seconds = min(settings.slot_seconds, typed.step)
        return replace(
            history,
            settings=replace(settings, grid=grid, slot_seconds=seconds),
            prices=replace(history.prices, price=price, export_price=export_price, hint=hint),
            published_at=0 if typed.price is not None and fixed_export else history.published_at,
        )
