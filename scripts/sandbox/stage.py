"""Runs Home Assistant, the price feed and the simulated home together."""

import asyncio
import signal
import sys
import time
from collections.abc import AsyncIterator, Coroutine
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Any

from .client import Client, SandboxError
from .comed import ComEdServer
from .history import import_statistics
from .household import Household, load_kw, solar_kw
from .instance import Instance
from .prices import Market


@dataclass(frozen=True)
class Stage:
    """All that the integration needs around it."""

    instance: Instance
    client: Client
    household: Household
    comed: ComEdServer
    comed_url: str


def say(message: str) -> None:
    """Report progress, apart from the results on standard output."""
    print(message, file=sys.stderr)


@asynccontextmanager
async def staged(
    instance: Instance, market: Market, *, has_panels: bool = False
) -> AsyncIterator[Stage]:
    """Start everything but the integration, and stop it afterwards."""
    comed, household = ComEdServer(market), Household(has_panels=has_panels)
    say("Starting Home Assistant...")
    async with (
        comed.serving() as comed_url,
        instance.running() as client,
        asyncio.TaskGroup() as tasks,
    ):
        await household.report(client)
        life = tasks.create_task(household.live(client))
        await import_statistics(client, "load", load_kw, time.time())
        if has_panels:
            await import_statistics(client, "solar", solar_kw, time.time())
        yield Stage(instance, client, household, comed, comed_url)
        life.cancel()


def run(script: Coroutine[Any, Any, None]) -> bool:
    """Run a script, and return whether it reached its end. A signal stops it in good order."""

    async def until_signalled() -> bool:
        task = asyncio.create_task(script)
        for number in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(
                number, lambda: task.cancelling() or task.cancel()
            )
        try:
            await task
        except asyncio.CancelledError:
            return False
        return True

    try:
        return asyncio.run(until_signalled())
    except* SandboxError as group:
        error: BaseException = group
        while isinstance(error, BaseExceptionGroup):
            error = error.exceptions[0]
    sys.exit(str(error))
