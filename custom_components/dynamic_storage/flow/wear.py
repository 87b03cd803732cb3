"""The wear cost that a new entry starts with: about two euro cents, in its own currency."""

from ..live.settings import BatteryOptions

# Rough on purpose: the cost of wear is itself known only to a factor of two.
_WEAR_COSTS = {
    0.007: "BHD JOD KWD OMR",
    0.02: "CHF EUR GBP USD",
    0.03: "AUD CAD SGD",
    0.04: "AZN BAM BGN NZD",
    0.08: "AED BYN GEL ILS PEN PLN QAR SAR TND",
    0.1: "BRL MYR RON",
    0.15: "CNY DKK HKD",
    0.2: "MAD NOK SEK",
    0.4: "MDL MXN NAD ZAR",
    0.5: "CZK",
    0.7: "THB TWD",
    1: "EGP MKD PHP TRY UAH UYU",
    2: "ALL INR RSD RUB",
    3: "BDT ISK JPY KES",
    8: "AMD HUF LKR PKR",
    12: "CRC KZT",
    30: "ARS CLP KRW NGN",
    90: "COP",
    400: "IDR",
    600: "VND",
}
_BY_CURRENCY = {code: cost for cost, codes in _WEAR_COSTS.items() for code in codes.split()}


def usual_wear_cost(currency: str, price: float = 0) -> float:
    """Return the cost per kWh. For a currency that is not listed, a tenth of a present price."""
    return _BY_CURRENCY.get(currency) or float(f"{abs(price) / 10:.1g}") or BatteryOptions.wear_cost
