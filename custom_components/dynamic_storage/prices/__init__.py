"""Prices from a feed or an entity, turned into what the user pays and earns."""

from ..engine.bill.windows import Days
from .config import ListKind, SourceConfig, SourceKind
from .errors import InvalidTariffError, PriceError, Problem
from .feeds import FEEDS
from .feeds.amber import async_amber_sites
from .feeds.base import Feed, Field
from .network_fee import NetworkFee
from .provider import Preview, PriceHealth, PriceProvider, Prices, async_probe, source_currency
from .tariff import ExportKind, Tariff
from .units import PriceUnit

__all__ = [
    "FEEDS",
    "Days",
    "ExportKind",
    "Feed",
    "Field",
    "InvalidTariffError",
    "ListKind",
    "NetworkFee",
    "Preview",
    "PriceError",
    "PriceHealth",
    "PriceProvider",
    "PriceUnit",
    "Prices",
    "Problem",
    "SourceConfig",
    "SourceKind",
    "Tariff",
    "async_amber_sites",
    "async_probe",
    "source_currency",
]
