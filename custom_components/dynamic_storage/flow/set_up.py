"""The order of set-up: what the home has, only the screens that this calls for, and a summary."""

from dataclasses import fields
from typing import override

from homeassistant.config_entries import ConfigFlowResult

from ..control.config import ControlConfig, ControlMethod
from ..control.profiles.discovery import Installation, async_find_batteries
from ..devices.loads.config import Kind
from ..home.checks import async_check_home
from ..home.config import HomeConfig
from ..prices import SourceConfig, SourceKind
from .control import ControlSteps
from .form import Answers, Form, choice, named_choice
from .found import control_of, figures_of, home_of, labels_of, refuse_unready
from .home import ANY_CAPACITY_KWH
from .pick import PickSteps
from .prices import SourceSteps
from .refusals import RefusedError
from .rivals import refuse_second_driver
from .suggestions import async_suggest
from .summary import SummarySteps
from .words import async_translator

_WAYS = ("switches", "select", "actions", "advice")
_NO_BATTERY = tuple(kind.value for kind in Kind)
_BATTERY_SENSORS = ("level_entity", "battery_power_entity", "load_includes_battery", "sums")


class SetUpSteps(SummarySteps, SourceSteps, PickSteps, ControlSteps):
    """Walk a new entry through its topics."""

    def __init__(self) -> None:
        super().__init__()
        self.trail = ["user"]
        self._battery = ""
        """A found battery's anchor, or a way to drive another one, or else a kind of load."""
        self._route = ["prices"]
        """The topics that are due before the summary."""
        self._home_answered = False

    @property
    def first_load(self) -> str | None:
        """The kind of load to go on with, in a new home that has no battery."""
        return self._battery if self._battery in _NO_BATTERY else None

    @property
    @override
    def has_battery(self) -> bool:
        """Whether the home has a battery, and not loads alone."""
        return super().has_battery and not self.first_load

    async def async_step_user(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for the battery and the source of prices, unless both are plain to see."""
        is_first = not self.suggested
        if is_first:
            self.suggested = await async_suggest(self.hass)
        # They are looked up anew, as the owner may have acted on an error.
        batteries = {found.anchor.id: found for found in async_find_batteries(self.hass)}
        has_prices = bool(self._battery or self.part("source")["entity_id"])
        known = {
            "battery": self._battery or next(iter(batteries), None),
            "kind": self.kind.value if has_prices else None,
        }
        if is_first and has_prices and len(batteries) == 1:
            user_input = known

        async def accept(answers: Answers) -> ConfigFlowResult:
            await self._async_choose_battery(answers["battery"], batteries)
            self._choose_prices(SourceKind(answers["kind"]))
            return await self.async_go_on("user")

        labels = labels_of(list(batteries.values())) | {way: way for way in (*_WAYS, *_NO_BATTERY)}
        form = Form(
            {
                "battery": named_choice(labels, listed_as="battery"),
                "kind": choice("source_kind", SourceKind),
            },
            required={"battery", "kind"},
        )
        return await self.async_ask("user", form, known, user_input, accept)

    @override
    async def async_step_price_check(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """During set-up, the summary shows the price."""
        if self.entry:
            return await super().async_step_price_check(user_input)
        return await self.async_go_on("prices")

    async def async_go_on(self, done: str) -> ConfigFlowResult:
        """Show the topic that is due after this one, or else the summary."""
        self._home_answered |= done == "home"
        due = self._route[self._route.index(done) + 1 :] if done in self._route else self._route
        if due:
            return await self.async_return_to(due[0])
        self._route = []
        # A screen that was left by going back holds answers that are not accepted yet.
        way = ["select", "modes"] if self._battery == "select" else [self._battery]
        for step_id in ("home", *way, "prices"):
            if step_id in self.drafts:
                return await self.async_show_step(way[0] if step_id in way else step_id)
        return await self.async_show_step("summary" if self.has_battery else "loads_summary")

    @override
    async def async_return_to(self, topic: str) -> ConfigFlowResult:
        """Show a topic's first screen."""
        return await self.async_show_step(self._battery if topic == "control" else topic)

    async def _async_choose_battery(self, chosen: str, batteries: dict[str, Installation]) -> None:
        if chosen not in (*batteries, *_WAYS, *_NO_BATTERY):
            raise RefusedError({"base": "entity_not_found"})
        if chosen == self._battery:
            return
        found, suggested = batteries.get(chosen), await async_suggest(self.hass)
        known = self.part("home") if self._home_answered else suggested["home"]
        if chosen in _NO_BATTERY:
            known = {name: it for name, it in known.items() if name not in _BATTERY_SENSORS}
        home = home_of(found, known, keep=self._home_answered) if found else None
        if found and home:
            refuse_unready(found, await async_translator(self.hass))
            refuse_second_driver(self, home, control_of(found, {}))
            self.accepted["control"] = control_of(found, {}).as_dict()
        elif chosen in (ControlMethod.ADVICE, *_NO_BATTERY) or self.found:
            self.accepted["control"] = ControlConfig().as_dict()
        if found or self.found:
            # One battery's figures say nothing of another's.
            self.accepted.pop("battery", None)
            self.suggested["battery"] = suggested["battery"] | (figures_of(found) if found else {})
            self.drafts.pop("home", None)
        self.accepted["home"] = home.as_dict() if home else known
        self.found, self._battery = found, chosen
        due = {
            "home": (self.has_battery and "home" in self._route)
            or not await self._async_home_is_known(),
            "control": chosen in _WAYS and chosen != ControlMethod.ADVICE,
            "prices": "prices" in self._route,
        }
        self._route = [topic for topic, is_due in due.items() if is_due]

    async def _async_home_is_known(self) -> bool:
        home = HomeConfig.from_dict(self.part("home"))
        if self.has_battery and not home.level_entity:
            return False
        return not await async_check_home(self.hass, home, ANY_CAPACITY_KWH)

    def _choose_prices(self, kind: SourceKind) -> None:
        if kind is self.kind:
            return
        self.choose_source(kind)
        if draft := self.drafts.pop("prices", None):
            # Above all, one service's token must not be offered to another.
            own = {field.name for field in fields(SourceConfig)}
            kept = {name: answer for name, answer in draft.items() if name not in own}
            self.drafts["prices"] = self.part("source") | self.part("tariff") | kept
        if "prices" not in self._route:
            self._route.append("prices")
