"""The one way that feeds reach the network."""

import json
import math
from collections.abc import Callable, Mapping
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from typing import Any

from aiohttp import ClientError, ClientResponse, ClientTimeout
from homeassistant.core import HomeAssistant
from homeassistant.helpers.aiohttp_client import async_get_clientsession
from homeassistant.util import dt as dt_util
from yarl import URL

from ...engine.series import DAY
from ..errors import PriceError, Problem
from ..rows import MINUTE, number

TIMEOUT_SECONDS = 30
MAX_REPLY_BYTES = 8 * 2**20
_CHUNK_BYTES = 2**16


class NotFoundError(PriceError):
    """Status 404, to which each feed gives its own meaning."""


class Client:
    """Sends GET requests below one address, and turns every failure into a PriceError.

    Errors are raised without their cause, since aiohttp's carry the request's headers.
    """

    def __init__(self, hass: HomeAssistant, base_url: str, secret: Mapping[str, str]) -> None:
        self._hass, self._base_url, self._secret = hass, base_url.rstrip("/"), secret

    async def async_json[T](
        self, path: str, query: Mapping[str, str | int], read: Callable[[Any], T]
    ) -> T:
        """Return what `read` makes of a JSON reply, whatever its content type says."""
        return await self.async_bytes(path, query, lambda body: read(json.loads(body)))

    async def async_bytes[T](
        self, path: str, query: Mapping[str, str | int], read: Callable[[bytes], T]
    ) -> T:
        """Return what `read` makes of a reply. If it trips over the shape, the reply is bad."""
        url = self._url(path)
        body = await self._async_get(url.with_query(query))
        try:
            if len(body) > _CHUNK_BYTES:
                return await self._hass.async_add_executor_job(read, body)
            return read(body)
        except ValueError, TypeError, LookupError, AttributeError, RecursionError:
            raise PriceError(Problem.BAD_REPLY, str(url.host)) from None

    def _url(self, path: str) -> URL:
        try:
            url = URL(self._base_url + path)
            valid = url.scheme in ("http", "https") and url.host and not url.query_string
        except ValueError:
            valid = False
        if not valid:
            raise PriceError(Problem.INVALID_URL)
        return url

    async def _async_get(self, url: URL) -> bytes:
        host = str(url.host)
        if not all(value.isascii() and value.isprintable() for value in self._secret.values()):
            raise PriceError(Problem.INVALID_AUTH, host)
        try:
            async with async_get_clientsession(self._hass).get(
                url,
                headers=self._secret,
                timeout=ClientTimeout(total=TIMEOUT_SECONDS),
                # A redirect would take the token along to wherever it points.
                allow_redirects=not self._secret,
            ) as response:
                self._check_status(response, host)
                body = bytearray()
                async for chunk in response.content.iter_chunked(_CHUNK_BYTES):
                    body += chunk
                    if len(body) > MAX_REPLY_BYTES:
                        raise PriceError(Problem.REPLY_TOO_LARGE, host)
                return bytes(body)
        except TimeoutError:
            raise PriceError(Problem.TIMEOUT, host) from None
        except ClientError, OSError, ValueError:
            raise PriceError(Problem.CANNOT_CONNECT, host) from None

    def _check_status(self, response: ClientResponse, host: str) -> None:
        status = response.status
        if status == HTTPStatus.OK:
            return
        detail, wait = f"{host}: HTTP {status}", _wait(response.headers.get("Retry-After", "0"))
        if status == HTTPStatus.TOO_MANY_REQUESTS:
            # Amber sends this header with every reply, so only here does it mean "wait".
            wait = wait or _wait(response.headers.get("RateLimit-Reset", "0")) or MINUTE
            raise PriceError(Problem.RATE_LIMITED, detail, wait)
        if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN) and self._secret:
            raise PriceError(Problem.INVALID_AUTH, detail)
        kind = NotFoundError if status == HTTPStatus.NOT_FOUND else PriceError
        raise kind(Problem.HTTP_ERROR, detail, wait)


def _wait(asked: str) -> float:
    """Return the seconds that a header's number or date asks us to wait, a day at most."""
    if math.isnan(seconds := number(asked)):
        try:
            seconds = parsedate_to_datetime(asked).timestamp() - dt_util.utcnow().timestamp()
        except ValueError, OverflowError:
            return 0
    return min(max(seconds, 0), DAY)
