"""The options for the weather that the load forecast goes by."""

import math
from dataclasses import asdict

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.helpers.selector import BooleanSelector

from ..home.weather import WeatherConfig, reading_c
from .form import Answers, Form, entity
from .refusals import RefusedError
from .steps import Steps

_FORM = Form({"enabled": BooleanSelector(), "entity_id": entity("weather")})


class WeatherSteps(Steps):
    """One screen."""

    async def async_step_weather(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask whether to go by the weather, and by which entity."""

        async def accept(answers: Answers) -> ConfigFlowResult:
            chosen = WeatherConfig(answers.get("enabled", True), answers.get("entity_id"))
            if chosen.enabled and chosen.entity_id:
                if not (state := self.hass.states.get(chosen.entity_id)):
                    raise RefusedError({"entity_id": "entity_not_found"})
                if math.isnan(reading_c(state)):
                    raise RefusedError({"entity_id": "no_temperature"})
            self.accepted["weather"] = asdict(chosen)
            return await self.async_topic_done("weather")

        known = asdict(WeatherConfig(**self.part("weather")))
        return await self.async_ask("weather", _FORM, known, user_input, accept)
