"""The savings of each day and of each month."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

import numpy as np

from ..engine.series import Floats
from ..support.packing import Numbers
from .stored import FIGURES

KEPT_DAYS = 400
DECIMALS = 4


class Days:
    """Figures by local date. Days that have grown old live on in their month's sum."""

    def __init__(self) -> None:
        self._figures: dict[str, list[float]] = {}
        """By date, or by month for what is left of old days."""

    def add(self, day: date, amounts: Floats) -> None:
        """Add to a day's `FIGURES`."""
        if day.isoformat() not in self._figures:
            oldest = (day - timedelta(KEPT_DAYS)).isoformat()
            for name in [it for it in self._figures if _is_day(it) and it <= oldest]:
                self._add(_month(name), np.array(self._figures.pop(name)))
        self._add(day.isoformat(), amounts)

    def by_day(self, hindsight: Mapping[str, float]) -> list[dict[str, Any]]:
        """Return a row for each day, oldest first, given hindsight's savings by date."""
        return [
            {"date": name} | _row(figures, hindsight.get(name))
            for name, figures in sorted(self._figures.items())
            if _is_day(name)
        ]

    def by_month(self, hindsight: Mapping[str, float]) -> list[dict[str, Any]]:
        """Return the same for each calendar month."""
        months: dict[str, list[list[float]]] = {}
        best: dict[str, float] = {}
        for name, figures in sorted(self._figures.items()):
            months.setdefault(_month(name), []).append(figures)
        for name, saved in hindsight.items():
            best[_month(name)] = best.get(_month(name), 0) + saved
        return [
            {"month": name} | _row(np.sum(days, axis=0).tolist(), best.get(name))
            for name, days in months.items()
        ]

    @property
    def kept(self) -> dict[str, Numbers]:
        """The figures, a line for each day."""
        return {name: Numbers(figures) for name, figures in self._figures.items()}

    @kept.setter
    def kept(self, kept: dict[str, Numbers]) -> None:
        self._figures = {name: list(figures) for name, figures in kept.items()}

    def _add(self, name: str, amounts: Floats) -> None:
        self._figures[name] = (amounts + self._figures.get(name, 0)).round(10).tolist()


def _month(name: str) -> str:
    return name[: len("2026-01")]


def _is_day(name: str) -> bool:
    return name != _month(name)


def _row(figures: list[float], hindsight: float | None) -> dict[str, float | None]:
    row = dict(zip(FIGURES, figures, strict=True))
    row["total"] = row["energy"] + row["peak"] + row["loads"]
    return {
        name: None if amount is None else round(amount, DECIMALS) + 0.0
        for name, amount in (row | {"hindsight": hindsight}).items()
    }
