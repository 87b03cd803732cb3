"""Change to a supported battery, or add one: pick it, and confirm what was found."""

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.helpers.selector import BooleanSelector

from ..control.config import ControlConfig
from ..control.profiles.discovery import Installation, async_find_batteries
from ..home.checks import async_check_home
from ..home.config import HomeConfig
from ..home.dashboard import async_energy_sources
from ..home.wiring import Wiring
from .battery import POWER
from .control import TIMING, TIMING_DEFAULTS
from .form import Answers, Fields, Form, named_choice
from .found import (
    control_of,
    details_of,
    home_of,
    labels_of,
    modes_of,
    needs_rating,
    refuse_unready,
)
from .home import HomeSteps
from .readings import readings_of
from .refusals import RefusedError
from .rivals import refuse_second_driver
from .words import async_translator

BY_HAND = "by_hand"


def _pick_form(batteries: list[Installation]) -> Form:
    choices = named_choice(labels_of(batteries) | {BY_HAND: BY_HAND}, listed_as="battery")
    return Form({"battery": choices}, required={"battery"})


def _found_form(battery: Installation) -> Form:
    fields: Fields = {"rated_kw": POWER} if needs_rating(battery) else {}
    return Form(
        fields | {"change_sensors": BooleanSelector()},
        {"timing": {"dwell_minutes": TIMING["dwell_minutes"]}},
        required={"rated_kw"},
        defaults=TIMING_DEFAULTS,
    )


class PickSteps(HomeSteps):
    """Fill in control and home. The topic ends as `pick`, `home` or `by_hand`."""

    _picked: Installation

    async def async_step_pick(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Offer the batteries by name. They are looked up anew, as the owner may have acted."""
        batteries = {found.anchor.id: found for found in async_find_batteries(self.hass)}
        if not batteries and user_input is None:
            return await self.async_topic_done(BY_HAND)

        async def accept(answers: Answers) -> ConfigFlowResult:
            if answers["battery"] == BY_HAND:
                return await self.async_topic_done(BY_HAND)
            if not (battery := batteries.get(answers["battery"])):
                raise RefusedError({"base": "entity_not_found"})
            refuse_unready(battery, await async_translator(self.hass))
            home = self._home_with(battery)
            refuse_second_driver(self, home, control_of(battery, {}))
            self._picked = battery
            return await self.async_step_found()

        present = self.part("control").get("anchor")
        known = {"battery": present if present in batteries else next(iter(batteries), BY_HAND)}
        form = _pick_form(list(batteries.values()))
        return await self.async_ask("pick", form, known, user_input, accept)

    async def async_step_found(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Show the sensors and modes. The home's step follows only if it is wanted or needed."""
        battery = self._picked
        home = self._home_with(battery)

        async def accept(answers: Answers) -> ConfigFlowResult:
            change_sensors = answers.pop("change_sensors", False)
            control = control_of(battery, answers)
            self.accepted |= {"control": control.as_dict(), "home": home.as_dict()}
            if change_sensors or await async_check_home(self.hass, home, self.capacity_kwh):
                return await self.async_step_home()
            return await self.async_topic_done("pick")

        wiring = Wiring.of(home, await async_energy_sources(self.hass))
        known = ControlConfig.from_dict(self.part("control")).as_dict()
        shown = readings_of(self.hass, home, wiring) | modes_of(battery.modes)
        shown |= details_of(battery, await async_translator(self.hass))
        return await self.async_ask("found", _found_form(battery), known, user_input, accept, shown)

    def _home_with(self, battery: Installation) -> HomeConfig:
        """Return the home's sensors. Picking the same battery again leaves them as they are."""
        known = self.part("home")
        if self.part("control").get("anchor") == battery.anchor.id:
            return HomeConfig.from_dict(known)
        return home_of(battery, known, keep=bool(self.entry))
