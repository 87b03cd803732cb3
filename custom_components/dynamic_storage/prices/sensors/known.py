"""The price lists of known integrations. They are told by shape, so a template's copy works too."""

import re
from dataclasses import dataclass, replace

from ..units import PriceUnit
from .entity import PriceEntity
from .layout import TOP_LEVEL, Layout


@dataclass(frozen=True)
class Known:
    """One shape of list."""

    title: str | None
    """None for a shape that several integrations have."""
    layout: Layout
    named: str = ""
    """A pattern that the entity's id must match."""
    state_is_price: bool | None = None
    """Whether the state is the price now. None if that differs among the sensors with the list."""


ENTSOE = Layout(("prices", "prices_today", "prices_tomorrow"), "time", "price")
_RAW = "raw_today", "raw_tomorrow"
_GE_SPOT = Layout(("today_interval_prices", "tomorrow_interval_prices"), "time", "value")
# The field names the unit, and has changed between releases.
_EPEX_FIELDS = {
    "price_per_kwh": PriceUnit.PER_KWH,
    "price_ct_per_kwh": PriceUnit.CENTS_PER_KWH,
    "price_eur_per_mwh": PriceUnit.PER_MWH,
}
# Zonneplan's `forecast` holds published prices, in ten-millionths of a euro.
_ZONNEPLAN_FIELDS = {"start_date": "price_tax_included.amount", "datetime": "electricity_price"}

_KNOWN = (
    Known("Nord Pool (custom)", Layout(_RAW, "start", "value", "end"), state_is_price=True),
    Known(
        "Energi Data Service",
        Layout(_RAW, "hour", "price", hints=("forecast",)),
        state_is_price=True,
    ),
    Known("ENTSO-e", ENTSOE, state_is_price=False),
    *(
        Known(
            "EPEX Spot",
            Layout(("data",), "start_time", price, "end_time", scale=unit.scale),
            state_is_price=True,
        )
        for price, unit in _EPEX_FIELDS.items()
    ),
    Known("Frank Energie", Layout(("prices",), "from", "price", "till"), state_is_price=True),
    *(
        Known("Zonneplan", Layout(("forecast",), start, price, scale=1e-7), state_is_price=True)
        for start, price in _ZONNEPLAN_FIELDS.items()
    ),
    # All of GE-Spot's sensors have the import prices, even those for export.
    Known("GE-Spot", replace(_GE_SPOT, lists=("export_today_prices", "export_tomorrow_prices"))),
    Known("GE-Spot", replace(_GE_SPOT, price="raw_value"), named="_market_"),
    Known("GE-Spot", _GE_SPOT, named="^(?!.*export)"),
    Known("RCE PSE", Layout(("prices",), None, "rce_pln", "dtime")),
    Known("Pstryk", Layout(("All prices",), "start", "price")),
    Known("OMIE", Layout(("today_hours", "tomorrow_hours"))),
    Known(None, Layout((TOP_LEVEL,))),
    Known(None, Layout(("prices",))),
    Known("LocalVolts", Layout((), None, "costsFlexUp", "intervalEnd", ("forecast",), 0.01)),
    Known("Amber2MQTT", Layout((), "start_time", "advanced_price_predicted", hints=("Forecasts",))),
    Known(None, Layout((), "start_time", "price", "end_time", ("forecast",))),
    Known(None, Layout((), hints=("forecast_dict",))),
)

# How the id of a sensor with the price now differs from that of one with later prices.
_PAIRS = (
    ("today", "tomorrow"),
    ("_costsFlexUp", "_forecast_costs_flex_up"),
    ("costsflexup", "forecasted_costs_flex_up"),
    ("5min_current", "5min_forecasts"),
    ("pstryk_buy_price", "pstryk_buy_json"),
    ("pstryk_sell_price", "pstryk_sell_json"),
    ("rce_pse_price", "rce_pse_price_tomorrow"),
)


def known_list(entity: PriceEntity) -> Known | None:
    """Return the shape that the entity's lists have, if it is a known one."""
    name = f"{entity.entity_id} {entity.entry.unique_id if entity.entry else ''}"
    return next((it for it in _KNOWN if re.search(it.named, name) and it.layout.fits(entity)), None)


def paired(entity: PriceEntity) -> tuple[PriceEntity, PriceEntity | None]:
    """Return the sensor with the price now and any with later prices, given either of them."""
    for now, later in _PAIRS:
        if first := _sibling(entity, later, now):
            return first, entity
        if second := _sibling(entity, now, later):
            return entity, second
    return entity, None


def _sibling(entity: PriceEntity, own: str, other: str) -> PriceEntity | None:
    """Go by the unique id, which survives renaming, or else by the name."""
    if (entry := entity.entry) and own in entry.unique_id:
        found = entity.sibling(entry.domain, entry.unique_id.replace(own, other))
    else:
        found = replace(entity, entity_id=entity.entity_id.replace(own, other))
    return found if found and found != entity and (found.state or found.entry) else None
