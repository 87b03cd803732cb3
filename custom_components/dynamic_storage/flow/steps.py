"""What all steps share: the answers so far, and asking until an answer is accepted."""

import math
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import replace

from homeassistant.config_entries import ConfigEntry, ConfigEntryBaseFlow, ConfigFlowResult
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.selector import BooleanSelector

from ..const import DOMAIN
from ..live.settings import battery_subentries, has_battery
from .form import Answers, Form

# Where the button reads "Submit" and not "Next": always, and when one topic is being changed.
_LAST_STEPS = ("summary", "reauth_confirm")
CONTROL_STEPS = ("switches", "modes", "actions")
_WHOLE_TOPICS = (
    "home",
    "battery",
    "planning",
    "found",
    "peak_meter",
    "peak_remove",
    "solar_entities",
    "solar_actions",
    "weather",
)


class RefusedError(Exception):
    """Answers that cannot be right: a translation key for each field at fault."""

    def __init__(self, errors: Mapping[str, str], detail: str = "") -> None:
        super().__init__(errors)
        self.errors = errors
        self.detail = detail


class Steps(ConfigEntryBaseFlow, ABC):
    """A flow that fills in parts of a config entry (see settings.py), topic by topic."""

    def __init__(self) -> None:
        self.accepted: dict[str, Answers] = {}
        self.suggested: dict[str, Answers] = {}
        self._asked: tuple[str, str] | None = None
        self._confirmed: set[tuple[str, str]] = set()

    @property
    @abstractmethod
    def entry(self) -> ConfigEntry | None:
        """The entry that is being changed; None during set-up."""

    @property
    def subentry_id(self) -> str | None:
        """The further battery that is being changed, if it is one."""
        return None

    @property
    def shares_a_plan(self) -> bool:
        """Whether the battery has others beside it."""
        return bool(self.entry and battery_subentries(self.entry))

    @property
    def has_battery(self) -> bool:
        """Whether the home has a battery, and not loads alone."""
        return not self.entry or has_battery(self.entry)

    @abstractmethod
    async def async_topic_done(self, topic: str) -> ConfigFlowResult:
        """Go on to the next topic, or save."""

    def part(self, name: str) -> Answers:
        """Return a part of the entry as accepted here, else as stored, else as suggested."""
        stored = {**self.entry.data, **self.entry.options} if self.entry else {}
        return dict((self.suggested | stored | self.accepted).get(name, {}))

    def updated(self, stored: Mapping[str, Answers], parts: tuple[str, ...]) -> dict[str, Answers]:
        """Lay accepted parts over what is stored, which an entity may have changed meanwhile."""
        return {**stored} | {name: self.accepted[name] for name in parts if name in self.accepted}

    def question(self, field: str, key: str, detail: str) -> None:
        """Refuse an answer that can hardly be right, until the user confirms it."""
        if (key, detail) not in self._confirmed:
            self._asked = key, detail
            raise RefusedError({field: key}, detail)

    async def async_ask(
        self,
        step_id: str,
        form: Form,
        known: Answers,
        user_input: Answers | None,
        accept: Callable[[Answers], Awaitable[ConfigFlowResult]],
        shown: Mapping[str, str] | None = None,
    ) -> ConfigFlowResult:
        """Show a form, and show it again as it was filled in for as long as `accept` refuses."""
        answers, errors, detail = known, {}, ""
        asked, self._asked = self._asked, None
        if user_input is not None:
            if asked and user_input.get("confirm"):
                self._confirmed.add(asked)
            answers = form.read(user_input, known)
            try:
                self._refuse_nonsense(answers)
                return await accept(answers)
            except RefusedError as refused:
                errors = {form.place_of(name): key for name, key in refused.errors.items()}
                detail = refused.detail
        if self._asked:
            form = replace(form, closing={"confirm": BooleanSelector()} | form.closing)
        return self.async_show_form(
            step_id=step_id,
            data_schema=form.schema(self.hass, answers, opened=errors),
            errors=errors,
            description_placeholders={"detail": detail, **(shown or {})},
            last_step=self.is_last(step_id),
        )

    def is_last(self, step_id: str) -> bool:
        """Tell whether a step's button reads "Submit"."""
        return step_id in (*_LAST_STEPS, *((*CONTROL_STEPS, *_WHOLE_TOPICS) if self.entry else ()))

    def _refuse_nonsense(self, answers: Answers) -> None:
        """Refuse what selectors let through, but no field can use."""
        registry = er.async_get(self.hass)
        for name, answer in answers.items():
            if isinstance(answer, float) and not math.isfinite(answer):
                del answers[name]
                raise RefusedError({name: "invalid_number"})
            registered = registry.async_get(answer) if isinstance(answer, str) else None
            if registered and registered.platform == DOMAIN:
                raise RefusedError({name: "own_entity"})
