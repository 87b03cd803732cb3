"""The file of `--peak-charges`."""

from __future__ import annotations

import json
from pathlib import Path

from ..bill.charges import PeakCharge
from ..records import Records
from .console import note

MAX_BYTES = 1_000_000
MAX_CHARGES = 12


def read_peak_charges(path: Path) -> tuple[PeakCharge, ...]:
    """Read a list of charges, or one alone. Raises ValueError, naming the file and the cause."""
    given = read_json(path, "a list of peak charges")
    listed = given if isinstance(given, list) else [given]
    if len(listed) > MAX_CHARGES:
        raise ValueError(f"{path}: {len(listed)} charges; at most {MAX_CHARGES} can be counted")
    charges = []
    for number, entry in enumerate(listed, 1):
        try:
            charges.append(PeakCharge.from_dict(entry))
        except ValueError as error:
            raise ValueError(f"{path}, charge {number}: {error}") from None
    if not charges:
        note(f"{path} lists no charge")
    return tuple(charges)


def note_coarse_slots(charges: tuple[PeakCharge, ...], records: Records) -> None:
    """Tell when the records hide the peaks that a charge is billed on."""
    longest = int((records.end - records.start).max()) // 60
    if finer := [charge.minutes for charge in charges if charge.minutes < longest]:
        note(
            f"slots of {longest} minutes are longer than the peak charge's {min(finer)}; power "
            "counts as steady within a slot, so the real peaks are higher"
        )


def read_json(path: Path, what: str) -> object:
    """Read a small file that should be `what`. Raises ValueError, naming it and the cause."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror}") from None
    if len(content) > MAX_BYTES:
        raise ValueError(f"{path}: too large for {what}")
    try:
        return json.loads(content, object_pairs_hook=_without_doubles)
    except json.JSONDecodeError as error:
        raise ValueError(f"{path}, line {error.lineno}: not JSON: {error.msg}") from None
    except UnicodeDecodeError:
        raise ValueError(f"{path}: not JSON: it is not text in UTF-8") from None
    except RecursionError:
        raise ValueError(f"{path}: nested too deeply for {what}") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _without_doubles(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found: dict[str, object] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"{key!r} is given twice")
        found[key] = value
    return found
