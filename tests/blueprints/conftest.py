import shutil
from pathlib import Path

import pytest
from homeassistant.setup import async_setup_component

BLUEPRINTS = Path(__file__).resolve().parents[2] / "blueprints"


@pytest.fixture
def hass_config_dir(tmp_path):
    shutil.copytree(BLUEPRINTS, tmp_path / "blueprints")
    return str(tmp_path)


@pytest.fixture
async def automate(hass):
    """Set up an automation from one of the blueprints."""

    async def set_up(blueprint, **inputs):
        use = {"path": f"dynamic_storage/{blueprint}.yaml", "input": inputs}
        config = {"automation": {"alias": "test", "use_blueprint": use}}
        assert await async_setup_component(hass, "automation", config)
        await hass.async_block_till_done()

    yield set_up
    await hass.services.async_call(
        "automation", "turn_off", {"entity_id": "automation.test"}, blocking=True
    )
