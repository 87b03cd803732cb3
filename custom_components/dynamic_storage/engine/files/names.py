"""What a column's header, or an entity's id, says that it holds."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence

from .options import PRICE_ROLES, TIME_ROLES, FileError, ReadOptions, Role

# The format's own names, which win over any others.
STANDARD_NAMES = {
    "start": Role.START,
    "price": Role.PRICE,
    "export price": Role.EXPORT_PRICE,
    "price forecast": Role.HINT,
    "load kwh": Role.LOAD,
    "pv kwh": Role.SOLAR,
}

_PRICE = re.compile(r"price|preis|prijs|\b(prix|precio|\w*pris|tarif+|tarief|rate|lmp|rrp)\b")
_EXPORT = re.compile(r"export|feed ?in|einspeis|teruglever|\b(sell\w*|outgoing)\b")
_FORECAST = re.compile(r"forecast|predict|prognose|\bhint\b")
_LOAD = re.compile(r"consum|consomm|verbrauch|verbruik|\b(load|usage|demand)\b")
_SOLAR = re.compile(r"solar|erzeugung|opwek|\b(pv|production|generation)\b")
_MONEY = re.compile(r"cost|kosten|amount")
_END = re.compile(r"\b(end|ending|he|ende|eind\w*|to|until|bis|tot|fin|settlementdate)\b")
_START = re.compile(
    r"\b(start\w*|begin\w*|from|von|van|anfang|debut|time|timestamp|datetime|hour|mtu|period"
    r"|interval|zeit|uhrzeit|zeitstempel|zeitpunkt|tijd|stunde|uur|heure|last changed)\b"
)
_NOT_A_TIME = re.compile(r"\b(zone|length|duration|type)\b")
_DATE = re.compile(r"\b(date|datum|day|dato|fecha)\b")

_PER_ENERGY = re.compile(r"(/|\bper |\b(eur|usd|gbp|aud|cad|chf|dkk|nok|sek|ct|cents?) )[km]wh\b")
_CENTS = re.compile(r"¢|\b(c|ct|cents?|p|pence|ore|rp|gr)\b")


def words(name: str) -> str:
    """Return a name as plain lower-case words, whatever its case, accents and joiners."""
    name = re.sub(r"(?i)[km]wh?\b|[km]wh", lambda unit: unit[0].upper(), name)
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    name = unicodedata.normalize("NFKD", name.casefold().replace("ø", "o"))
    name = "".join(letter for letter in name if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+|[/¢]", name)).replace("/ ", "/")


def role_of(name: str) -> Role | None:
    """Return what a column of this name probably holds."""
    text = words(name)
    if _PRICE.search(text) or _PER_ENERGY.search(text):
        if _EXPORT.search(text):
            return None if _FORECAST.search(text) else Role.EXPORT_PRICE
        return Role.HINT if _FORECAST.search(text) else Role.PRICE
    if _FORECAST.search(text) or _MONEY.search(text) or _NOT_A_TIME.search(text):
        return None
    patterns = (
        (_SOLAR, Role.SOLAR),
        (_LOAD, Role.LOAD),
        (_END, Role.END),
        (_START, Role.START),
        (_DATE, Role.DATE),
    )
    return next((role for pattern, role in patterns if pattern.search(text)), None)


def unit_of(name: str, role: Role) -> str | None:
    """Return the unit that a name states."""
    text = words(name)
    if role in PRICE_ROLES:
        if re.search(r"\bmwhe?\b", text):
            return "mwh"
        if _CENTS.search(text):
            return "cent"
        return "kwh" if re.search(r"\bkwh\b", text) else None
    units = re.findall(r"\b(kwh|wh|kw|w)\b", text)
    return units[0] if len(set(units)) == 1 else None


def assign(
    file: str,
    names: Sequence[str],
    roles: Collection[Role],
    options: ReadOptions,
    unlikely: Collection[int] = (),
) -> dict[Role, int]:
    """Return the position of each of these roles that is there. `unlikely` ones lose a tie."""
    plain = [words(name) for name in names]
    chosen = {words(name) for name in options.columns.values() if name}
    found = {}
    for role in roles:
        if role in options.columns:
            wanted = words(options.columns[role])
            matches = [at for at, text in enumerate(plain) if wanted and text == wanted]
        else:
            free = [at for at, text in enumerate(plain) if text not in chosen]
            matches = [at for at in free if STANDARD_NAMES.get(plain[at]) is role]
            matches = matches or [at for at in free if role_of(names[at]) is role]
        matches = [at for at in matches if at not in unlikely] or matches
        if role in TIME_ROLES:
            # Markets often give each time twice, and only the one in UTC is beyond doubt.
            matches = [at for at in matches if says_utc(names[at])] or matches
        if len(matches) == 1:
            found[role] = matches[0]
        elif matches and role not in (Role.END, Role.DATE):
            raise FileError(
                f"{file}: {listed([names[at] for at in matches])} could each be the {role}; "
                f"choose with --column {role}=NAME"
            )
    return found


def says_utc(name: str) -> bool:
    """Return whether a header says that its times are in UTC."""
    return bool(re.search(r"\b(utc|gmt)\b(?! \d| ?/)", words(name)))


def listed(names: Sequence[str]) -> str:
    """Return names for a message, cut short if there are many."""
    return ", ".join(repr(name[:60]) for name in names[:12]) + (", ..." if names[12:] else "")
