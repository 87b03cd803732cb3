import re
from pathlib import Path

import pytest
from homeassistant.util.yaml import parse_yaml
from pytest_homeassistant_custom_component.common import async_mock_service

from custom_components.dynamic_storage.control.checks import async_check_control

PAGE = (Path(__file__).parents[2] / "docs" / "batteries.md").read_text(encoding="utf-8")
RECIPES = dict(re.findall(r"^#### (\w+).*?^```yaml\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL))


def test_every_block_of_yaml_is_a_recipe():
    assert len(RECIPES) == PAGE.count("```yaml") > 0


@pytest.mark.parametrize("brand", RECIPES)
async def test_a_recipe_is_accepted_and_runs_in_every_mode(rig, hass, brand):
    recipe = RECIPES[brand]
    for entity_id in re.findall(r"\b(?:select|number|switch|button)\.\w+[a-z]\b", recipe):
        hass.states.async_set(entity_id, "unknown")
    services = set(re.findall(r"action: (\w+)\.(\w+)", recipe))
    calls = [async_mock_service(hass, *service) for service in services]
    rig.start({"method": "actions", "actions": parse_yaml(recipe)}, repeat_minutes=10)
    assert await async_check_control(hass, rig.config) == {}
    for mode in sorted(rig.config.modes):
        await rig.apply(mode)
        assert (rig.controller.active_mode, rig.controller.problem) == (mode, None)
    assert all(calls)
    values = [value for made in calls for call in made for value in call.data.values()]
    assert "" not in values, "a template names a variable that does not exist"
