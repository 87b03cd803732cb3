"""Measure what the integration adds to a real Home Assistant's memory; see docs/results.md."""

import asyncio
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from custom_components import dynamic_storage
from custom_components.dynamic_storage.const import DOMAIN
from scripts.sandbox.entry import set_up_entry
from scripts.sandbox.instance import Instance, free_port
from scripts.sandbox.prices import GeneratedMarket
from scripts.sandbox.stage import run, staged

SETTLING_SECONDS = 30


async def resident_mb() -> float:
    """Return the memory of Home Assistant, our only child, once it has settled."""
    await asyncio.sleep(SETTLING_SECONDS)
    return float(psutil.Process().children()[0].memory_info().rss / 1e6)


async def measure(folder: Path) -> None:
    """Print the memory before the integration is imported, in control, and after a backtest."""
    async with staged(Instance(folder, free_port()), GeneratedMarket()) as stage:
        bare = await resident_mb()
        print(f"Home Assistant alone: {bare:.0f} MB")
        await (await set_up_entry(stage)).take_control()
        print(f"In control: {await resident_mb() - bare:+.0f} MB")
        began = time.monotonic()
        await stage.client.command(
            "call_service", domain=DOMAIN, service="backtest", return_response=True
        )
        seconds = time.monotonic() - began
        print(f"After a backtest of {seconds:.0f} s: {await resident_mb() - bare:+.0f} MB")


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        link = Path(name, "custom_components", DOMAIN)
        link.parent.mkdir()
        link.symlink_to(Path(dynamic_storage.__file__).parent)
        run(measure(Path(name)))
