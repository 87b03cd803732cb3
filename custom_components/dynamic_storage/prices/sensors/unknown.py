"""Price lists of no known shape: what they may mean, and which meaning the state bears out."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...engine.series import DAY, HOUR, Series
from ..config import ListKind, SourceConfig
from ..errors import PriceError, Problem
from ..rows import number
from ..source import Quotes
from ..units import PriceUnit
from .entity import PriceEntity
from .layout import TOP_LEVEL, Layout, Row, day_of, field, rows_of, words
from .stamps import is_dated, is_time_of_day
from .witness import Witness, alike


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_STARTS = _set("start starts from begin begins since")
_ENDS = _set("end ends ending till until to dtime")
_TIMES = _set("time timestamp datetime date hour period interval at ts utc local")
_PRICES = _set("price prices value cost costs rate tariff total amount kwh mwh preis prijs pris")
_EXTRACTS = _set("best worst cheap cheapest expensive low lowest high highest min max sorted rank")
_GUESSES = _set("forecast forecasts predicted prediction predictions estimate estimated prognose")
_DAY_WORDS = _set("yesterday today tomorrow previous current next day")
_CENTS = _set("ct cent cents")
# More than this apart from the state, a forecast is in another unit.
_WILDEST_RATIO = 50


@dataclass(frozen=True, eq=False)
class Reading:
    """One field of some attributes that belong together, such as today's and tomorrow's."""

    names: tuple[str, ...]
    price_field: str
    quotes: Quotes
    holder: str

    @property
    def begins(self) -> int:
        """The start of the first binding price."""
        return int(self.quotes.price.start[0])

    def __str__(self) -> str:
        return f"{', '.join(self.names)}: {self.price_field}"


@dataclass(frozen=True)
class Finding:
    """The prices that are to be used, and why a list is not."""

    quotes: Quotes
    names: tuple[str, ...] = ()
    doubt: PriceError | None = None


def find_lists(
    holders: list[PriceEntity], config: SourceConfig, witness: Witness, held: Series, now: float
) -> Finding:
    """Use the lists that the user has named, or else those that agree with the state."""
    readings, unreadable = _readings(holders, config)
    listed = [it for it in readings if len(it.quotes.price.between(now, math.inf))]
    guessed = [it for it in readings if len(it.quotes.hint.between(now, math.inf))]
    # Nothing can bear out a second entity's later prices, but the user has chosen it for them.
    later = [it for it in listed if it.holder == config.list_entity_id and it.begins > now]
    named, doubt = config.names_a_list, None
    used: list[Reading] = []
    try:
        used += _binding([it for it in listed if it not in later], witness, held, now, named=named)
        same_field = [it for it in later if used and it.price_field == used[0].price_field]
        used += _consistent(same_field or later)
        if not any(len(it.quotes.hint) for it in used):
            only_hints = [it for it in guessed if not len(it.quotes.price)]
            used += _hint(only_hints, witness, now, named=named)
    except PriceError as error:
        doubt = error
    if not used:
        missing = PriceError(Problem.LIST_MISSING, config.list_attributes or holders[0].entity_id)
        doubt = doubt or unreadable or (missing if named else None)
    names = tuple(dict.fromkeys(name for it in used for name in it.names))
    return Finding(combined(it.quotes for it in used), names, doubt)


def names_prices(config: SourceConfig) -> bool:
    """Tell whether the user has named a list of binding prices."""
    names = (config.list_attributes or "").split(",")
    return config.names_a_list and not all(_is_hint(name, config) for name in names)


def _is_hint(name: str, config: SourceConfig) -> bool:
    if config.list_kind:
        return config.list_kind is ListKind.HINT
    return bool(_GUESSES.intersection(words(name)))


def combined(parts: Iterable[Quotes]) -> Quotes:
    """Return several lists' prices as one; where they overlap, the first counts."""
    price, hint = Series(), Series()
    for part in parts:
        price, hint = part.price.merged(price), part.hint.merged(hint)
    return Quotes(price, hint=hint)


def _binding(
    listed: list[Reading], witness: Witness, held: Series, now: float, *, named: bool
) -> list[Reading]:
    """Return the readings that fit the state best."""
    if named and len({it.price_field for it in listed}) == 1:
        return _consistent(listed)
    agreeing = [it for it in listed if witness.bears_out(it.quotes.price, held, now)]
    if listed and not agreeing and not named:
        raise PriceError(Problem.LIST_DISAGREES, str(listed[0]))
    ranks = [_distance(it.quotes.price, witness, held, now) for it in agreeing]
    best = [it for it, rank in zip(agreeing, ranks, strict=True) if rank == min(ranks)]
    return _consistent(best or listed)


def _consistent(readings: list[Reading]) -> list[Reading]:
    """Where readings contradict each other, none will do."""
    if any(not alike(readings[0].quotes.price, it.quotes.price) for it in readings[1:]):
        raise PriceError(Problem.LIST_AMBIGUOUS, " / ".join(map(str, readings)))
    return readings


