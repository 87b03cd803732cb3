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
# A battery's charge may come in so many runs while ties count. The last is not broken off for a
# cent: that is this share of the typical price, and at least so much of the currency.
MOST_RUNS = 3
_CENT_SHARE = 0.03
_CENT = 0.01


def still_tied(charges_begun: tuple[float, ...], plan: Plan) -> tuple[float, ...]:
    """Return the starts that count towards the most runs: the last, within a cent of each other.

    Without published prices none does, since nobody knows that a charge would begin again. Nor
    does any under the sun, for which a charge that went on would leave no room.
    """
    if not charges_begun or plan.scenarios.known <= plan.step + 1 or plan.surplus_likely:
        return ()
    tied = charges_begun[-MOST_RUNS:]
    while tied and max(*tied, plan.price) - min(*tied, plan.price) > _cent(plan):
        tied = tied[1:]
    return tied


def running_discount(plan: Plan, charges_begun: tuple[float, ...]) -> float:
    """Return what is taken off the price for a battery that is charging."""
    if len(charges_begun) < MOST_RUNS or not plan.price_tolerance:
        return plan.price_tolerance
    return unbroken_discount(plan, min(_tie_ends(plan, charges_begun), plan.start + _TIES_WITHIN))


def _tie_ends(plan: Plan, charges_begun: tuple[float, ...]) -> float:
    """Return when the published prices stop being within a cent of each other and of those."""
    scenarios = plan.scenarios
    prices = np.append(charges_begun, scenarios.known_price[plan.step :])
    spread = np.maximum.accumulate(prices) - np.minimum.accumulate(prices)
    tied_steps = int((spread[len(charges_begun) :] <= _cent(plan)).sum())
    return float(scenarios.steps.edges[plan.step + tied_steps])


def unbroken_discount(plan: Plan, until: float) -> float:
    """Return what makes the price now as good as those to come that are at most a cent lower.

    Only published prices count: a run goes on where it would be sure to begin again.
    """
    scenarios = plan.scenarios
    later = slice(plan.step + 1, int(scenarios.steps.edges[:-1].searchsorted(until)))
    savings = plan.price - scenarios.known_price[later]
    return float(savings[savings <= _cent(plan)].max(initial=0)) + plan.price_tolerance


def _cent(plan: Plan) -> float:
    return max(_CENT_SHARE * plan.typical_price, _CENT) * (1 + 1e-6)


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
