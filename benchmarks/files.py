"""Measure the time and the memory that reading takes, on Linux; see docs/files.md."""

from __future__ import annotations

import json
import random
import resource
import subprocess
import sys
import time
import zipfile
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import count, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

from custom_components.dynamic_storage import engine
from custom_components.dynamic_storage.engine.files.options import FileError, ReadOptions, Role
from custom_components.dynamic_storage.engine.files.reader import read_records
from custom_components.dynamic_storage.engine.files.sheets import MAX_BYTES

ZONE = ZoneInfo("Europe/Brussels")
FIRST = datetime(2001, 1, 1, tzinfo=ZONE).astimezone(UTC)
CAP_MB = 400
MOST_TIME = 11
MOST_MEMORY = 5


def slots(minutes: int) -> Iterator[tuple[datetime, float, float]]:
    """Yield local times, each with two amounts."""
    noise = random.Random(1)
    for at in count():
        start = (FIRST + timedelta(minutes=at * minutes)).astimezone(ZONE)
        yield start, noise.uniform(0.01, 0.4), noise.uniform(0, 0.5) * (9 < start.hour < 16)


def own_format() -> Iterator[str]:
    """Yield the narrowest usual rows, which leave the least memory for each."""
    yield "start,price,load_kwh"
    for start, load, other in slots(5):
        yield f"{start.isoformat()},{0.1 + other:.4f},{load:.3f}"


def readings() -> Iterator[str]:
    """Yield a meter's readings in local time."""
    yield "time,Import T1 kWh,Import T2 kWh,Export kWh"
    day = night = sold = 1000.0
    for start, load, solar in slots(5):
        day, night = (day + load, night) if start.hour > 6 else (day, night + load)
        sold += solar
        yield f"{start:%F %R},{day:.3f},{night:.3f},{sold:.3f}"


def registers() -> Iterator[str]:
    """Yield a row for each register, with the date and the time apart."""
    yield "Datum;Tijd;Meter;Register;Volume;Eenheid"
    for start, load, solar in slots(15):
        tariff = "Dag" if start.hour > 6 else "Nacht"
        for name, kwh in (("Afname", load), ("Injectie", solar)):
            volume = f"{kwh:.3f}".replace(".", ",")
            yield f"{start:%d-%m-%Y;%T};1SAG0000;{name} {tariff};{volume};kWh"


def history() -> Iterator[str]:
    """Yield Home Assistant's history of a power sensor."""
    yield "entity_id,state,last_changed"
    for start, load, _ in slots(1):
        yield f"sensor.load_kw,{load:.3f},{start.astimezone(UTC):%FT%T}.{start.minute:03}Z"


LAYOUTS: dict[str, Callable[[], Iterator[str]]] = {
    layout.__name__: layout for layout in (own_format, readings, registers, history)
}


@dataclass(frozen=True)
class Cost:
    """What one reading took, in a process of its own."""

    seconds: float
    peak_bytes: int
    """Above the process before it read."""
    refusal: str


def status_bytes(field: str) -> int:
    """Return a figure of this process's memory."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) * 1024 for line in lines if line.startswith(field))


def read_here(paths: list[Path]) -> None:
    """Read the files, and print the cost."""
    idle, began, refusal = status_bytes("VmRSS"), time.process_time(), ""
    try:
        read_records(*paths, options=ReadOptions(timezone=ZONE, units={Role.PRICE: "kwh"}))
    except FileError as error:
        refusal = str(error)
    print(json.dumps([time.process_time() - began, status_bytes("VmHWM") - idle, refusal]))


def cost(*paths: Path) -> Cost:
    """Read the files in a new process."""
    command = [sys.executable, "-m", "benchmarks.files", "--read", *map(str, paths)]
    return Cost(*json.loads(subprocess.check_output(command)))


def write(path: Path, lines: Iterator[str], size: float) -> int:
    """Write lines up to this size, and return their number."""
    with path.open("w") as file:
        for rows, line in enumerate(lines):
            if (size := size - file.write(f"{line}\n")) <= 0:
                return rows
    return 0


def scaling(folder: Path, name: str, size: float, repeats: int) -> bool:
    """Print what a layout costs, at this size and with a tenth of the rows."""
    large, small, prices = (folder / f"{part}.csv" for part in ("large", "small", "prices"))
    rows = write(large, LAYOUTS[name](), size)
    with large.open() as file:
        small.write_text("".join(islice(file, 1 + rows // 10)))
    hours = (f"{start.isoformat()},{price:.3f}" for start, price, _ in islice(slots(60), 24 * 30))
    prices.write_text("\n".join(["start,price", *hours]))
    others = [] if name == own_format.__name__ else [prices]
    # In turns, so that a drifting machine affects both.
    pairs = [(cost(small, *others), cost(large, *others)) for _ in range(repeats)]
    for one in pairs[0]:
        if one.refusal:
            sys.exit(one.refusal)
    tenth, whole = (min(one.seconds for one in costs) for costs in zip(*pairs, strict=True))
    peak = max(one.peak_bytes for _, one in pairs)
    print(
        f"{name}: {size / 1e6:g} MB, {rows:,} rows: {whole:.1f} s, {whole / tenth:.1f} times a "
        f"tenth's; peak {peak / 1e6:.0f} MB above idle, {peak / size:.1f} times the file",
        flush=True,
    )
    return whole / tenth <= MOST_TIME and peak / size <= MOST_MEMORY


def under_a_cap(folder: Path) -> bool:
    """Run the whole command on a small file, with its address space capped."""
    path = folder / "small.csv"
    write(path, own_format(), 30_000)

    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (CAP_MB * 10**6, CAP_MB * 10**6))

    # As the wheel installs it: the integration's package would import Home Assistant.
    (folder / "dynamic_storage").symlink_to(Path(engine.__file__).parent)
    command = [sys.executable, "-m", "dynamic_storage", "backtest", str(path), "--capacity", "10"]
    done = subprocess.run(command, cwd=folder, capture_output=True, preexec_fn=cap)
    print(f"A backtest of 30 kB under a cap of {CAP_MB} MB: exit status {done.returncode}")
    return done.returncode == 0


def overlarge_workbook(folder: Path) -> bool:
    """Offer a small workbook that unpacks past the limit."""
    path = folder / "overlarge.xlsx"
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/worksheets/sheet1.xml", "w") as sheet,
    ):
        for _ in range(MAX_BYTES // 10**6 + 1):
            sheet.write(b" " * 10**6)
    refused = cost(path)
    print(f"After {1000 * refused.seconds:.0f} ms: {refused.refusal.replace(str(folder), '')[1:]}")
    return "limit" in refused.refusal


def main() -> None:
    """Run all the measurements, and exit with 1 if a target is missed."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=float, default=60, help="default: %(default)s")
    parser.add_argument("--repeats", type=int, default=3, help="default: %(default)s")
    parser.add_argument("--layout", choices=LAYOUTS, action="append", help="default: all")
    parser.add_argument("--read", type=Path, nargs="+", help="only read these, and print the cost")
    arguments = parser.parse_args()
    if arguments.read:
        read_here(arguments.read)
        return
    with TemporaryDirectory() as name:
        folder, size = Path(name), arguments.megabytes * 1e6
        met = [under_a_cap(folder), overlarge_workbook(folder)]
        met += [
            scaling(folder, one, size, arguments.repeats) for one in arguments.layout or LAYOUTS
        ]
    sys.exit(0 if all(met) else "A target was missed.")


if __name__ == "__main__":
    main()
