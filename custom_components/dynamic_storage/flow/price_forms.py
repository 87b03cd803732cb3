"""The fields for a price source and for the tariff on top of it."""

from collections.abc import Mapping
from typing import Any

from homeassistant.helpers.selector import Selector, TextSelector, TextSelectorType

from ..prices import FEEDS, ExportKind, Field, ListKind, PriceUnit, SourceKind, Tariff
from . import fits
from .form import Answers, Fields, Form, choice, entity, named_choice, number
from .period_forms import periods

# Octopus Energy keeps its lists of rates on event entities.
_PRICE_ENTITY = entity("sensor", "event", "number", "input_number", fits=fits.price)
_UNIT = choice("price_unit", PriceUnit)
_SECRET = TextSelector({"type": TextSelectorType.PASSWORD})
_MULTIPLIER = number(usual=(0.5, 2))
_DEFAULTS = {
    name: Tariff().as_dict()[name] for name in ("multiplier", "export", "export_multiplier")
}
_LISTS: Fields = {
    "list_entity_id": _PRICE_ENTITY,
    "list_attributes": TextSelector(),
    "list_field": TextSelector(),
    "list_unit": _UNIT,
    "list_kind": choice("list_kind", ListKind),
}

KIND_FORM = Form({"kind": choice("source_kind", SourceKind, listed=True)}, required={"kind"})
TOKEN_FORM = Form({"token": _SECRET}, required={"token"})


def tariff_form(kind: SourceKind, currency: str) -> Form:
    """Return the form that turns a source's price into what the user pays and earns."""
    per_kwh = number(f"{currency}/kWh")
    has_export = kind in FEEDS and FEEDS[kind].has_export
    export_kinds = [each for each in ExportKind if has_export or each is not ExportKind.SOURCE]
    selling: Fields = {
        "export": choice("export_kind", export_kinds),
        "export_price": per_kwh,
        "export_periods": periods("periods", "price", per_kwh),
        "export_multiplier": number(usual=(0.1, 2)),
        "export_fee": per_kwh,
        "export_entity_id": _PRICE_ENTITY,
        "export_unit": _UNIT,
    }
    if kind is SourceKind.MANUAL:
        typed: Fields = {"price": per_kwh, "periods": periods("periods", "price", per_kwh)}
        return Form(typed, {"selling": selling}, {"price"}, defaults=_DEFAULTS)
    network_fees = periods("network_fees", "fee", per_kwh)
    return Form(
        {"fee": per_kwh, "vat_percent": number("%", (0, 100), usual=(1, 35))},
        {
            "surcharges": {"multiplier": _MULTIPLIER, "network_fees": network_fees},
            "selling": selling,
        },
        defaults=_DEFAULTS,
    )


def source_form(
    kind: SourceKind, currency: str, sites: Mapping[str, str], *, has_token: bool
) -> Form:
    """Return the tariff's form, with the source's own fields around it."""
    tariff = tariff_form(kind, currency)
    if kind is SourceKind.MANUAL:
        return tariff
    if kind is SourceKind.ENTITY:
        fields: Fields = {"entity_id": _PRICE_ENTITY, "unit": _UNIT}
        return Form(
            fields | tariff.fields,
            {**tariff.sections, "lists": _LISTS},
            {"entity_id"},
            defaults=_DEFAULTS,
        )
    asked = FEEDS[kind].fields
    fields = {field.name: _selector(field) for field in asked}
    if sites:
        fields["site_id"] = named_choice(sites)
    return Form(
        fields | tariff.fields,
        {**tariff.sections, "connection": {"base_url": TextSelector()}},
        {field.name for field in asked if field.required and not (field.secret and has_token)},
        defaults=_DEFAULTS,
    )


def feed_defaults(kind: SourceKind, country: str | None) -> Answers:
    """Return the answers that a feed proposes, and the region if the country has just one."""
    answers: Answers = {}
    for field in FEEDS[kind].fields if kind in FEEDS else ():
        local = [code for code in field.choices or () if country and code.startswith(country)]
        answers[field.name] = local[0] if len(local) == 1 else field.default
    return answers


def _selector(field: Field) -> Selector[Any]:
    if field.choices:
        return named_choice(field.choices)
    return _SECRET if field.secret else TextSelector()
