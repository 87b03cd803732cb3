"""Home Assistant's REST and WebSocket APIs."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any

from aiohttp import ClientSession


class SandboxError(Exception):
    """Something went wrong that one message explains."""


async def wait_for[T](
    what: str, look: Callable[[], Awaitable[T | None]], seconds: float = 90, pause: float = 0.5
) -> T:
    """Return the first true result of looking again and again."""
    deadline = asyncio.get_running_loop().time() + seconds
    while not (found := await look()):
        if asyncio.get_running_loop().time() > deadline:
            raise SandboxError(f"Waited {seconds:.0f} s in vain for {what}.")
        await asyncio.sleep(pause)
    return found


@dataclass
class Client:
    """Talks to one Home Assistant, as its owner once logged in."""

    session: ClientSession
    url: str
    token: str = ""

    async def onboard(self, username: str, password: str) -> None:
        """Create the owner's account, and log in for good."""
        client = {"client_id": f"{self.url}/"}
        owner = {"name": "Demo", "username": username, "password": password, "language": "en"}
        code = (await self.post("onboarding/users", client | owner))["auth_code"]
        grant = client | {"grant_type": "authorization_code", "code": code}
        async with self.session.post(f"{self.url}/auth/token", data=grant) as reply:
            self.token = (await reply.json())["access_token"]
        self.token = await self.command(
            "auth/long_lived_access_token", client_name="Sandbox", lifespan=365
        )

    async def get(self, path: str) -> Any:
        """Return the reply from a path under /api."""
        return await self._request("GET", path, None)

    async def post(self, path: str, body: dict[str, Any]) -> Any:
        """Send JSON to a path under /api, and return the reply."""
        return await self._request("POST", path, body)

    async def state(self, entity_id: str) -> str:
        """Return an entity's state."""
        return str((await self.get(f"states/{entity_id}"))["state"])

    async def call(self, action: str, **data: Any) -> None:
        """Perform an action such as `switch.turn_on`."""
        await self.post(f"services/{action.replace('.', '/')}", data)

    async def command(self, kind: str, /, **fields: Any) -> Any:
        """Return the result of a WebSocket command."""
        async with self.session.ws_connect(f"{self.url}/api/websocket") as socket:
            await socket.receive_json()
            await socket.send_json({"type": "auth", "access_token": self.token})
            await socket.receive_json()
            await socket.send_json({"id": 1, "type": kind, **fields})
            reply = await socket.receive_json()
        if not reply["success"]:
            raise SandboxError(f"{kind} failed: {reply['error']['message']}")
        return reply["result"]

    async def _request(self, method: str, path: str, body: dict[str, Any] | None) -> Any:
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        url = f"{self.url}/api/{path}"
        async with self.session.request(method, url, json=body, headers=headers) as reply:
            if not reply.ok:
                raise SandboxError(f"{method} {path} gave {reply.status}: {await reply.text()}")
            return await reply.json()
