"""Going back. Home Assistant's dialog has no button for it, so each form gets a toggle."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import replace
from typing import override

from homeassistant.config_entries import SOURCE_USER, ConfigFlowResult
from homeassistant.helpers.selector import BooleanSelector

from .form import Answers, Form
from .steps import Steps

_BACK = "back"
SUMMARIES = ("summary", "loads_summary")


class RetracingSteps(Steps):
    """Remember the screens so far, and what was filled in on those that were left.

    Such a draft is not checked yet, so its screen must be passed again before anything is saved.
    """

    def __init__(self) -> None:
        super().__init__()
        self.trail: list[str] = []
        self.drafts: dict[str, Answers] = {}

    async def async_show_step(self, step_id: str) -> ConfigFlowResult:
        """Show a screen by its name."""
        result: ConfigFlowResult = await getattr(self, f"async_step_{step_id}")()
        return result

    @override
    async def async_ask(
        self,
        step_id: str,
        form: Form,
        known: Answers,
        user_input: Answers | None,
        accept: Callable[[Answers], Awaitable[ConfigFlowResult]],
        shown: Mapping[str, str] | None = None,
    ) -> ConfigFlowResult:
        """Ask with a way back. The summary has its own, and going on leads back to the summary."""
        if self.source != SOURCE_USER and not self.subentry_id:
            return await super().async_ask(step_id, form, known, user_input, accept, shown)
        before = self.trail[: self.trail.index(step_id)] if step_id in self.trail else self.trail
        self.trail = [*before, step_id]
        if user_input and user_input.get(_BACK):
            self.drafts[step_id] = self.read(form, user_input)
            return await self.async_show_step(before[-1])
        if step_id in self.drafts:
            known = dict.fromkeys(form.defaults) | form.still_valid(self.drafts[step_id])

        async def accept_draft(answers: Answers) -> ConfigFlowResult:
            answers.pop(_BACK, None)
            self.drafts.pop(step_id, None)
            return await accept(answers)

        if before and step_id not in SUMMARIES and before[-1] not in SUMMARIES:
            form = replace(form, closing={_BACK: BooleanSelector()}, can_be_left=True)
        return await super().async_ask(step_id, form, known, user_input, accept_draft, shown)
