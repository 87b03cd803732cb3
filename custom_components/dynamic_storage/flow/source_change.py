"""What another source of prices would cost an entry. The owner is asked about each of them."""

from collections.abc import Iterator

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..prices import Preview, SourceConfig, SourceKind, Tariff, source_currency
from ..prices.former import same_market
from .form import Answers
from .refusals import Doubt

_FEES = ("fee", "vat_percent", "multiplier", "network_fees")


def tariff_losses(old: Answers, kind: SourceKind) -> Iterator[Doubt]:
    """A typed tariff has no fields for fees, and the other sources have none for typed prices."""
    if kind is not SourceKind.MANUAL:
        if "price" in old:
            yield Doubt("base", "doubt_typed_prices_go", f"{old['price']:g}")
        return
    none = Tariff().as_dict()
    old = none | old
    if any(old[name] != none[name] for name in _FEES):
        yield Doubt("base", "doubt_fees_go", f"{old['fee']:g}, {old['vat_percent']:g} %")


def entry_losses(
    hass: HomeAssistant, entry: ConfigEntry, new: SourceConfig, preview: Preview
) -> Iterator[Doubt]:
    """Money is not converted, and the history of another market is of no use."""
    old = SourceConfig.from_dict(entry.data["source"])
    if old.identity == new.identity:
        return
    running = getattr(entry, "runtime_data", None)
    known = running.currency if running else source_currency(hass, old)
    old_currency = known or hass.config.currency
    currency = preview.currency or hass.config.currency
    if currency != old_currency:
        yield Doubt("base", "doubt_currency", currency, old_currency)
    if old.kind is SourceKind.MANUAL:
        return
    if not running or not same_market(running.prices.history, preview.market):
        yield Doubt("base", "doubt_history")
