"""The last check of whatever was read: that it could be a home's."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..clock import Clock
from ..series import Floats, Ints
from .balance import Origin
from .options import FileError, ReadOptions, Role, flag
from .units import IMPOSSIBLE_KW, unit_flag

HOURS_A_YEAR = 8760
# A router alone takes about as much.
LEAST_PEAK_KW = 0.02
# Above these, the figures are odd but may be right: a farm, or a currency with small units.
ODD_KW = 10
ODD_PRICE = 10


def check_flows(
    flows: Mapping[Role, Floats],
    origins: Mapping[Role, Origin],
    start: Ints,
    clock: Clock,
    options: ReadOptions,
) -> None:
    """Refuse mean kW that no home has. Single such slots become gaps, if the user allows it."""
    for role, kw in flows.items():
        if np.isnan(kw).all():
            continue
        origin = origins[role]
        spikes = kw > max(IMPOSSIBLE_KW, 20 * np.nanquantile(kw, 0.95))
        if spikes.any():
            time = clock.as_datetime(start[spikes.argmax()]).isoformat()
            said = f"{origin.file}: {origin.name!r} comes to {kw[spikes][0]:,.0f} kW at {time}"
            if not options.skip_bad_rows:
                raise FileError(
                    f"{said}, which is a total or a fault; correct it, or pass --skip-bad-rows"
                )
            options.note(f"{said}; slots left out for this: {spikes.sum()}")
            kw[spikes] = np.nan
        _check_size(role, origin, float(np.nanmean(kw)), options)
    peaks = {role: np.nanmax(kw, initial=0) for role, kw in flows.items()}
    role = max(peaks, key=peaks.__getitem__)
    if 0 < peaks[role] < LEAST_PEAK_KW:
        origin = origins[role]
        raise FileError(
            f"{origin.file}: {origin.name!r} is never above {1000 * peaks[role]:.2g} W, which is "
            "too little for a home; check its unit, in the header or in "
            f"--{unit_flag(role)}"
        )


def _check_size(role: Role, origin: Origin, mean_kw: float, options: ReadOptions) -> None:
    said = (
        f"{origin.file}: {origin.name!r} comes to {mean_kw:,.0f} kW on average, "
        f"or {mean_kw * HOURS_A_YEAR / 1000:,.0f} MWh a year"
    )
    if mean_kw > IMPOSSIBLE_KW:
        option = unit_flag(role)
        raise FileError(
            f"{said}, which no home has. If these are a meter's readings, pass "
            f"{flag(option, origin.file, 'meter-kwh')}; if they are Wh or W, say so in the header "
            f"or with --{option}; or name another column with --column {role}=NAME"
        )
    if mean_kw > ODD_KW:
        options.note(f"{said}, which is much for a home; check its unit")


def check_prices(price: Floats, origin: Origin, options: ReadOptions) -> None:
    """Point out prices that look like another unit's. Only the currency could tell for sure."""
    usual = float(np.median(abs(price)))
    if usual > ODD_PRICE or 0 < usual < ODD_PRICE / 10_000:
        options.note(
            f"{origin.file}: {origin.name!r} is usually {usual:g} per kWh; "
            "if that is not so, check its unit and --price-unit"
        )