def _distance(listed: Series, witness: Witness, held: Series, now: float) -> tuple[float, float]:
    """Return how far a list is from the state, and from the last day's prices."""
    if witness.price is None:
        return 0, 0
    edges = np.arange(now // HOUR * HOUR - DAY, now, HOUR).astype(np.int64)
    past = np.nansum(np.abs(listed.means(edges) - held.means(edges)))
    return round(witness.distance(listed, now), 9), round(float(past), 9)


def _hint(guessed: list[Reading], witness: Witness, now: float, *, named: bool) -> list[Reading]:
    """Return the forecast that begins nearest to the state."""
    if not guessed:
        return []
    price = witness.price or 0
    best = min(guessed, key=lambda it: abs(it.quotes.hint.between(now, math.inf).value[0] - price))
    typical = float(np.median(np.abs(best.quotes.hint.value)))
    if not named and price and not 1 / _WILDEST_RATIO < typical / abs(price) < _WILDEST_RATIO:
        raise PriceError(Problem.LIST_DISAGREES, str(best))
    return [best]


def _readings(
    holders: list[PriceEntity], config: SourceConfig
) -> tuple[list[Reading], PriceError | None]:
    """Return each way to read the attributes, and why one that has prices cannot be read."""
    wanted = {name.strip() for name in (config.list_attributes or "").split(",")} - {""}
    families: dict[tuple[object, ...], Reading] = {}
    doubt = None
    for holder in holders:
        for name in map(str, (TOP_LEVEL, *holder.attributes)):
            if name not in wanted if wanted else _EXTRACTS.intersection(words(name)):
                continue
            try:
                found = [(it, it.read(holder)) for it in _layouts(holder, name, config)]
            except PriceError as error:
                doubt = error
                continue
            family = [word for word in words(name) if word not in _DAY_WORDS]
            for layout, quotes in found:
                if 1.5 * (len(quotes.price) + len(quotes.hint)) < _priced(holder, name, layout):
                    doubt = PriceError(Problem.LIST_AMBIGUOUS, name)  # Several prices a time.
                    continue
                key = (*family, layout.price)
                before = families.get(key, Reading((), layout.price, Quotes(), holder.entity_id))
                both = combined([before.quotes, quotes])
                families[key] = replace(before, names=(*before.names, name), quotes=both)
    return list(families.values()), doubt


def _layouts(holder: PriceEntity, name: str, config: SourceConfig) -> Iterator[Layout]:
    """Yield a layout for each field that may be the price, if the attribute has times."""
    if len(rows := rows_of(holder, name)) < 2:
        return
    prices = [config.list_field] if config.list_field else _price_fields(rows)
    start, end = _time_fields(rows, is_dated)
    if prices and not (start or end):
        start, end = _time_fields(rows, is_time_of_day)
        if (start or end) and not day_of(holder, name):
            raise PriceError(Problem.LIST_WITHOUT_DAYS, name)
    for price in prices if start or end else ():
        scale = config.list_unit.scale if config.list_unit else _scale(price)
        layout = Layout((name,), start, price, end, scale=scale)
        yield replace(layout, lists=(), hints=(name,)) if _is_hint(name, config) else layout


def _time_fields(
    rows: list[Row], is_stamp: Callable[[object], bool]
) -> tuple[str | None, str | None]:
    """Return the fields of the start and of the end. A time that is called neither is a start."""
    stamps = dict.fromkeys(key for row in rows[:3] for key in row if is_stamp(row[key]))
    start, end = (
        next((key for key in stamps if kind.intersection(words(key))), None)
        for kind in (_STARTS, _ENDS)
    )
    if not start and not end:
        start = next((key for key in stamps if _TIMES.issuperset(words(key))), None)
    return start, end


def _price_fields(rows: list[Row]) -> list[str]:
    names: dict[str, None] = {}
    for row in rows[0], rows[len(rows) // 2], rows[-1]:
        for key, value in row.items():
            inner = [f"{key}.{it}" for it in value] if isinstance(value, dict) else [str(key)]
            names |= {name: None for name in inner if not math.isnan(number(field(row, name)))}
    return [
        name
        for name in names
        if _PRICES.intersection(words(name)) and not _EXTRACTS.intersection(words(name))
    ]


def _priced(holder: PriceEntity, name: str, layout: Layout) -> int:
    return sum(not math.isnan(number(field(row, layout.price))) for row in rows_of(holder, name))


def _scale(price_field: str) -> float | None:
    """Return the factor for a field whose name tells its unit."""
    named = words(price_field)
    if "mwh" in named:
        return PriceUnit.PER_MWH.scale
    return PriceUnit.CENTS_PER_KWH.scale if _CENTS.intersection(named) else None
