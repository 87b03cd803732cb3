"""What goes into a placeholder is in Home Assistant's language too."""

from custom_components.dynamic_storage.control.profiles import PROFILES

from ..translations.files import ENGLISH, below
from .feeds import serve
from .test_peaks_and_solar import add_every_kind
from .test_pick import imitate, picked


def test_all_that_a_profile_tells_its_owner_is_listed_for_translation():
    told = set()
    for profile in PROFILES.values():
        told |= {profile.notes, profile.advice, *(it.advice for it in profile.requires)}
    phrases = below(ENGLISH, "selector", "phrases")
    listed = {
        text
        for path, text in phrases.items()
        if not path[-1].startswith(("peak", "manual", "credit"))
    }
    assert listed == told - {""}


async def test_a_profiles_notes_are_in_german(dialog, hass):
    hass.config.language = "de"
    imitate(hass, "sigen")
    await picked(dialog)
    assert dialog.shown["notes"] == "Eine nie gesetzte Grenze kommt als 100 kW zurück."


async def test_a_source_goes_by_its_entitys_name_or_a_translated_one(dialog, hass):
    hass.config.language = "nl"
    attributes = {"unit_of_measurement": "EUR/kWh", "friendly_name": "Stroomprijs"}
    hass.states.async_set("sensor.price", 0.2, attributes)
    await dialog.add("summary")
    assert dialog.shown["source"] == "Stroomprijs"
    await dialog.add("summary", user={"kind": "manual"}, prices={"price": 0.3})
    assert dialog.shown["source"] == "handmatige invoer"


async def test_a_feeds_credit_is_in_german(dialog, hass, aioclient_mock):
    hass.config.language = "de"
    serve(aioclient_mock)
    await dialog.add("summary", user={"kind": "comed"}, prices={})
    assert dialog.shown["attribution"] == "Preise von ComEd Hourly Pricing"


async def test_peak_charges_have_a_number_and_a_name(dialog, hass):
    hass.config.language = "de"
    entry = await dialog.add()
    await add_every_kind(dialog, entry)
    await dialog.options(entry, "peaks")
    assert [line.split(":")[0] for line in dialog.shown["charges"].splitlines()] == [
        "1. Leistungsstufen",
        "2. Kapazitätstarif",
        "3. Leistungspreis",
        "4. Eigener Leistungspreis",
    ]
