"""Start a real Home Assistant on loopback, with the integration in control of a simulated home."""

import argparse
import asyncio
import json
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from custom_components import dynamic_storage
from custom_components.dynamic_storage.engine.files.options import FileError
from custom_components.dynamic_storage.engine.files.reader import read_records

from .check import check_control, check_log, prepare_check
from .client import SandboxError
from .dashboard import add_dashboard
from .entry import set_up_entry
from .household import ENTITIES
from .instance import USERNAME, Instance, free_port
from .prices import GeneratedMarket, Market, RecordedMarket
from .replay import replay
from .stage import Stage, run, say, staged


def parse_arguments() -> argparse.Namespace:
    """Read the command line."""
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument("--port", type=int, default=0, help="default: any free one")
    parser.add_argument("--prices", type=Path, metavar="FILE", help="serve this CSV file's prices")
    parser.add_argument("--json", action="store_true", help="print address and login as JSON")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument(
        "--check", action="store_true", help="see the battery follow two prices, then exit"
    )
    mode.add_argument(
        "--unconfigured", action="store_true", help="leave setting up the integration to you"
    )
    return parser.parse_args()


def choose_market(path: Path | None) -> Market:
    """Return the file's prices, or generated ones."""
    try:
        return RecordedMarket(read_records(path), path.name) if path else GeneratedMarket()
    except FileError as error:
        raise SandboxError(str(error)) from error


def announce(stage: Stage, *, as_json: bool) -> None:
    """Print how to get in."""
    details = {
        "url": stage.client.url,
        "username": USERNAME,
        "password": stage.instance.password,
        "token": stage.client.token,
        "comed_url": stage.comed_url,
        "log": str(stage.instance.log),
        "entities": ENTITIES,
    }
    text = (
        "\n  Address     {url}\n  Username    {username}\n  Password    {password}"
        "\n  Price feed  {comed_url} (speaks ComEd's protocol)\n  Log         {log}\n"
    )
    print(json.dumps(details) if as_json else text.format_map(details), flush=True)


async def demo(arguments: argparse.Namespace, folder: Path) -> None:
    """Run until stopped, or until the check is over."""
    market = choose_market(arguments.prices)
    say(f"{market.description} The home and its battery are simulated.")
    instance = Instance(folder, free_port(arguments.port))
    # The check needs a battery that follows the price alone.
    whole_bill = not (arguments.check or arguments.unconfigured)
    async with staged(instance, market, has_panels=whole_bill) as stage:
        if not arguments.unconfigured:
            say("Setting up the integration, and replaying the home's last days...")
            past = await asyncio.to_thread(replay, market, time.time(), whole_bill=whole_bill)
            if arguments.check:
                await prepare_check(stage)
            else:
                await stage.household.set_level(stage.client, past.level_kwh)
            entry = await set_up_entry(stage)
            if whole_bill:
                await entry.add_peak_charge()
                await entry.add_car()
            await entry.adopt(past)
            await entry.take_control()
            await add_dashboard(entry)
        announce(stage, as_json=arguments.json)
        if arguments.check:
            await check_control(entry)
        else:
            say("Press Ctrl-C to stop. Nothing is kept.")
            await asyncio.Event().wait()
    check_log(instance)


def main() -> int:
    """Return the exit code."""
    arguments = parse_arguments()
    source = Path(dynamic_storage.__file__).parent
    with TemporaryDirectory(prefix="dynamic-storage-demo-") as name:
        link = Path(name, "custom_components", source.name)
        link.parent.mkdir()
        link.symlink_to(source)
        finished = run(demo(arguments, Path(name)))
    return int(arguments.check and not finished)


if __name__ == "__main__":
    sys.exit(main())
