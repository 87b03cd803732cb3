"""Every flow is walked at random, forwards and back.

What is stored is what was last typed, and submitting a form unchanged changes nothing.
"""

from random import Random

from pytest_homeassistant_custom_component.common import async_mock_service

from ..translations.files import ENGLISH
from .dialog import settings
from .feeds import serve
from .test_loads import install
from .test_pick import imitate
from .walk_values import BY_SUBENTRY, STATES, VALUES
from .walker import NOT_ANSWERS, Walker, plain

SEEDS = range(8)
CHARGE_STEPS = ("peak_norway", "peak_flanders", "peak_window", "peak_custom")
# These only lead to other steps.
CHOOSING_STEPS = ("user", "source", "pick", "device", "peak_change", "peak_remove", "advice")
WHOLE_DAY = (None, "00:00:00", "all")
WAYS = {"profile": "pick"}


def stored_answers(entry, subentry=None):
    """What is stored, by step and in the terms of its fields."""
    parts = {**entry.data, **entry.options} if subentry is None else subentry.data
    control, solar = parts.get("control", {}), parts.get("solar", {})
    battery, tariff = parts.get("battery", {}), parts.get("tariff", {})
    name = {"name": subentry and subentry.title}
    effect = "forces" if control.get("discharge_switch_forces") else "allows"
    actions = solar.get("actions", {})
    planning = {"dimmed_kw": 4.2} | parts.get("planning", {})
    return {
        "prices": parts.get("source", {}) | tariff,
        "reauth_confirm": parts.get("source"),
        "home": parts.get("home", {}) | {"sums": list(parts.get("home", {}).get("sums", ()))},
        "switches": control | {"discharge_switch_effect": effect},
        "select": control,
        "modes": control | control.get("options", {}),
        "actions": control | control.get("actions", {}),
        "found": control,
        "battery": name | control | parts.get("home", {}) | battery | planning,
        "planning": planning,
        "summary": control | battery | tariff | {"power_kw": battery.get("discharge_kw")},
        "loads_summary": tariff,
        "peak_meter": parts.get("peaks"),
        "solar": solar,
        "solar_entities": solar,
        "solar_actions": {
            "stop_export": actions.get("no_export"),
            "stop_solar": actions.get("off"),
            "restore": actions.get("none"),
        },
        "weather": parts.get("weather"),
        **{step: {**parts, **name} for step in ("need", "drive", "appliance")},
    }


def check_stored(typed, entry, subentry=None):
    stored = stored_answers(entry, subentry)
    summed_up = {it for step in ("summary", "loads_summary") for it in typed.get(step, ())}
    for step in typed.keys() - {*CHOOSING_STEPS, *CHARGE_STEPS}:
        for name, values in typed[step].items():
            is_asked_again = name in summed_up and step == "prices"
            is_unanswered = name in ("export", "export_price") and values[0] is None
            if name == "change_sensors" or is_asked_again or (is_unanswered and "summary" in step):
                continue
            if name.endswith("_option") and "select." not in stored[step].get("switch_entity", ""):
                continue  # They mean nothing without the select.
            assert plain(stored[step].get(name)) in values, (step, name)


async def check_charge(dialog, typed, entry):
    """A charge is stored as a table, so it is read back through its form."""
    for step in typed.keys() & set(CHARGE_STEPS):
        last = str(len(settings(entry).peaks.charges) - 1)
        changed = typed.get("peak_change", {}).get("charge", [last])[0]
        await open_charge(dialog, entry, changed)
        for name, values in typed[step].items():
            shown = plain(dialog.filled_in.get(name))
            assert shown in values or all(it in WHOLE_DAY for it in (shown, *values)), (step, name)


async def open_charge(dialog, entry, number):
    await dialog.options(entry, "peaks")
    await dialog.choose("peak_change")
    if dialog.step == "peak_change":
        await dialog.submit(charge=number)


