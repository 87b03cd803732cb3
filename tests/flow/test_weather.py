"""The options for the weather."""

from custom_components.dynamic_storage.home.weather import WeatherConfig

from .dialog import settings


async def test_the_weather_is_found_until_the_owner_chooses_or_turns_it_off(dialog, hass):
    hass.states.async_set("weather.cabin", "sunny", {"temperature": 3})
    hass.states.async_set("weather.broken", "unavailable")
    entry = await dialog.add()
    assert settings(entry).weather == WeatherConfig()
    await dialog.options(entry, "weather")
    await dialog.submit(entity_id="weather.gone")
    assert dialog.errors == {"entity_id": "entity_not_found"}
    await dialog.submit(entity_id="weather.broken")
    assert dialog.errors == {"entity_id": "no_temperature"}
    await dialog.submit(entity_id="weather.cabin")
    assert settings(entry).weather == WeatherConfig(entity_id="weather.cabin")
    assert settings(entry).with_reserve(20).as_options()["weather"] == entry.options["weather"]
    await dialog.options(entry, "weather")
    await dialog.submit(enabled=False)
    assert not settings(entry).weather.enabled
