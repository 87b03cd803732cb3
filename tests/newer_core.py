"""Lets Home Assistant's pytest plugin, which is made for 2026.10, run on a later release.

Load it before that plugin, with `-p tests.newer_core`.
"""

import homeassistant  # noqa: F401  Before anything imports httpx.
from homeassistant.components import logger

# The plugin calls this after each test, and later releases no longer have it.
logger._clear_logger_overwrites = lambda hass: None