async def submit_unchanged(dialog, entry):
    before = settings(entry), [it.title for it in entry.subentries.values()]
    path = []
    while dialog.step:
        path.append(dialog.step)
        if dialog.step == "control":
            method = (dialog.subentry or entry).data["control"]["method"]
            await dialog.choose(WAYS.get(method, method))
        elif dialog.step == "price_check":
            await dialog.choose("price_accepted")
        else:
            assert not dialog.errors or "confirm" in dialog.fields, (path, dialog.errors)
            await dialog.submit(confirm=True)
    assert (settings(entry), [it.title for it in entry.subentries.values()]) == before, path


async def submit_every_form_unchanged(dialog, entry):
    has_battery = settings(entry).has_battery
    for topic in ("battery" if has_battery else "planning", "prices", "solar", "weather"):
        await dialog.options(entry, topic)
        await submit_unchanged(dialog, entry)
    for topic in ("source", "home", *["control"] * has_battery):
        await dialog.reconfigure(entry, topic)
        await submit_unchanged(dialog, entry)
    for number in range(len(settings(entry).peaks.charges)):
        await open_charge(dialog, entry, str(number))
        await submit_unchanged(dialog, entry)
        await dialog.options(entry, "peaks")
        await dialog.choose("peak_meter")
        await submit_unchanged(dialog, entry)
    for subentry in list(entry.subentries.values()):
        await dialog.add_subentry(entry, subentry.subentry_type, subentry)
        await submit_unchanged(dialog, entry)


async def set_up(walker):
    await walker.dialog.start()
    typed = await walker.walk()
    entry = walker.dialog.result["result"]
    check_stored(typed, entry)
    return entry


async def live_with_an_entry(walker):
    dialog = walker.dialog
    for _ in range(4):  # Set-up has by far the most ways to wander.
        await dialog.hass.config_entries.async_remove((await set_up(walker)).entry_id)
    entry = await set_up(walker)
    await submit_every_form_unchanged(dialog, entry)

    for topic in (None, None, None, "peaks", "peaks", "peaks"):
        await dialog.options(entry, topic)
        typed = await walker.walk()
        check_stored(typed, entry)
        await check_charge(dialog, typed, entry)
    for _ in range(3):
        await dialog.reconfigure(entry)
        check_stored(await walker.walk(), entry)
    if "token" in entry.data["source"]:
        await dialog.reauthenticate(entry)
        check_stored(await walker.walk(), entry)
    for kind in ("flexible_load", "appliance", *["battery"] * settings(entry).has_battery):
        await live_with_a_subentry(walker, entry, kind)
    await submit_every_form_unchanged(dialog, entry)
    await dialog.hass.config_entries.async_remove(entry.entry_id)


async def live_with_a_subentry(walker, entry, kind):
    subentry = None
    for _ in ("added", "changed"):
        await walker.dialog.add_subentry(entry, kind, subentry)
        if not (typed := await walker.walk(kind)):
            return  # The entry's own battery cannot rest.
        subentry = list(entry.subentries.values())[-1]
        check_stored(typed, entry, subentry)


def texts_of_steps():
    """The flow, the step and the rest of each text's path."""
    for path in ENGLISH:
        at = 2 if path[0] == "config_subentries" else 1
        if path[0] in ("config", "options", "config_subentries") and path[at] == "step":
            yield path[at - 1], path[at + 1], path[at + 2 :]


async def test_nothing_is_lost_or_changed_on_any_walk(
    dialog, hass, aioclient_mock, can_hide_fields
):
    serve(aioclient_mock, sites=("home", "shed"))
    for entity_id, (state, attributes) in STATES.items():
        hass.states.async_set(entity_id, state, attributes)
    for service in ("one", "other"):
        async_mock_service(hass, "test", service)
    imitate(hass, "sigen")
    install(hass, "peblar")
    install(hass, "miele")

    walker = Walker(dialog, Random())
    for seed in SEEDS:
        walker.random.seed(seed)
        await live_with_an_entry(walker)

    assert {(flow, step) for flow, step, _ in texts_of_steps()} - walker.seen.keys() == set()


def test_the_walk_has_values_for_every_field():
    known = {*VALUES, *NOT_ANSWERS, *(name for each in BY_SUBENTRY.values() for name in each)}
    fields = {(step, rest[-1]) for _, step, rest in texts_of_steps() if rest[-2:-1] == ("data",)}
    assert {field for field in fields if known.isdisjoint({field, field[1]})} == set()
