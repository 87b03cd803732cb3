"""What a load has drawn and when, and what that saved against starting at once."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ...engine.battery import Grid
from ...engine.series import HOUR, Floats, Series
from ...support.currencies import Currencies
from .stored import StoredAccount

# The shortest slot that prices have.
BIN = 5 * 60


@dataclass(frozen=True)
class Terms:
    """What decides the cost of a kWh: surplus solar costs what it would have earned."""

    price: Series
    export_price: Series
    house: Series
    solar: Series
    grid: Grid


class Account:
    """The savings of all earlier runs, and the energy of this one."""

    def __init__(self) -> None:
        self._settled = self._open = 0.0
        self._since, self.waited = 0, False
        self._kwh: dict[int, float] = defaultdict(float)
        self._valued_kwh = 0.0
        self._currencies = Currencies[float]()

    @property
    def saved(self) -> float:
        """All that has been saved so far. A loss is negative."""
        return self._settled + self._open

    @property
    def earlier(self) -> dict[str, float]:
        """What was saved in the currencies that the prices had before."""
        return {currency: saved for currency, saved in self._currencies.earlier.items() if saved}

    def count_in(self, currency: str, now: float) -> None:
        """Start anew in another currency, or go on from where that one was left."""
        if self._currencies.is_left_for(currency):
            self.begin(now)
            self._settled = self._currencies.change(currency, self._settled) or 0.0

    def begin(self, now: float) -> None:
        """Settle the last run, and compare the next with a start at this instant."""
        self._settled, self._open, self._valued_kwh = self.saved, 0.0, 0.0
        self._since, self.waited = int(now), False
        self._kwh.clear()

    def note_waiting(self) -> None:
        """Only a run that we held back can have saved anything."""
        self.waited = True

    def add(self, kwh: float, at: float) -> None:
        """Count energy that was drawn at an instant."""
        if kwh:
            self._kwh[max(int(at), self._since) // BIN * BIN] += kwh

    def value(self, terms: Terms, power_kw: float) -> None:
        """Compare the run so far with the same energy from its beginning, at this power."""
        total = sum(self._kwh.values())
        if not self.waited or total == self._valued_kwh:
            return
        ends = max(max(self._kwh), self._since + math.ceil(HOUR * total / power_kw))
        edges = np.arange(self._since // BIN * BIN, ends + BIN + 1, BIN)
        price = terms.price.means(edges)
        if not (known := np.isfinite(price)).any():
            return
        price = np.interp(edges[:-1], edges[:-1][known], price[known])
        export_price = np.nan_to_num(terms.export_price.means(edges))
        solar, house = (_held(it.means(edges)) for it in (terms.solar, terms.house))
        net_kwh = (house - solar) * BIN / HOUR
        drawn = np.array([self._kwh.get(edge, 0.0) for edge in edges[:-1].tolist()])
        at_once = np.diff(np.clip((edges - self._since) / HOUR * power_kw, 0, total))
        reference, real = (
            float(terms.grid.cost(net_kwh + kwh, BIN / HOUR, price, export_price).sum())
            for kwh in (at_once, drawn)
        )
        self._open, self._valued_kwh = reference - real, total

    @property
    def kept(self) -> StoredAccount:
        """What outlives a restart."""
        kwh = [(start, round(kwh, 5)) for start, kwh in self._kwh.items()]
        return StoredAccount(
            (self._settled, self._open),
            self._since,
            self.waited,
            kwh,
            self._currencies.present,
            self._currencies.earlier,
        )

    @kept.setter
    def kept(self, kept: StoredAccount) -> None:
        self._settled, self._open = kept.saved
        self._since = kept.since
        self.waited = kept.waited
        self._kwh.update(kept.kwh)
        self._currencies = Currencies(kept.currency, kept.earlier)


def _held(kw: Floats) -> Floats:
    """Fill each gap, such as the running period, with the value before it."""
    last = np.maximum.accumulate(np.where(np.isfinite(kw), np.arange(len(kw)), 0))
    held: Floats = np.nan_to_num(kw[last])
    return held
