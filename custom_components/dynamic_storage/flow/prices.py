"""The price steps: the source, the tariff, and a look at the price that they give now."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, replace
from functools import partial
from typing import override

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.util import dt as dt_util

from ..prices import (
    FEEDS,
    ExportKind,
    InvalidTariffError,
    Preview,
    PriceError,
    Problem,
    SourceConfig,
    SourceKind,
    Tariff,
    async_amber_sites,
    async_probe,
    source_currency,
)
from ..support.holidays import holiday_place
from .form import Answers, as_text
from .money import Money
from .price_forms import KIND_FORM, feed_defaults, source_form, tariff_form
from .price_preview import price_rows
from .refusals import Doubt, RefusedError
from .source_change import entry_losses, tariff_losses
from .steps import Steps
from .tariff_doubts import tariff_doubts
from .words import async_translator

_CREDIT = "Prices from"
_TARIFF_FIELDS = {field.name for field in fields(Tariff)}
# The field to point at, by error. The other errors are about the source as a whole.
_FIELD_AT_FAULT = {
    Problem.INVALID_AUTH: "token",
    Problem.INVALID_URL: "base_url",
    Problem.UNKNOWN_PRODUCT: "product",
    Problem.UNIT_UNKNOWN: "unit",
    Problem.NO_EXPORT_PRICE: "export",
    Problem.EXPORT_UNIT_UNKNOWN: "export_unit",
    "invalid_multiplier": "multiplier",
    "export_entity_required": "export_entity_id",
}


@contextmanager
def refusing_price_errors() -> Iterator[None]:
    """Turn a bad tariff, or a source without a price, into an error on the form."""
    try:
        yield
    except (InvalidTariffError, PriceError) as error:
        key = error.problem.value if isinstance(error, PriceError) else error.key
        detail = error.detail if isinstance(error, PriceError) else ""
        raise RefusedError({_FIELD_AT_FAULT.get(key, "base"): key}, detail) from error


def _address(feed: SourceConfig) -> str:
    return (feed.base_url or FEEDS[feed.kind].default_url).rstrip("/")


class TariffSteps(Steps):
    """Ask for the tariff on top of a source that is already set up."""

    _preview: Preview
    _money: Money | None = None

    @property
    def kind(self) -> SourceKind:
        """The chosen kind of source."""
        return SourceKind(self.part("source")["kind"])

    @property
    def currency(self) -> str:
        """The currency in which to ask for amounts."""
        source = SourceConfig.from_dict(self.part("source"))
        return source_currency(self.hass, source) or self.hass.config.currency

    @property
    def money(self) -> Money:
        """The currency, as the source's last answer showed it if it has been asked."""
        return self._money or Money(self.currency)

    async def async_step_prices(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for fees, tax and the export price."""
        source = SourceConfig.from_dict(self.part("source"))
        return await self.async_ask(
            "prices",
            tariff_form(self.kind, self.currency),
            Tariff().as_dict() | self.part("tariff"),
            user_input,
            partial(self._async_try, source),
        )

    async def _async_try(self, source: SourceConfig, answers: Answers) -> ConfigFlowResult:
        with refusing_price_errors():
            tariff = Tariff.from_dict({key: answers.get(key) for key in _TARIFF_FIELDS})
            preview = await async_probe(self.hass, source, tariff)
        money = Money(preview.currency or self.hass.config.currency, preview.price)
        self.question(
            Doubt("list_attributes", it.problem.value, it.detail) for it in preview.doubts
        )
        self.question(tariff_doubts(tariff, answers, money))
        if tariff.timetable.needs_holidays and not holiday_place(self.hass)[0]:
            self.question([Doubt("base", "doubt_holidays")])
        self.question(tariff_losses(self.part("tariff"), source.kind))
        if self.entry:
            self.question(entry_losses(self.hass, self.entry, source, preview))
        self._preview = preview
        self._money = money
        self.accepted |= {"source": source.as_dict(), "tariff": tariff.as_dict()}
        return await self.async_step_price_check()

    async def async_step_price_check(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Show the price for now, so that a wrong unit is seen before it costs money."""
        return self.async_show_menu(
            step_id="price_check",
            menu_options=["price_accepted", "prices"],
            description_placeholders=await self.async_price_shown(),
        )

    async def async_price_shown(self) -> dict[str, str]:
        """Return the placeholders for the price that the answers give now."""
        preview = self._preview
        translate = await async_translator(self.hass)
        credit = (preview.attribution or "").replace(_CREDIT, translate(_CREDIT), 1)
        return {
            "source": as_text(translate(preview.source_name)),
            "market_price": f"{preview.market_price:.4f}",
            "price": f"{preview.price:.4f}",
            "export_price": f"{preview.export_price:.4f}",
            "unit": f"{self.money.currency}/kWh",
            "known_until": f"{dt_util.as_local(preview.known_until):%Y-%m-%d %H:%M}",
            "preview": price_rows(preview.prices, preview.at),
            "attribution": as_text(credit),
        }

    async def async_step_price_accepted(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Go on, now that the user knows the price as their own."""
        return await self.async_topic_done("prices")


class SourceSteps(TariffSteps):
    """Ask for the source, and for the tariff on the same screen."""

    _sites: Mapping[str, str] = {}

    async def async_step_source(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for the kind of source."""
        return await self.async_ask(
            "source", KIND_FORM, self.part("source"), user_input, self._async_accept_kind
        )

    async def _async_accept_kind(self, answers: Answers) -> ConfigFlowResult:
        self.choose_source(SourceKind(answers["kind"]))
        return await self.async_step_prices()

    def choose_source(self, kind: SourceKind) -> None:
        """Start on another kind of source."""
        if kind is not self.kind:
            # One source's token, region and export prices mean nothing to another.
            tariff = self.part("tariff")
            if tariff.get("export") == ExportKind.SOURCE:
                del tariff["export"]
            if kind is SourceKind.AMBER:
                tariff["export"] = ExportKind.SOURCE.value
            source = feed_defaults(kind, self.hass.config.country) | {"kind": kind.value}
            self.accepted |= {"source": source, "tariff": tariff}
            self._sites = {}

    @override
    async def async_step_prices(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask what the source needs to know, and for the tariff."""
        held = self.part("source")
        known = held | Tariff().as_dict() | self.part("tariff")
        # A stored token is never sent back to the browser.
        has_token = known.pop("token", None) is not None

        async def accept(answers: Answers) -> ConfigFlowResult:
            given = {key: value for key, value in answers.items() if key not in _TARIFF_FIELDS}
            kept = {key: held.get(key) for key in ("kind", "token", "site_id")}
            source = SourceConfig.from_dict(kept | given)
            moved = has_token and _address(source) != _address(SourceConfig.from_dict(held))
            if moved and not given.get("token", "").strip():
                raise RefusedError({"token": "token_for_new_address"})
            if source.kind is SourceKind.AMBER:
                with refusing_price_errors():
                    sites = await async_amber_sites(self.hass, source)
                if len(sites) == 1:
                    source = replace(source, site_id=next(iter(sites)))
                elif sites.keys() != self._sites.keys():
                    self._sites = sites  # Read the answers again, into a form that lists the sites.
                    return await self.async_step_prices(user_input)
                elif source.site_id not in sites:
                    raise RefusedError({"site_id": "site_required"})
            return await self._async_try(source, answers)

        form = source_form(self.kind, self.currency, self._sites, has_token=has_token)
        return await self.async_ask("prices", form, known, user_input, accept)
