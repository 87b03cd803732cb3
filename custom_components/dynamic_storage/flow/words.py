"""Texts that go into placeholders, which the browser does not translate."""

from collections.abc import Callable

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_translations

from ..const import DOMAIN

type Translate = Callable[[str], str]

_PREFIX = f"component.{DOMAIN}.selector.phrases.options."


async def async_translator(hass: HomeAssistant) -> Translate:
    """Return what turns an English phrase into Home Assistant's language, if it is listed.

    A flow is not told its user's own language.
    """
    english = await async_get_translations(hass, "en", "selector", [DOMAIN])
    local = await async_get_translations(hass, hass.config.language, "selector", [DOMAIN])
    phrases = {text: local[key] for key, text in english.items() if key.startswith(_PREFIX)}
    return lambda text: phrases.get(text, text)
