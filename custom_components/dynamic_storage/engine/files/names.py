"""What a column's header, a register's label or an entity's id says that it holds."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from . import vocabulary as say
from .options import PRICE_ROLES, Role

# The format's own names, which win over any others.
STANDARD_NAMES = {
    "start": Role.START,
    "price": Role.PRICE,
    "export price": Role.EXPORT_PRICE,
    "price forecast": Role.HINT,
    "load kwh": Role.LOAD,
    "pv kwh": Role.SOLAR,
    "pv forecast kwh": Role.SOLAR_FORECAST,
    "temperature c": Role.TEMPERATURE,
}

_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ł": "l", "đ": "d"})
# A meter's own notation: 1.8.2 and A+ are import, 2.8.2 and A- export, 3.8.0 and R+ reactive.
_OBIS = re.compile(r"(?<![\d.])([1-8])[._](?:8|9|29|5|7)[._](\d)(?![\d.])")
_SIGNED = re.compile(r"(?<![^\W_])(?:([APRQ])([-+])|([-+])([APRQ]))(?![^\W_])")
_DATE = re.compile(r"(?<![\d.])(\d{4}(-\d\d){2}|\d\d?[-/.]\d\d?[-/.]\d{4})(?!\d)")
_METER_NUMBER = re.compile(r"\b[A-Z\d]{0,5}\d{7}[A-Z\d]*\b")


@dataclass(frozen=True)
class Meaning:
    """All that a name tells."""

    role: Role | None = None
    unit: str | None = None
    meter: str | None = None
    """For one of several registers, its name with # for each word that tells them apart."""
    energy: bool = False
    """It looks like electricity that the bill may depend on."""
    unrelated: bool = False
    """It is known to be something else, such as gas or money."""
    plain: bool = False
    """It says no more than "value" or "kWh"."""
    gas: str = ""
    """The word or the unit that shows it to be gas."""


