"""Among nearly equal prices, charge early and in one run.

On paper that gains nothing. But a real battery may be cold, slow or briefly offline, and a charge
that was put off to the last cheap slot then falls short.
"""

from __future__ import annotations

import numpy as np

from .plan import Plan
from .series import HOUR

# Ties count if they come within this time, and last for an hour together.
_TIES_WITHIN = 12 * HOUR
# Only a charge that is sure to come is brought forward: this share of the capacity must be worth
# this much of the typical price more than it costs. For less, waiting for news is worth more.
_LONG_CHARGE, _CLEAR_GAIN = 0.1, 0.1
# Of the typical price: above the curve's rounding.
_TIE_BREAKER = 1e-4


def early_discount(plan: Plan, level_kwh: float) -> float:
    """Return what makes the price now as good as the nearly equal ones to come, or 0."""
    battery, steps, tolerance = plan.settings.battery, plan.scenarios.steps, plan.price_tolerance
    charged_kwh = level_kwh + _LONG_CHARGE * battery.capacity_kwh
    if not (tolerance and battery.reserve_kwh < charged_kwh <= battery.top_kwh):
        return 0.0
    cell = plan.cells_around(charged_kwh)[1]
    if plan.curve.item(cell) * battery.level_per_kwh_in < plan.price - 2 * tolerance:
        return 0.0
    later = slice(plan.step + 1, int(steps.edges[:-1].searchsorted(plan.start + _TIES_WITHIN)))
    prices = plan.scenarios.expected_prices[later]
    tied = np.abs(prices - plan.price) <= tolerance
    if steps.hours[later][tied].sum() < 1 - 1e-9:
        return 0.0
    last_chances = later.start + np.flatnonzero(tied & ~np.append(tied[1:], False))
    worth = max(plan.at_step(step).curve[cell] for step in last_chances.tolist())
    if worth * battery.level_per_kwh_in < plan.price + _CLEAR_GAIN * plan.typical_price:
        return 0.0
    return max(plan.price - float(prices[tied].min()), 0.0) + _TIE_BREAKER * plan.typical_price
