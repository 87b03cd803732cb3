"""Serve the dashboard card and have every page load it."""

import hashlib
from pathlib import Path

from homeassistant.components.frontend import add_extra_js_url
from homeassistant.components.http.server import StaticPathConfig
from homeassistant.core import HomeAssistant

from ..const import DOMAIN

CARD_FOLDER = Path(__file__).parent / "card"


async def async_register_card(hass: HomeAssistant) -> None:
    """Make `custom:dynamic-storage-card` available on all dashboards."""
    # A query string would renew only the first module. With the fingerprint in the folder's
    # name, its relative imports are renewed too, and browsers may cache them all.
    url = f"/{DOMAIN}/{await hass.async_add_executor_job(_fingerprint)}"
    await hass.http.async_register_static_paths([StaticPathConfig(url, str(CARD_FOLDER))])
    add_extra_js_url(hass, f"{url}/main.js")


def _fingerprint() -> str:
    """Return a name that changes whenever any of the card's files does."""
    digest = hashlib.sha256()
    for path in sorted(CARD_FOLDER.rglob("*.js")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
