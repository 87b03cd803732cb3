"""The made-up home that the released files belong to, and what its owner can see of them."""

from contextlib import asynccontextmanager
from pathlib import Path

import numpy as np
from homeassistant.helpers import entity_registry as er

from custom_components.dynamic_storage.const import DOMAIN

from ..world import World, daily, usual_price

FOLDER = Path(__file__).parent
OWNERS_NUMBERS = {"power": 3000.0, "target": 90.0}
SAVINGS = ("savings", "savings_no_battery", "potential_savings")
DAYS = 3


def made_up_world():
    """No two hours are alike, so a history that has slipped does not pass for whole."""
    sun = daily(0.0, (10, 15, 1.5))
    return World(
        price=lambda instant: usual_price(instant) + instant // 3600 % 11 / 1000,
        load_kw=lambda instant: 0.8 + instant // 3600 % 7 / 10,
        solar_kw=lambda instant: sun(instant) * (1 + instant // 3600 % 5 / 10),
        published_at=13,
    )


async def async_shown(home, until):
    """Return what a running entry shows of the days up to an instant."""
    running, edges = home.entry.runtime_data, until - 3600 * np.arange(24 * DAYS, -1, -1)
    history = {
        "price": running.data.prices.price,
        "load": running.home.load,
        "solar": running.home.solar,
    }
    entities = er.async_entries_for_config_entry(er.async_get(home.hass), home.entry.entry_id)
    plan = await home.async_act("get_plan", response=True, past_hours=24)
    return {
        "history": {
            name: [None if np.isnan(it) else round(it, 4) for it in series.means(edges).tolist()]
            for name, series in history.items()
        },
        "decisions": [[row["start"], row["decision"]] for row in plan["past"][:20]],
        "savings": {key: float(home.state(f"sensor.{key}").state) for key in SAVINGS},
        "settings": {
            name: home.state(name).state
            for name in ("switch.control", "number.reserve", "select.strategy")
        },
        "override": plan["override"],
        "entity_ids": {entity.unique_id: entity.entity_id for entity in entities},
    }


def stores_of(home):
    """Return the paths of the entry's files, by the last part of their names."""
    folder = Path(home.hass.config.path(".storage"))
    return {path.suffix[1:]: path for path in folder.glob(home.store_key("*"))}


@asynccontextmanager
async def async_page(home, hass_ws_client, user):
    """Connect as the page does, with a token that is valid at the simulated time."""
    auth = home.hass.auth
    token = await auth.async_create_refresh_token(user, "https://example.com/app")
    client = await hass_ws_client(home.hass, auth.async_create_access_token(token))
    yield client
    await client.close()


async def async_last_what_if(page, home):
    """Return the answers that the page shows when it opens."""
    asked = {"type": f"{DOMAIN}/what_if/subscribe", "config_entry_id": home.entry.entry_id}
    await page.send_json_auto_id(asked)
    while (reply := await page.receive_json())["type"] != "event":
        assert reply["success"]
    return reply["event"]["last"]
