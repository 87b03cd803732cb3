"""Other users and other integrations' text get no more power than they should have."""

import re

import pytest
from homeassistant.core import Context
from homeassistant.exceptions import HomeAssistantError, Unauthorized
from homeassistant.helpers.translation import async_get_translations

from custom_components.dynamic_storage.const import DOMAIN

from .world import EVENING

# What markdown shows as it is: an escaped character, or a code span.
LITERAL = re.compile(r"\\.|(?<!`)(`+)(?!`).*?(?<!`)\1(?!`)", re.DOTALL)


@pytest.mark.parametrize(
    ("action", "data"),
    [
        ("override", {"mode": "charge", "duration": {"hours": 1}}),
        ("backtest", {"days": 2, "response": True}),
    ],
)
async def test_a_read_only_user_can_look_but_not_act(home, hass_read_only_user, action, data):
    await home.async_start(EVENING, control=True)
    guest = Context(user_id=hass_read_only_user.id)
    assert await home.async_act("get_plan", context=guest, response=True)

    with pytest.raises(Unauthorized):
        await home.async_act(action, context=guest, **data)
    await home.async_run(minutes=1)
    assert home.battery.mode == "normal"


async def test_an_errors_text_stays_text_in_a_repair_notice(home, hass):
    async def refuse(key, value):
        raise HomeAssistantError(
            "Bad `token. [Log in](https://example.invalid/a) <img src='https://example.invalid/b'>"
        )

    home.battery.deliver = refuse
    await home.async_start(control=True)
    await home.async_run(minutes=10)

    texts = await async_get_translations(hass, "en", "issues", [DOMAIN])
    page = texts[f"component.{DOMAIN}.issues.command_failed.description"]
    page = page.format_map(home.notices["command_failed"].translation_placeholders)
    assert "Log in" in page
    assert not re.findall(r"\[Log in\]\(|<img", LITERAL.sub("", page))
