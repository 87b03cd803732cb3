"""The dialog checks that what it shows has a text. Here it shows everything."""

from custom_components.dynamic_storage.home.config import SUMS

from ..profiles.imitation import Imitation
from ..translations.files import ENGLISH, ICONS, action_fields, below, selector_texts
from .dialog import settings
from .feeds import serve
from .test_loads import install
from .test_peaks_and_solar import TYPED


async def show_peaks_and_solar(dialog, hass):
    anchor = Imitation(hass, "huawei_solar").entries["sensor.storage_state_of_capacity"]
    await dialog.add("summary", user={"battery": anchor})
    await dialog.submit(export_price=0)
    await dialog.submit(confirm=True)
    entry = dialog.result["result"]
    for method in ("entities", "actions"):
        await dialog.options(entry, "solar")
        await dialog.submit(method=method)
    await dialog.options(entry, "solar")
    await dialog.submit(method="entities")
    await dialog.submit(export_entity="number.power")
    await dialog.options(entry, "solar")
    await dialog.submit(method="advice")
    for kind, (answers, _) in [*TYPED.items()] * 2:  # The second time, each is questioned.
        await dialog.options(entry, "peaks")
        await dialog.choose(f"peak_{kind}")
        await dialog.submit(**answers)
        await dialog.confirm()
        if dialog.step:
            await dialog.submit(meter_entities=[settings(entry).home.solar_entity])
            await dialog.confirm()
    await dialog.options(entry, "peaks")
    for option in dialog.result["menu_options"]:
        await dialog.options(entry, "peaks")
        await dialog.choose(option)


async def test_every_text_and_icon_of_a_screen_is_shown_somewhere(dialog, hass, aioclient_mock):
    serve(aioclient_mock, sites=("home", "shed"))
    await dialog.add("prices", user={"kind": "octopus"})
    await dialog.add("prices", user={"kind": "manual"})
    await dialog.submit(price=28)
    await dialog.submit(confirm=True)
    await dialog.options(await dialog.go_on(), "prices")
    await dialog.submit()
    await hass.config_entries.async_remove(hass.config_entries.async_entries()[-1].entry_id)
    await dialog.add("modes", user={"battery": "select"}, select={"mode_select": "select.mode"})
    await dialog.add("actions", user={"battery": "actions"})
    await dialog.add("prices", user={"kind": "amber"})
    await dialog.submit(token="psk_1")
    await dialog.submit(site_id="shed")
    entry = await dialog.go_on()
    await dialog.reauthenticate(entry)
    install(hass, "peblar")
    await dialog.add_subentry(entry, "flexible_load")
    await dialog.submit()
    await dialog.reconfigure(entry, "source")
    await dialog.go_on("price_check", source={"kind": "amber"}, prices={})
    await dialog.add("home", user={"battery": "advice"})
    await dialog.submit(level_entity="sensor.phone", load_entity="sensor.load")
    await dialog.submit(solar_entity="sensor.solar", confirm=True)
    await dialog.go_on("battery")
    await dialog.submit(capacity_kwh=10, wear_cost=2)
    await dialog.confirm()
    await dialog.submit(export_price=8)
    await dialog.options(entry, "battery")
    await dialog.submit(wear_cost=2)
    await dialog.reconfigure(entry, "control")
    await dialog.choose("advice")
    await dialog.options(entry, "weather")
    await dialog.options(entry, "prices")
    await dialog.submit()
    Imitation(hass, "solax_modbus_growatt").set("number.vpp_power", unit_of_measurement="%")
    await dialog.add("summary")
    await dialog.reconfigure(entry, "control")
    await dialog.choose("pick")
    await dialog.submit()
    home = entry.data["home"] | {"sums": {kind: {"sensor.load": 1} for kind in SUMS}}
    hass.config_entries.async_update_entry(entry, data=entry.data | {"home": home})
    await dialog.reconfigure(entry, "home")

    await dialog.add("loads_summary", user={"battery": "appliance"})
    await dialog.submit(change="home")
    await dialog.submit(solar_entity="sensor.solar")
    await dialog.submit(export_price=8)
    await dialog.submit(confirm=True)
    without_battery = dialog.result["result"]
    await dialog.options(without_battery, "planning")
    await dialog.submit(peak_percentile=0.7)
    await dialog.reconfigure(without_battery, "add_battery")
    await show_peaks_and_solar(dialog, hass)

    fields = [field for action in action_fields().values() for field in action.values()]
    in_actions = {path for field in fields for path in selector_texts(field["selector"])}
    screens = below(ENGLISH, "config", "step") | below(ENGLISH, "options", "step")
    choices = below(ENGLISH, "selector").keys() - below(ENGLISH, "selector", "phrases").keys()
    assert (screens.keys() | choices) - dialog.texts_seen == in_actions
    assert dialog.icons_seen == (below(ICONS, "config") | below(ICONS, "options")).keys()
