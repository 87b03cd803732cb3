"""Run Home Assistant so that it stays on loopback and ends with the process that started it.

Left alone, it opens an mDNS socket on every interface, fetches logos, and listens everywhere if
its port is taken. A network namespace would prevent that too, but needs root.
"""

import os
import signal
import socket
import sys
import threading
from typing import Any, NoReturn

from aiohttp.abc import AbstractResolver
from homeassistant.__main__ import main
from homeassistant.helpers import aiohttp_client


class NoResolver(AbstractResolver):
    """Stands in for Home Assistant's resolver. Numeric addresses never get here."""

    async def resolve(self, host: str, *_: object, **__: object) -> NoReturn:
        """Refuse the name."""
        raise OSError(None, f"the sandbox does not look up {host}")

    async def close(self) -> None:
        """Do nothing, as nothing is open."""

    real_close = close


def refuse_other_hosts(event: str, arguments: tuple[Any, ...]) -> None:
    """Fail each use of a socket with an address other than loopback. An audit hook."""
    if event in ("socket.bind", "socket.connect", "socket.sendto"):
        sock, address = arguments
        if sock.family != socket.AF_UNIX and address[0] not in ("127.0.0.1", "::1"):
            raise PermissionError(f"the sandbox stays on loopback, not {address[0]!r}")


def stop_with_parent() -> None:
    """Shut down in good order once the parent's end of standard input closes."""
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    sys.addaudithook(refuse_other_hosts)
    aiohttp_client._async_make_resolver = lambda _: NoResolver()  # type: ignore[assignment, return-value]
    threading.Thread(target=stop_with_parent, daemon=True).start()
    sys.exit(main())
