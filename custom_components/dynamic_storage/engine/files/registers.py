"""Tables in which a row's labels say whose value it has: which register, in which unit."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..series import Ints
from . import vocabulary as say
from .cells import Column
from .names import Meaning, gas_in, is_standard, meaning_of, unit_of, words
from .numbers import has_numbers
from .options import PRICE_ROLES, FileError, Role
from .table import Table

MOST_LABELS = 32
MOST_GROUPS = 64
_DIRECTIONS = (Role.IMPORT, Role.EXPORT, Role.SOLAR)


@dataclass(frozen=True, eq=False)
class Label:
    """A column of a few texts that recur."""

    column: Column
    texts: list[str]

    def codes(self) -> NDArray[np.int8]:
        """Return each row's place in the texts."""
        return self.column.parsed(self.texts.index, np.int8)

    def shown(self, code: int) -> str:
        """Return a text for a name. A bare number says nothing without its header."""
        text = self.texts[code]
        return f"{self.column.name}={text}" if text.isdecimal() and len(text) < 8 else text


@dataclass(frozen=True, eq=False)
class Group:
    """The rows of one register."""

    rows: Ints | None
    """None for all."""
    labels: list[str]
    """What tells them from the other rows."""
    remarks: list[str]
    """What else they all say."""

    @property
    def name(self) -> str:
        """The labels as one text."""
        return " ".join(filter(None, self.labels))


def find_labels(table: Table, taken: Collection[int]) -> dict[int, Label]:
    """Return the columns that hold words, ids or codes, and no measurements."""
    labels = {}
    for at, column in enumerate(table.columns):
        if at in taken or is_standard(column.name):
            continue
        texts = column.distinct(MOST_LABELS)
        if texts and any(texts) and (not has_numbers(column) or _are_codes(column.name, texts)):
            labels[at] = Label(column, texts)
    return labels


def _are_codes(name: str, texts: list[str]) -> bool:
    if all(re.fullmatch(r"\W*\d{8,}\W*", text) for text in texts):
        return True
    meaning = meaning_of(name)
    is_tariff = say.TARIFF.search(words(name)) and not say.PRICE.search(words(name))
    measures = meaning.unit or meaning.energy or meaning.plain or (meaning.role and not is_tariff)
    if measures or say.TEMPERATURE.search(words(name)):
        return False
    return len(texts) <= 4 and all(re.fullmatch(r"0*\d", text) for text in texts)


def split(labels: Sequence[Label], times: Ints) -> list[Group]:
    """Group the rows by the labels that name a direction or a unit, or tell equal times apart."""
    varied = {label: label.codes() for label in labels if len(label.texts) > 1}
    keys = [label for label in varied if _names_registers(label)]
    group = np.zeros(len(times), np.int8) if varied else None
    for label in keys:
        group = _refined(group, varied[label], label)
    while rivals := sorted((one for one in varied if one not in keys), key=_is_meaningless):
        before = _count_repeats(group, times)
        if before <= len(times) / 10:
            break
        after = [_count_repeats(_pairs(group, varied[one]), times) for one in rivals]
        if before - min(after) <= len(times) / 10:
            break
        keys.append(rivals[after.index(min(after))])
        group = _refined(group, varied[keys[-1]], keys[-1])
    common = [label.texts[0] for label in labels if label not in varied]
    if group is None or not keys:
        return [Group(None, [], common)]
    groups = []
    for code in range(int(group.max()) + 1):
        rows = np.flatnonzero(group == code)
        own = [one for one in varied if one not in keys and not np.ptp(varied[one][rows])]
        remarks = [one.texts[varied[one][rows[0]]] for one in own]
        shown = [one.shown(varied[one][rows[0]]) for one in keys]
        groups.append(Group(rows, shown, remarks + common))
    return groups


def _names_registers(label: Label) -> bool:
    meanings = [meaning_of(text) for text in label.texts if text and not _says_none_used(text)]
    roles, units = {one.role for one in meanings}, {one.unit for one in meanings}
    directions = len(roles) > 1 and roles & {Role.EXPORT, Role.SOLAR, *PRICE_ROLES}
    return bool(directions) or len(units) > 1


