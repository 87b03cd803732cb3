"""From the flags about files to what the reader is told."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..files.options import PRICE_ROLES, ReadOptions, Role, Source
from .console import note

_ANSWERS = (
    "column",
    "price_unit",
    "load_unit",
    "solar_unit",
    "file_timezone",
    "stamps",
    "date_order",
    "decimal",
    "sheet",
    "history_rows",
)


def find_sources(arguments: Namespace) -> list[Source]:
    """Return the files, each with the answers that were given for it."""
    found = [Source(path) for path in arguments.files] + [
        Source(path, role)
        for role in (Role.PRICE, Role.LOAD, Role.SOLAR)
        for path in getattr(arguments, f"{role}_file")
    ]
    if not found:
        raise ValueError("name a FILE, or a --price-file and a --load-file")
    for name in _ANSWERS:
        for file, _ in getattr(arguments, name):
            if file and not any(_is(file, source.path) for source in found):
                raise ValueError(f"--{name.replace('_', '-')}: {file} is not among the files")
    return [replace(source, options=read_options(arguments, source.path)) for source in found]


def read_options(arguments: Namespace, path: Path | None = None) -> ReadOptions:
    """Return the answers for all files, and over them those for this one."""

    def layers(name: str) -> tuple[list[Any], list[Any]]:
        given = getattr(arguments, name)
        own = [value for file, value in given if file and path and _is(file, path)]
        return [value for file, value in given if not file], own

    def answer(name: str) -> Any:
        common, own = layers(name)
        return (own or common or [None])[-1]

    columns: dict[Role, list[str]] = {}
    for layer in layers("column"):
        kept = {Role.IGNORE: columns[Role.IGNORE]} if Role.IGNORE in columns else {}
        for role, name in layer:
            kept.setdefault(role, []).append(name)
        columns |= kept
    units = dict.fromkeys(PRICE_ROLES, answer("price_unit"))
    units |= {Role.LOAD: answer("load_unit"), Role.SOLAR: answer("solar_unit")}
    return ReadOptions(
        timezone=arguments.timezone,
        date_order=answer("date_order"),
        decimal=answer("decimal"),
        history_rows=answer("history_rows"),
        units={role: unit for role, unit in units.items() if unit},
        columns=columns,
        skip_bad_rows=arguments.skip_bad_rows,
        note=note,
        sum_files=arguments.sum_files,
        file_timezone=answer("file_timezone"),
        stamps=answer("stamps"),
        sheet=answer("sheet"),
    )


def _is(file: str, path: Path) -> bool:
    return Path(file).resolve() == path.resolve()
