"""Prices from a feed or an entity, turned into what the user pays and earns."""

from .config import SourceConfig, SourceKind
from .errors import InvalidTariffError, PriceError, Problem
from .tariff import Days, ExportKind, NetworkFee, Tariff
from .units import PriceUnit

__all__ = [
    "Days",
    "ExportKind",
    "InvalidTariffError",
    "NetworkFee",
    "PriceError",
    "PriceUnit",
    "Problem",
    "SourceConfig",
    "SourceKind",
    "Tariff",
]
