"""Going back. Home Assistant's dialog has no button for it, so each form gets a toggle."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import replace
from typing import override

from homeassistant.config_entries import SOURCE_USER, ConfigFlowResult
from homeassistant.helpers.selector import BooleanSelector

from .form import Answers, Form
from .steps import RefusedError, Steps

_BACK = "back"


class RetracingSteps(Steps):
    """Remember the screens of something new, and what was filled in on those that were left."""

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
        """Ask with a way back. The first screen needs none, and the summary has its own."""
        if self.source != SOURCE_USER:
            return await super().async_ask(step_id, form, known, user_input, accept, shown)
        before = self.trail[: self.trail.index(step_id)] if step_id in self.trail else self.trail
        self.trail = [*before, step_id]
        if step_id in self.drafts:
            known = form.still_valid(self.drafts[step_id])
        if user_input and user_input.get(_BACK):
            self.drafts[step_id] = form.read(user_input, known)
            return await self.async_show_step(before[-1])
        required = [name for name in form.fields if name in form.required]

        async def accept_if_complete(answers: Answers) -> ConfigFlowResult:
            answers.pop(_BACK, None)
            if lacking := [name for name in required if name not in answers]:
                raise RefusedError(dict.fromkeys(lacking, "required"))
            self.drafts.pop(step_id, None)
            return await accept(answers)

        if before and "change" not in form.closing:
            # The browser would not send a form in which a required field is empty.
            form = replace(form, required=(), closing={_BACK: BooleanSelector()})
        return await super().async_ask(step_id, form, known, user_input, accept_if_complete, shown)
