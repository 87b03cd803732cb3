"""What all steps share: the answers so far, and asking until an answer is accepted."""

from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Iterable, Mapping
from dataclasses import replace

from homeassistant.config_entries import ConfigEntry, ConfigEntryBaseFlow, ConfigFlowResult

from ..live.settings import battery_subentries, has_battery
from .field_checks import (
    refuse_empty,
    refuse_impossible_numbers,
    refuse_own_entities,
    unusual_numbers,
)
from .form import CONFIRM, Answers, Form
from .in_view import fields_to_hide, signs_of
from .refusals import Doubt, RefusedError

# Where the button reads "Submit" and not "Next": always, and when one topic is being changed.
_LAST_STEPS = ("summary", "reauth_confirm")
CONTROL_STEPS = ("switches", "modes", "actions")
_WHOLE_TOPICS = (
    "home",
    "battery",
    "planning",
    "found",
    "advice",
    "peak_meter",
    "peak_remove",
    "solar_entities",
    "solar_actions",
    "weather",
)


class Steps(ConfigEntryBaseFlow, ABC):
    """A flow that fills in parts of a config entry (see settings.py), topic by topic."""

    def __init__(self) -> None:
        self.accepted: dict[str, Answers] = {}
        self.suggested: dict[str, Answers] = {}
        self.filled_in: Answers = {}
        """What the open form was shown with."""
        self._hidden: set[str] = set()
        self._touched: set[str] = set()
        self._stored_at_first: Mapping[str, Answers] | None = None
        self._asked: Doubt | None = None
        self._confirmed: set[Doubt] = set()

    @property
    @abstractmethod
    def entry(self) -> ConfigEntry | None:
        """The entry that is being changed; None during set-up."""

    @property
    def subentry_id(self) -> str | None:
        """The further battery or the load that is being changed, if it is one."""
        return None

    @property
    def stored(self) -> Mapping[str, Answers]:
        """The parts of what is being changed, as they are stored now."""
        return {**self.entry.data, **self.entry.options} if self.entry else {}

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
        return dict({**self.suggested, **self.stored, **self.accepted}.get(name, {}))

    def updated(self, stored: Mapping[str, Answers], parts: Iterable[str]) -> dict[str, Answers]:
        """Return what is stored, with those of these parts that were accepted."""
        accepted = (name for name in parts if name in self.accepted)
        return {**stored} | {name: self.up_to_date(name, self.accepted[name]) for name in accepted}

    def up_to_date(self, name: str, answers: Answers) -> Answers:
        """Return a part with what an entity has changed meanwhile in fields that were let be."""
        before = (self._stored_at_first or self.stored).get(name, {})
        merged = dict(answers)
        for key, value in self.stored.get(name, {}).items():
            changed_here = key in self._touched or (
                key in before and answers.get(key) != before[key]
            )
            if value != before.get(key) and not changed_here:
                merged[key] = value
        return merged

    def question(self, doubts: Iterable[Doubt]) -> None:
        """Refuse answers that can hardly be right, until the user has confirmed each."""
        for doubt in doubts:
            if doubt not in self._confirmed:
                self._asked = doubt
                raise RefusedError({doubt.field: doubt.key}, doubt.detail, usual=doubt.usual)

    def read(self, form: Form, user_input: Answers) -> Answers:
        """Return the answers to the open form, and note which of them the user has changed."""
        answers = replace(form, hidden=self._hidden).read(user_input, self.filled_in)
        self._touched |= {it for it in form.all_fields if answers.get(it) != self.filled_in.get(it)}
        return answers

    async def async_ask(
        self,
        step_id: str,
        form: Form,
        known: Answers,
        user_input: Answers | None,
        accept: Callable[[Answers], Awaitable[ConfigFlowResult]],
        shown: Mapping[str, str] | None = None,
    ) -> ConfigFlowResult:
        """Show a form, and show it again as it was filled in for as long as it is refused."""
        asked, self._asked = self._asked, None
        if user_input is None:
            return self._show(step_id, form, {**form.defaults, **known}, {}, shown or {})
        if asked and user_input.get(CONFIRM):
            self._confirmed.add(asked)
        answers = self.read(form, user_input)
        try:
            refuse_impossible_numbers(form, answers)
            refuse_empty(form, answers, self.filled_in)
            refuse_own_entities(self.hass, answers)
            self.question(unusual_numbers(form, answers))
            return await accept(dict(answers))
        except RefusedError as refused:
            shown = {**refused.shown, **(shown or {})}
            return self._show(step_id, form, answers, refused.errors, shown)

    def is_last(self, step_id: str) -> bool:
        """Tell whether a step's button reads "Submit"."""
        return step_id in (*_LAST_STEPS, *((*CONTROL_STEPS, *_WHOLE_TOPICS) if self.entry else ()))

    def _show(
        self,
        step_id: str,
        form: Form,
        answers: Answers,
        faults: Mapping[str, str],
        shown: Mapping[str, str],
    ) -> ConfigFlowResult:
        self.filled_in = answers
        self._stored_at_first = self._stored_at_first or self.stored
        self._hidden = fields_to_hide(form, answers, faults)
        form = replace(form, hidden=self._hidden)
        return self.async_show_form(
            step_id=step_id,
            data_schema=form.schema(self.hass, answers, faults, confirm=bool(self._asked)),
            errors={form.place_of(name): key for name, key in faults.items()},
            description_placeholders={**signs_of(faults), **shown},
            last_step=self.is_last(step_id),
        )
