import json
import re

import numpy as np
import pytest
from homeassistant.helpers.json import json_dumps

from custom_components.dynamic_storage.diagnostics import async_get_config_entry_diagnostics
from custom_components.dynamic_storage.engine.case import Case
from custom_components.dynamic_storage.engine.inputs import LIVE_STRATEGIES

from .simulation import NOON, sunshine, usual_price


def replay(last_decision):
    """The decision that the engine makes now, and the one that was recorded."""
    case = Case.from_dict(json.loads(json_dumps(last_decision)), unknown := [])
    assert not unknown
    return case.replay()[1], case.decision


async def download(home):
    return json_dumps(await async_get_config_entry_diagnostics(home.hass, home.entry))


@pytest.mark.parametrize("strategy", LIVE_STRATEGIES)
async def test_the_last_decision_can_be_replayed(home, strategy):
    noise = np.random.default_rng(1).normal(1, 0.2, 997).tolist()
    home.world.price = lambda instant: usual_price(instant) * noise[instant // 3600 % 997]
    home.world.load_kw = lambda instant: noise[instant // 3600 % 991]
    home.world.solar_kw = sunshine
    planning = {"strategy": strategy.value, "training_days": 7, "import_limit_kw": 9}
    await home.async_start(NOON, history_days=45, control=True, planning=planning)
    await home.async_run(minutes=70)

    report = json.loads(await download(home))
    replayed, recorded = replay(report["last_decision"])

    assert replayed == recorded == home.entry.runtime_data.data.decision
    assert report["state"]["status"] == "controlling"
    assert len(report["last_decision"]["planned_on"]["price"]["value"]) < 40 * 24


async def test_secrets_reach_neither_diagnostics_nor_the_log(home, aioclient_mock, caplog):
    aioclient_mock.get(re.compile("127.0.0.1"), status=500)
    await home.async_start(
        source={
            "kind": "amber",
            "entity_id": None,
            "token": "hunter2-token",
            "site_id": "hunter2-site",
            "base_url": "http://127.0.0.1/hunter2",
        },
        commands={"actions": {"charge": [{"action": "rest.send", "data": {"pin": "hunter2"}}]}},
    )
    running = await download(home)
    await home.async_unload()

    assert json.loads(running)["state"]["price_problem"] == "http_error"
    assert "hunter2" not in running + await download(home)
    assert "hunter2-token" not in caplog.text
