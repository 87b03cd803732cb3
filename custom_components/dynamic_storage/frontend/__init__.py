"""Serve the page in the sidebar and the dashboard card."""

import hashlib
from pathlib import Path

from homeassistant.components import frontend, panel_custom
from homeassistant.components.http.server import StaticPathConfig
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..devices.battery.report import async_dismiss_report
from .commands import PAGE_GOES, async_register_commands

MODULES_FOLDER = Path(__file__).parent / "www"
PAGE_PATH = "dynamic-storage"

_MODULES_URL: HassKey[str] = HassKey(f"{DOMAIN}_modules")
_SHOWN_AT: HassKey[str] = HassKey(f"{DOMAIN}_page")


async def async_setup_frontend(hass: HomeAssistant) -> None:
    """Serve the modules, and make `custom:dynamic-storage-card` available on all dashboards."""
    # A query string would renew only the first module. With the fingerprint in the folder's
    # name, its relative imports are renewed too, and browsers may cache them all.
    url = hass.data[_MODULES_URL] = f"/{DOMAIN}/{await hass.async_add_executor_job(_fingerprint)}"
    await hass.http.async_register_static_paths([StaticPathConfig(url, str(MODULES_FOLDER))])
    frontend.add_extra_js_url(hass, f"{url}/card/main.js")
    async_register_commands(hass)


@callback
def page_path(hass: HomeAssistant) -> str:
    """Return where the page is, or will be. A dashboard of the same name keeps its address."""
    if path := hass.data.get(_SHOWN_AT):
        return path
    path = PAGE_PATH
    while frontend.async_panel_exists(hass, path):
        path += "-page"
    return path


async def async_show_page(hass: HomeAssistant) -> None:
    """Put the page that all entries share in the sidebar. It stays while an entry reloads."""
    if _SHOWN_AT in hass.data:
        return
    path = hass.data[_SHOWN_AT] = page_path(hass)
    await panel_custom.async_register_panel(
        hass,
        path,
        "dynamic-storage-page",
        sidebar_title="Dynamic Storage",
        sidebar_icon="mdi:home-battery",
        module_url=f"{hass.data[_MODULES_URL]}/page/main.js",
        handle_safe_area=True,
    )


@callback
def async_remove_page(hass: HomeAssistant, removed: ConfigEntry) -> None:
    """Take away what was shown of an entry, and with the last one the page."""
    async_dismiss_report(hass, removed)
    others = [it for it in hass.config_entries.async_entries(DOMAIN) if it is not removed]
    if not others and (path := hass.data.pop(_SHOWN_AT, None)):
        async_dispatcher_send(hass, PAGE_GOES)
        frontend.async_remove_panel(hass, path)


def _fingerprint() -> str:
    """Return a name that changes whenever any of the modules does."""
    digest = hashlib.sha256()
    for path in sorted(MODULES_FOLDER.rglob("*.js")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
