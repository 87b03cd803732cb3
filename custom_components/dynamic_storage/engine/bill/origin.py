"""How much of the stored energy was bought, for feed-in schemes that pay for solar alone."""

from __future__ import annotations

from ..battery import Battery


def bought_after(
    battery: Battery, bought_kwh: float, before_kwh: float, after_kwh: float, imported_kwh: float
) -> float:
    """Return the bought energy above the reserve after a change of level.

    A rise is bought as far as the home imported meanwhile. The house uses bought energy first,
    and an export takes none of it.
    """
    if after_kwh > before_kwh:
        bought_kwh += min(after_kwh - before_kwh, max(imported_kwh, 0) * battery.level_per_kwh_in)
    else:
        exported = max(-imported_kwh, 0) / battery.kwh_out_per_level
        bought_kwh -= max(before_kwh - after_kwh - exported, 0)
    return max(min(bought_kwh, after_kwh - battery.reserve_kwh), 0.0)
