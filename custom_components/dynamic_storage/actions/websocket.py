"""What the page's websocket commands share: their entry, and how they refuse."""

from collections.abc import Awaitable, Callable
from typing import Any

import probatio
from homeassistant.components import websocket_api
from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.components.websocket_api.const import (
    ERR_SERVICE_VALIDATION_ERROR,
    ERR_UNAUTHORIZED,
)
from homeassistant.components.websocket_api.decorators import async_response, websocket_command
from homeassistant.const import ATTR_CONFIG_ENTRY_ID
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import ServiceValidationError, Unauthorized
from homeassistant.helpers.service import async_get_config_entry

from ..const import DOMAIN
from ..coordinator import DynamicStorageConfigEntry
from .permissions import async_may_control

type Message = dict[str, Any]
type Handler = Callable[[HomeAssistant, ActiveConnection, Message], Awaitable[None]]
type Commands = dict[str, tuple[Handler, dict[Any, Any]]]


@callback
def async_register(hass: HomeAssistant, commands: Commands) -> None:
    """Register each command by its name, with its handler and its own fields."""
    for name, (handler, schema) in commands.items():
        common: dict[Any, Any] = {
            "type": f"{DOMAIN}/{name}",
            probatio.Optional(ATTR_CONFIG_ENTRY_ID): str,
        }
        command = websocket_command(common | schema)(async_response(_answering(handler)))
        websocket_api.async_register_command(hass, command)


def _answering(handler: Handler) -> Handler:
    """Send a refusal to the page. Home Assistant would also log it as an error."""

    async def answer(hass: HomeAssistant, connection: ActiveConnection, message: Message) -> None:
        try:
            await handler(hass, connection, message)
        except Unauthorized:
            connection.send_error(message["id"], ERR_UNAUTHORIZED, "Unauthorized")
        except ServiceValidationError as error:
            connection.send_error(
                message["id"],
                ERR_SERVICE_VALIDATION_ERROR,
                str(error),
                translation_key=error.translation_key,
                translation_domain=error.translation_domain,
                translation_placeholders=error.translation_placeholders,
            )

    return answer


def entry_of(hass: HomeAssistant, message: Message) -> DynamicStorageConfigEntry:
    """Return the loaded entry that a message names."""
    return async_get_config_entry(hass, DOMAIN, message.get(ATTR_CONFIG_ENTRY_ID))


async def async_controlled_entry(
    hass: HomeAssistant, connection: ActiveConnection, message: Message
) -> DynamicStorageConfigEntry:
    """Return it if the user may control it."""
    if not await async_may_control(hass, entry := entry_of(hass, message), connection.user.id):
        raise Unauthorized
    return entry
