"""The coming prices as the rows of a table, for the user to hold against their bill."""

import math

import numpy as np
from homeassistant.util import dt as dt_util

from ..engine.series import Series
from ..prices import Prices
from ..prices.rows import runs

_MOST_ROWS = 9
_FIRST_ROWS = 3


def price_rows(prices: Prices, now: float) -> str:
    """Return the next changes of price or, if they are many, the first, extremes and last."""
    paid, earned = (runs(it).between(now, math.inf) for it in (prices.price, prices.export_price))
    starts = np.union1d(paid.start, earned.start)
    starts = starts[starts >= max(paid.start[0], earned.start[0])]
    known = [(at, value) for at in starts.tolist() if (value := paid.at(at)) is not None]
    rows = [
        _row(max(at, now), f"{value:.4f}", _amount(earned, at))
        for at, value in _telling(known, few=len(paid) <= 2 * _MOST_ROWS)
    ]
    hint = prices.hint.between(paid.end[-1], math.inf)
    if len(hint):
        rows += [
            _row(hint.start[row], f"≈ {hint.value[row]:.4f}", "")
            for row in sorted({0, int(hint.value.argmax())})
        ]
    return "\n".join(rows)


def _telling(known: list[tuple[int, float]], *, few: bool) -> list[tuple[int, float]]:
    if few:
        return known[:_MOST_ROWS]
    by_price = sorted(known, key=lambda row: row[1])
    return sorted({*known[:_FIRST_ROWS], by_price[0], by_price[-1], known[-1]})


def _amount(series: Series, instant: int) -> str:
    return "" if (value := series.at(instant)) is None else f"{value:.4f}"


def _row(instant: float, paid: str, earned: str) -> str:
    local = dt_util.as_local(dt_util.utc_from_timestamp(instant))
    return f"| {local:%Y-%m-%d %H:%M} | {paid} | {earned} |"
