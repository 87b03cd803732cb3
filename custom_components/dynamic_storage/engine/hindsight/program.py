"""A mixed-integer linear program, built from arrays of variables and solved by HiGHS."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from itertools import count

import numpy as np
from numpy.typing import ArrayLike

from ..series import Floats, Ints

SECONDS_LIMIT = 60
RELATIVE_GAP = 1e-7
# Beyond this, as with several long tables at once, the best so far has to do.
MOST_BRANCHES = 60

Term = tuple[ArrayLike, Ints, ArrayLike]
"""Rows, the variable in each, and its factor."""


class Program:
    """Variables are never below zero, and are known by their numbers."""

    def __init__(self, tick: Callable[[], None]) -> None:
        """`tick` is called before each long step, and may raise to cancel."""
        self._tick = tick
        self._choices: list[Ints] = []
        self.cost, self.most, self._whole = np.empty(0), np.empty(0), np.empty(0)
        self._least_sum, self._most_sum = np.empty(0), np.empty(0)
        self._terms: list[Sequence[ArrayLike]] = []

    def variables(self, most: ArrayLike, cost: ArrayLike = 0, *, whole: bool = False) -> Ints:
        """Add a variable for each upper bound."""
        first, count = len(self.most), np.size(most)
        self.most = np.append(self.most, most)
        self.cost = np.append(self.cost, np.broadcast_to(cost, count))
        self._whole = np.append(self._whole, np.full(count, whole))
        return first + np.arange(count)

    def constrain(self, least: ArrayLike, most: ArrayLike, *terms: Term) -> None:
        """Add rows whose terms sum to between these bounds. The rows count from 0."""
        least, most = np.broadcast_arrays(least, most)
        for rows, variables, factors in terms:
            placed = np.add(rows, len(self._least_sum))
            self._terms.append(np.broadcast_arrays(placed, variables, factors))
        self._least_sum = np.append(self._least_sum, least)
        self._most_sum = np.append(self._most_sum, most)

    def choose_one(self, options: Ints) -> None:
        """Let one of these variables be 1, and the others 0. Neighbours should be alike."""
        self._choices.append(options)

    def copy(self) -> Program:
        """Return a program that can be added to by itself."""
        other = copy(self)
        other._terms, other._choices = list(self._terms), list(self._choices)
        return other

    def solve(self, zeros: Sequence[Ints] = ()) -> Floats | None:
        """Return the cheapest values with these variables at zero, or None if none are found.

        The few choices are branched on here: HiGHS spends many times as long on cuts for them.
        """
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csc_array

        rows, columns, factors = map(np.concatenate, zip(*self._terms, strict=True))
        matrix = csc_array(
            (factors, (rows.astype(np.int32), columns.astype(np.int32))),
            shape=(len(self._least_sum), len(self.most)),
        )
        best, least = None, np.inf
        branches = [(-np.inf, tuple(zeros))]
        for tried in count():
            if not branches or (tried > MOST_BRANCHES and best is not None):
                break
            bound, closed = branches.pop()
            if bound >= least:
                continue
            self._tick()
            most = self.most.copy()
            for variables in closed:
                most[variables] = 0
            result = milp(
                self.cost,
                integrality=self._whole.astype(np.int32),
                constraints=LinearConstraint(matrix, self._least_sum, self._most_sum),
                bounds=Bounds(0, most),
                options={"time_limit": SECONDS_LIMIT, "mip_rel_gap": RELATIVE_GAP},
            )
            if result.x is None or result.fun is None or result.fun >= least:
                continue
            values = np.clip(result.x, 0, most)
            if halves := self._halves(values):
                branches += [(result.fun, (*closed, half)) for half in halves]
            else:
                best, least = values, result.fun
        return best

    def _halves(self, values: Floats) -> list[Ints]:
        """Split the first choice that is still mixed. The half that has less of it comes last."""
        for options in self._choices:
            if (shares := values[options]).max() < 1 - 1e-7:
                cut = int(shares @ np.arange(len(options)) / shares.sum()) + 1
                return sorted((options[:cut], options[cut:]), key=lambda it: -values[it].sum())
        return []
