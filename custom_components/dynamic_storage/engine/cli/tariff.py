"""The file of `--tariff`, and what it makes of the records' prices."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..bill.periods import PeriodTariff
from ..files.options import ReadOptions
from ..records import Records
from ..series import Floats, Series
from .charges import read_json
from .console import note

# A period that begins at an odd minute gives its slot a mean price, which spares most of the time.
SHORTEST_SLOT = 900


def read_tariff(path: Path | None) -> PeriodTariff:
    """Return the file's tariff, or one that changes nothing. Raises ValueError with the cause."""
    if path is None:
        return PeriodTariff()
    given = read_json(path, "a tariff")
    try:
        tariff = PeriodTariff.from_dict(given)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    if tariff == PeriodTariff(holidays=tariff.holidays):
        note(f"{path} has no price, period or fee")
    if tariff.needs_holidays and not tariff.holidays:
        note(f"{path} lists no holidays, so they count as other days of the week do")
    return tariff


def for_tariff(options: ReadOptions, tariff: PeriodTariff) -> ReadOptions:
    """Return the options with what the reader must know of the tariff."""
    longest = max(tariff.step, SHORTEST_SLOT)
    return replace(options, has_own_prices=tariff.price is not None, longest_slot=longest)


def priced(records: Records, tariff: PeriodTariff, arguments: Namespace) -> Records:
    """Return the records on the tariff. One that needs no market is known ahead."""
    if tariff.export_price is not None and arguments.export_price is not None:
        raise ValueError("--export-price is given twice: --tariff has an export_price too")
    edges = np.union1d(records.start, records.end)

    def by_slot(values: Floats, *, export: bool = False) -> Floats:
        known = np.isfinite(values)
        market = Series(records.start[known], records.end[known], values[known])
        series = (tariff.earned if export else tariff.paid)(market, records.clock)
        if series is market:
            return values
        return series.means(edges)[edges.searchsorted(records.start)]

    sells_at_market = tariff.export_price is None and np.ptp(records.export_price) > 0
    if tariff.price is not None and not sells_at_market and arguments.published_at is None:
        arguments.published_at = 0
    return replace(
        records,
        price=by_slot(records.price),
        hint=by_slot(records.hint),
        export_price=by_slot(records.export_price, export=True),
    )
