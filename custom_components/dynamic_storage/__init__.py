"""Dynamic Storage: run a home battery on dynamic electricity prices."""

from contextlib import suppress

from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntry, ConfigEntryChange
from homeassistant.const import Platform
from homeassistant.core import HassJob, HomeAssistant, callback
from homeassistant.exceptions import ConfigEntryError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.typing import ConfigType

from .actions import async_setup_actions
from .actions.what_if.commands import async_setup_what_if
from .const import DOMAIN
from .coordinator import DynamicStorageConfigEntry, DynamicStorageCoordinator
from .devices.loads.config import LIVE_FIELDS
from .frontend import async_remove_page, async_setup_frontend, async_show_page
from .live.issues import INVALID_SETTINGS
from .live.settings import EntrySettings
from .support.files import async_remove_files
from .support.notices import Problem, async_clear_notices, async_raise_notice
from .support.renames import async_follow_renames, async_take_renames

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
# How long the battery may take to be handed back. At shutdown, Home Assistant waits 20 seconds.
UNLOAD_SECONDS = 45
SHUTDOWN_SECONDS = 15
PLATFORMS = (
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.NUMBER,
    Platform.SELECT,
    Platform.SENSOR,
    Platform.SWITCH,
    Platform.TIME,
)


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Set up what all entries share."""
    async_setup_actions(hass)
    async_setup_what_if(hass)
    async_follow_renames(hass)
    await async_setup_frontend(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: DynamicStorageConfigEntry) -> bool:
    """Start without waiting for prices or sensors: a crash may have left the battery charging."""
    await async_show_page(hass)
    coordinator = DynamicStorageCoordinator(hass, entry, _read_settings(hass, entry))
    # Before anything is awaited, or a subentry that is added meanwhile would be missed.
    _reload_for_other_subentries(hass, entry)
    await coordinator.async_restore(async_take_renames(hass, entry))
    entry.runtime_data = coordinator
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    # Shutdown jobs run before the stop event, on which the battery's own integration hangs up.
    entry.async_on_unload(
        hass.async_add_shutdown_job(HassJob(coordinator.async_stop), SHUTDOWN_SECONDS)
    )
    coordinator.async_start()
    return True


async def async_unload_entry(hass: HomeAssistant, entry: DynamicStorageConfigEntry) -> bool:
    """Let go of the devices, and then take the entities away."""
    await entry.runtime_data.async_stop(UNLOAD_SECONDS)
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: DynamicStorageConfigEntry) -> None:
    """Give all back, and delete what was stored. A warning of a stuck device outlives the entry."""
    with suppress(KeyError, TypeError, ValueError):  # Settings that never loaded drove nothing.
        settings = EntrySettings.from_entry(entry)
        await DynamicStorageCoordinator(hass, entry, settings).async_give_back(UNLOAD_SECONDS)
    async_remove_page(hass, entry)
    async_clear_notices(hass, entry, keep=lambda it: it.is_persistent)
    await async_remove_files(hass, entry.entry_id)


def _reload_for_other_subentries(hass: HomeAssistant, entry: DynamicStorageConfigEntry) -> None:
    """An update listener would do, but Home Assistant allows none beside flows that reload."""
    in_use = _subentries(entry)

    @callback
    def check(change: ConfigEntryChange, changed: ConfigEntry) -> None:
        nonlocal in_use
        if changed is entry and in_use != (now := _subentries(entry)):
            in_use = now
            hass.config_entries.async_schedule_reload(entry.entry_id)

    entry.async_on_unload(async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, check))


def _subentries(entry: ConfigEntry) -> list[object]:
    """Return all of the subentries that a reload is needed for."""
    return [
        (key, it.title, {name: value for name, value in it.data.items() if name not in LIVE_FIELDS})
        for key, it in entry.subentries.items()
    ]


def _read_settings(hass: HomeAssistant, entry: DynamicStorageConfigEntry) -> EntrySettings:
    try:
        return EntrySettings.from_entry(entry)
    except (KeyError, TypeError, ValueError) as error:
        async_raise_notice(hass, entry, Problem(INVALID_SETTINGS, details={"cause": str(error)}))
        raise ConfigEntryError(
            translation_domain=DOMAIN,
            translation_key="invalid_settings",
            translation_placeholders={"cause": str(error)},
        ) from error
