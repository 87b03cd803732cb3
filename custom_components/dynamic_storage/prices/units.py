"""Price units, read from their spelling and never from the size of the number."""

import re
from enum import StrEnum

from homeassistant.generated.currencies import ACTIVE_CURRENCIES


class PriceUnit(StrEnum):
    """What a number is the price of."""

    PER_KWH = "per_kwh"
    CENTS_PER_KWH = "cents_per_kwh"
    PER_MWH = "per_mwh"
    PER_WH = "per_wh"

    @property
    def scale(self) -> float:
        """The factor that gives currency per kWh."""
        return _SCALES[self]


_SCALES = {
    PriceUnit.PER_KWH: 1.0,
    PriceUnit.CENTS_PER_KWH: 0.01,
    PriceUnit.PER_MWH: 0.001,
    PriceUnit.PER_WH: 1000.0,
}
_ENERGY = {"kwh": PriceUnit.PER_KWH, "mwh": PriceUnit.PER_MWH, "wh": PriceUnit.PER_WH}
_SIGNS = {"€": "EUR", "euro": "EUR", "£": "GBP", "zł": "PLN", "kč": "CZK", "ft": "HUF"}
_WHOLE = re.compile(r"[a-z]{0,2}\$|kr|fr|lei|[¥₹₩₺₪₴]")
_CENTS = re.compile(r"(euro? ?|€ ?|us ?|au ?)?(c|ct|cts|cents?|¢)|p|pence|[øö]re|snt|rp|gr")


def unit_scale(unit: object) -> float | None:
    """Return the factor from a unit such as "ct/kWh" to currency per kWh, or None if unclear."""
    money, energy = _split(unit)
    if energy not in _ENERGY:
        return None
    # "GBp" is the usual code for pence, and only its case tells it from pounds.
    if _CENTS.fullmatch(money) or "GBp" in str(unit):
        return _ENERGY[energy].scale / 100
    if _WHOLE.fullmatch(money) or unit_currency(unit):
        return _ENERGY[energy].scale
    return None


def unit_currency(unit: object) -> str | None:
    """Return the ISO code of the currency that a unit names, if it names just one."""
    money, _ = _split(unit)
    return money.upper() if money.upper() in ACTIVE_CURRENCIES else _SIGNS.get(money)


def _split(unit: object) -> tuple[str, str]:
    money, _, energy = str(unit).lower().replace(" per ", "/").partition("/")
    return money.strip(" ."), energy.strip()
