"""One Home Assistant process, with a configuration folder of its own."""

import asyncio
import json
import re
import secrets
import shutil
import socket
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from aiohttp import ClientError, ClientSession
from homeassistant.const import RESTART_EXIT_CODE

from custom_components.dynamic_storage.const import DOMAIN

from .client import Client, SandboxError, wait_for
from .prices import ZONE

HERE = Path(__file__).parent
HOST = "127.0.0.1"
USERNAME = "demo"
PLACE = {
    "location_name": "Demo",
    "latitude": 41.88,
    "longitude": -87.63,
    "elevation": 180,
    "time_zone": ZONE.key,
    "country": "US",
    "currency": "USD",
}


def free_port(wanted: int = 0) -> int:
    """Return the wanted port if it is free, or any free one for 0."""
    try:
        with socket.create_server((HOST, wanted)) as probe:
            return int(probe.getsockname()[1])
    except (OSError, OverflowError) as error:
        raise SandboxError(f"Cannot listen on port {wanted}: {error}") from error


def complaints(log: Path) -> list[str]:
    """Return the warnings and errors about the integration, each with its traceback.

    Home Assistant names the integration in warnings of blocking calls and deprecations too.
    """
    records = re.split(r"^(?=\d{4}-\d\d-\d\d \d\d:)", log.read_text(), flags=re.MULTILINE)
    return [
        record.strip()
        for record in records
        if re.match(r"\S+ \S+ (WARNING|ERROR|CRITICAL) ", record)
        # The checkout's folder may have the integration's name.
        and DOMAIN in record.replace(str(HERE), "")
        and "has not been tested by Home Assistant" not in record
    ]


@dataclass
class Instance:
    """A Home Assistant that loads whatever is in the folder's `custom_components`."""

    folder: Path
    port: int
    python: str = sys.executable
    installs_requirements: bool = False
    password: str = field(default_factory=lambda: secrets.token_hex(4))

    @property
    def log(self) -> Path:
        """The file that takes all that the process prints."""
        return self.folder / "output.log"

    @asynccontextmanager
    async def running(self) -> AsyncIterator[Client]:
        """Start it, log in, and stop it afterwards. Raises an exception group if it dies."""
        self._configure()
        async with asyncio.TaskGroup() as tasks, ClientSession() as session:
            process = tasks.create_task(self._keep_running())
            client = Client(session, f"http://{HOST}:{self.port}")

            async def can_onboard() -> bool:
                with suppress(ClientError, SandboxError):
                    return bool(await client.get("onboarding"))
                return False

            async def has_started() -> bool:
                return bool((await client.get("config"))["state"] == "RUNNING")

            await wait_for("Home Assistant to listen", can_onboard, 300)
            await client.onboard(USERNAME, self.password)
            await wait_for("Home Assistant to start", has_started, 300)
            await client.command("config/core/update", **PLACE)
            try:
                yield client
            except SandboxError as error:
                # The log goes with the folder, and most likely holds the cause.
                raise SandboxError("\n\n".join([str(error), *complaints(self.log)])) from error
            process.cancel()

    def _configure(self) -> None:
        """Write the configuration. Home Assistant migrates the old store versions."""
        shutil.copy(HERE / "configuration.yaml", self.folder)
        # `http:` in YAML is only a trial, which ends after five minutes.
        self._write_store("http", {"server_host": [HOST], "server_port": self.port})
        self._write_store("onboarding", {"done": ["core_config", "analytics", "integration"]}, 4)
        # These two are always loaded, and would call outside services.
        disabled = {"version": 1, "source": "system", "data": {}, "disabled_by": "user"}
        entries = [
            {"entry_id": domain, "domain": domain, "title": domain, **disabled}
            for domain in ("analytics", "marketplace")
        ]
        self._write_store("core.config_entries", {"entries": entries})

    def _write_store(self, key: str, data: dict[str, Any], version: int = 1) -> None:
        path = self.folder / ".storage" / key
        path.parent.mkdir(exist_ok=True)
        path.write_text(json.dumps({"version": version, "key": key, "data": data}))

    async def _keep_running(self) -> None:
        while (code := await self._run()) == RESTART_EXIT_CODE:
            pass
        last_lines = "\n".join(self.log.read_text().splitlines()[-20:])
        raise SandboxError(f"Home Assistant ended with code {code}:\n{last_lines}")

    async def _run(self) -> int:
        with self.log.open("a") as log:
            process = await asyncio.create_subprocess_exec(
                *(self.python, "-P", "-Wdefault::DeprecationWarning", HERE / "confined.py"),
                *("--config", self.folder, "--log-no-color"),
                *(() if self.installs_requirements else ("--skip-pip",)),
                cwd=self.folder,
                stdin=asyncio.subprocess.PIPE,
                stdout=log,
                stderr=log,
                # Ctrl-C is for the parent, which stops things in order.
                start_new_session=True,
            )
        try:
            return await process.wait()
        finally:
            if process.returncode is None:
                process.terminate()
                try:
                    await asyncio.wait_for(process.wait(), 60)
                except TimeoutError:
                    process.kill()