@lru_cache(maxsize=1024)
def words(name: str) -> str:
    """Return a name as plain lower-case words, whatever its case, accents and joiners."""
    name = re.sub(r"(?i)[km]wh?\b|[km]wh|kvarh?", lambda unit: unit[0].upper(), name[:300])
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    name = unicodedata.normalize("NFKD", name.casefold().translate(_LETTERS))
    name = "".join(letter for letter in name if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+|[/¢]", name)).replace("/ ", "/")


def _spelt_out(name: str) -> str:
    """Return a name's words, with words for its codes and signs."""

    def obis(code: re.Match[str]) -> str:
        flow = {"1": "import", "2": "export"}.get(code[1], "reactive")
        return f" {flow} " if code[2] == "0" else f" {flow} t{code[2]} "

    def signed(code: re.Match[str]) -> str:
        if (code[1] or code[4]) in "RQ":
            return " reactive "
        return " import " if "+" in code[0] else " export "

    name = _OBIS.sub(obis, re.sub(r"\b1-\d+:", "", name[:300]))
    name = re.sub(r"[€£$]", " eur ", _SIGNED.sub(signed, name)).replace("%", " percent ")
    text = re.sub(r"\b\d+ ?min\b", "", words(name))
    return " ".join(re.sub(r"(?<=[a-z]{3})(?=\d)|(?<=\bpv)(?=\d)", " ", text).split())


def without_dates(name: str) -> str:
    """Return a name without the period that it mentions."""
    return _DATE.sub("", name)


def gas_in(text: str) -> str:
    """Return the unit of gas among some words, or else the word for it."""
    found = say.OTHER_UNIT.search(text) or say.GAS.search(text)
    return found[0] if found else ""


@lru_cache(maxsize=1024)
def meaning_of(name: str) -> Meaning:
    """Return what values of this name probably are."""
    name = _METER_NUMBER.sub("", without_dates(name[:300]))
    text, unit = _spelt_out(name), unit_of(name, Role.LOAD)
    flow, register = _flow(text), say.REGISTER.search(text)
    currency, money = say.CURRENCY.search(text), say.MONEY.search(text)
    if (flow or say.ENERGY.search(text)) and " / " in name and not (currency or money):
        text = text if say.CENTS.search(text) else text.replace("/", "")  # As in "Energy / kWh".
    metered = unit in ("kwh", "wh") and not (currency or say.PER_ENERGY.search(text))
    tariff = say.TARIFF.search(text)
    counts = (flow or unit or say.VALUE.search(text)) if register else unit and flow is Role.LOAD
    if counts and not (currency or money or say.CENTS.search(text)):
        tariff = None
    priced = say.PRICE.search(text) or say.PER_ENERGY.search(text)
    if metered and flow and not priced and (money or tariff) and not say.CENTS.search(text):
        return Meaning(None, unit, energy=True)  # "Export tariff (kWh)" may be either.
    if (priced or tariff) and not say.GAS.search(text):
        role: Role | None = Role.HINT if say.FORECAST.search(text) else Role.PRICE
        if say.EXPORT.search(text) or say.SOLD.search(text):
            role = None if role is Role.HINT else Role.EXPORT_PRICE
        return Meaning(role, unit_of(name, Role.PRICE), unrelated=role is None)
    if (
        currency
        or money
        or any(other.search(text) for other in say.UNRELATED)
        or (not unit and (say.WATER.search(text) or re.search(r"\bamount\b", text)))
    ):
        return Meaning(unrelated=True, gas="" if priced or currency or money else gas_in(text))
    meter = " ".join(say.TARIFF.sub("", say.REGISTER.sub("#", text)).split())
    rest = say.FILLER.sub("", say.VALUE.sub("", meter))
    return Meaning(
        flow,
        unit,
        meter if register else None,
        energy=bool(flow or unit in ("kwh", "wh", "kw", "w") or say.ENERGY.search(text)),
        plain=not flow and not re.search(r"[^\W\d]", rest),
    )


def _flow(text: str) -> Role | None:
    if say.BATTERY.search(text) or re.search(r"\b(dis)?charged\b", text):
        out = say.DISCHARGE.search(text)
        # What goes from the grid or the panels to a battery is only a part of its charge.
        if say.GRID.search(text) or say.PANELS.search(text) or not (out or say.CHARGE.search(text)):
            return None
        return Role.DISCHARGE if out else Role.CHARGE
    exported, imported = say.EXPORT.search(text), say.IMPORT.search(say.EXPORT.sub("", text))
    if exported or imported:
        return Role.GRID if exported and imported else Role.EXPORT if exported else Role.IMPORT
    if say.PANELS.search(text) or say.PRODUCTION.search(text):
        return Role.SOLAR
    if say.GRID.search(text):
        return Role.GRID
    return Role.LOAD if say.LOAD.search(text) else None


def role_of(name: str) -> Role | None:
    """Return what a column of this name probably holds."""
    meaning, text = meaning_of(name), words(name)
    if meaning.role or meaning.unrelated or say.NOT_A_TIME.search(text):
        return meaning.role
    if side := side_of(name):
        return side
    if say.TIME.search(text) or say.HOUR.search(text):
        return Role.START
    return Role.DATE if say.DATE.search(text) else None


def side_of(name: str) -> Role | None:
    """Return whether a time's name says that it is a start or an end. "From - to" is a start."""
    # The word before a date, as in "Time (until 2026-01-31)", is about the download.
    text = words(re.sub(rf"\b[^\W\d]+:? {_DATE.pattern}", "", name[:300]))
    if say.START.search(text):
        return Role.START
    # "Do" ends a Polish or Czech name, and joins the words of a Portuguese one.
    return Role.END if say.END.search(re.sub(r"\b(do|al) (?=\w{4})", "", text)) else None


def unit_of(name: str, role: Role) -> str | None:
    """Return the unit that a name states."""
    text = words(name)
    if role in PRICE_ROLES:
        if re.search(r"\bmwhe?\b", text):
            return "mwh"
        if say.CENTS.search(text):
            return "cent"
        return "kwh" if re.search(r"\bkwh\b", text) else None
    text = re.sub(r"(?<=\bk) (?=wh?\b)|(?<=\bkw) (?=h\b)", "", text)
    text = re.sub(r"\b(kilo)? ?watts?( ?(?:hours?|stunden?))?\b", _symbol, text)
    units = set(re.findall(r"\b(kwh|wh|kw|w|mwh)\b", text))
    if len(units) > 1:
        units.discard("w")  # Polish for "in".
    return units.pop() if len(units) == 1 else None


def _symbol(watts: re.Match[str]) -> str:
    return f" {'k' if watts[1] else ''}w{'h' if watts[2] else ''}"


def is_standard(name: str) -> bool:
    """Return whether a name is one of the format's own."""
    return words(name) in STANDARD_NAMES


def matching(wanted: str, names: Sequence[str]) -> list[int]:
    """Return the places of a name that the user typed: as it is, else in any spelling."""
    exact = [at for at, name in enumerate(names) if name.casefold() == wanted.casefold()]
    spelt = _spelt_out(wanted)
    loose = [at for at, name in enumerate(names) if name and words(name) == words(wanted)]
    return exact or [at for at in loose if _spelt_out(names[at]) == spelt] or loose


def says_utc(name: str) -> bool:
    """Return whether a header says that its times are in UTC."""
    return bool(re.search(r"\b(utc|gmt)\b(?! \d| ?/)", words(name)))


def listed(names: Sequence[str]) -> str:
    """Return names for a message, cut short if there are many."""
    return ", ".join(repr(name[:60]) for name in names[:12]) + (", ..." if names[12:] else "")