def _is_meaningless(label: Label) -> bool:
    return not any(one.role or one.meter or one.unrelated for one in map(meaning_of, label.texts))


def _pairs(group: NDArray[np.int8] | None, codes: NDArray[np.int8]) -> NDArray[np.int16]:
    return codes.astype(np.int16) + (0 if group is None else group * np.int16(MOST_LABELS))


def _refined(
    group: NDArray[np.int8] | None, codes: NDArray[np.int8], label: Label
) -> NDArray[np.int8]:
    pairs = _pairs(group, codes)
    present = np.flatnonzero(np.bincount(pairs))
    if len(present) > MOST_GROUPS:
        raise FileError(f"{label.column.file}: more than {MOST_GROUPS} registers; download fewer")
    return present.searchsorted(pairs).astype(np.int8)


def _count_repeats(group: NDArray[np.signedinteger] | None, times: Ints) -> int:
    keys = times * (MOST_GROUPS * MOST_LABELS) + (0 if group is None else group)
    keys.sort()
    return int(np.count_nonzero(keys[1:] == keys[:-1]))


def _says_none_used(text: str) -> bool:
    return bool(meaning_of(text).role and say.NONE_USED.match(words(text)))


def none_used(labels: Sequence[Label]) -> NDArray[np.bool_] | None:
    """Return the rows whose status says that nothing was used, which "no data" does not."""
    found = [
        label.column.parsed(_says_none_used, bool)
        for label in labels
        if any(map(_says_none_used, label.texts))
    ]
    return np.any(found, axis=0) if found else None


def meaning_in(group: Group, name: str, *, alone: bool) -> Meaning:
    """Return what a column holds in a group's rows. Remarks can be about it only if it is alone."""
    own = meaning_of(name)
    labels = [text for text in group.labels if "=" not in text]
    remarks = [text for text in group.remarks if not _says_none_used(text)]
    speaking = labels + (remarks if alone and not is_standard(name) else [])
    spoken = words(" ".join(speaking))
    if own.unrelated or say.GAS.search(spoken) or say.REACTIVE.search(spoken):
        return Meaning(unrelated=True, gas=own.gas or gas_in(spoken))
    said = [meaning_of(text) for text in labels]
    if any(one.unrelated for one in said) and own.role not in PRICE_ROLES:
        return Meaning(unrelated=True)
    noted = [meaning_of(text) for text in speaking[len(labels) :]]
    roles = [own.role, *(one.role for one in said), *(one.role for one in noted if one.energy)]
    per_energy = [text for text in labels + remarks if say.PER_ENERGY.search(words(text))]
    priced = [one.role for one in said if one.role in PRICE_ROLES] + [Role.PRICE] * len(per_energy)
    if own.role in PRICE_ROLES or (priced and not own.energy):
        role = own.role or priced[0]
        if role is Role.PRICE and {Role.EXPORT, Role.SOLAR} & {one.role for one in said}:
            role = Role.EXPORT_PRICE
        return Meaning(role, own.unit or unit_of(" ".join(per_energy), Role.PRICE))
    # "Usage" heads the values of every register, the export's too.
    roles = [role for role in roles if role and role not in PRICE_ROLES]
    flow = next((role for role in roles if role in _DIRECTIONS), roles[0] if roles else None)
    if own.role not in (None, Role.LOAD):
        flow = own.role
    measured = [one for one in map(meaning_of, labels + remarks) if one.role not in PRICE_ROLES]
    units = {one.unit for one in measured} - {None}
    unit = own.unit or (units.pop() if len(units) == 1 else None)
    whole = meaning_of(" ".join([*labels, name]))
    coded = len(labels) < len(group.labels)
    return replace(
        own,
        role=flow,
        unit=unit,
        meter=None if coded else whole.meter,
        energy=bool(own.energy or flow or unit),
        plain=not flow and not coded and (whole.plain or (alone and not labels and not own.energy)),
    )
