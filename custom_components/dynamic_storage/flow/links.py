"""Where a closing dialog leads."""

from homeassistant.core import HomeAssistant

from ..frontend import page_path


def page_link(hass: HomeAssistant, entry_id: str) -> str:
    """Return the address of the page, showing this entry."""
    return f"/{page_path(hass)}?entry={entry_id}"
