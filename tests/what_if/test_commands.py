"""The page's savings and replays, over a websocket."""

import asyncio
import threading
from unittest.mock import patch

import pytest
from homeassistant.exceptions import HomeAssistantError

from custom_components.dynamic_storage.actions import analysis
from custom_components.dynamic_storage.actions.what_if import answers
from custom_components.dynamic_storage.const import DOMAIN
from custom_components.dynamic_storage.engine import sizing
from custom_components.dynamic_storage.savings import past

from ..integration.simulation import CHEAP, DEAR, USUAL

DAILY_BILL = 4 * CHEAP + 4 * DEAR + 16 * USUAL
PER_KW = {"table": [{"from_kw": 0, "per_kw": 365.25 / 12}]}


class Page:
    def __init__(self, home, client):
        self.home, self.client, self.states = home, client, []

    async def ask(self, command, **fields):
        message = {"type": f"{DOMAIN}/{command}", "config_entry_id": self.home.entry.entry_id}
        await self.client.send_json_auto_id(message | fields)
        while (reply := await self._next())["type"] == "event":
            pass
        return reply["result"] if reply["success"] else reply["error"]

    async def until(self, holds):
        while not (self.states and holds(self.states[-1])):
            await self._next()
        return self.states[-1]

    async def run(self, kind, **fields):
        self.states.clear()
        assert await self.ask("what_if/start", kind=kind, **fields) is None
        state = await self.until(lambda it: not it["busy"])
        assert state["failed"] is None
        return state["last"][kind]["result"]

    def partial(self):
        return [
            it["running"]["result"] for it in self.states if (it["running"] or {}).get("result")
        ]

    async def _next(self):
        reply = await self.client.receive_json()
        if reply["type"] == "event":
            self.states.append(reply["event"])
        return reply


@pytest.fixture
async def open_page(hass, home, hass_ws_client, hass_admin_user, hass_read_only_user):
    clients = []

    async def open_page(*, may_control=True):
        user = hass_admin_user if may_control else hass_read_only_user
        token = await hass.auth.async_create_refresh_token(user, "https://example.com/app")
        clients.append(await hass_ws_client(hass, hass.auth.async_create_access_token(token)))
        page = Page(home, clients[-1])
        await page.ask("what_if/subscribe")
        await page.until(lambda _: True)
        return page

    yield open_page
    for client in clients:
        await client.close()


@pytest.fixture
def endless():
    """Make comparisons run until they are stopped. The event tells of the thread's end."""
    ended = threading.Event()

    def compare(*args, progress, **options):
        try:
            while not ended.wait(0.001):
                progress(0.25)
        finally:
            ended.set()

    with patch.object(analysis, "compare", compare):
        yield ended
        ended.set()


async def test_on_published_prices_only_the_strategy_in_use_runs(home, open_page):
    home.world.published_at = 14
    await home.async_start()
    result = await (await open_page()).run("strategies", days=2)
    (row,) = result["strategies"]
    assert (row["strategy"], result["published"]) == ("adaptive", True)
    verdict = result["verdict"]
    assert (verdict["key"], verdict["saving"]) == ("published", row["saving"])
    assert 90 < verdict["share"] <= 100.001


async def test_strategies_arrive_one_by_one_and_are_kept(hass, home, open_page):
    home.world.published_at = None
    await home.async_start(history_days=4, planning={"strategy": "deta"})
    page = await open_page()
    result = await page.run("strategies", days=2)
    names = [row["strategy"] for row in result["strategies"]]
    assert (names[0], len(names)) == ("deta", 6)
    assert {len(it["strategies"]) for it in page.partial()} >= {1, 3, 5}
    assert not any(it["verdict"] for it in page.partial())
    # It expects the same price all day, where the others see the dear evening coming.
    assert (result["verdict"]["key"], result["verdict"]["gain"] > 0) == ("switch", True)

    await home.async_unload()
    del hass.data[f"{DOMAIN}_what_if"]
    kept = (await open_page()).states[-1]["last"]["strategies"]
    assert (kept["result"], kept["asked"]) == (result, {"days": 2})


async def test_with_a_flat_price_there_is_nothing_to_gain(home, open_page):
    home.world.price, home.world.published_at = lambda instant: 0.3, 14
    await home.async_start(history_days=4)
    result = await (await open_page()).run("strategies", days=2)
    assert result["verdict"]["key"] == "nothing_to_gain"


async def test_sizes_arrive_one_by_one(home, open_page, monkeypatch):
    monkeypatch.setattr(sizing, "_first_sizes", lambda _period: [2, 100])
    monkeypatch.setattr(sizing, "FURTHER_SIZES", 0)
    await home.async_start(history_days=3)
    page = await open_page()
    result = await page.run("size", days=2, cost_per_kwh=300, years=10)
    best = result["curves"][1]["best"]
    assert result["verdict"] == {"key": "best_size"} | {
        name: best[name] for name in ("capacity_kwh", "yearly_saving", "payback_years")
    }
    assert any(len(it["curves"][-1]["points"]) == 1 for it in page.partial())


@pytest.mark.parametrize(("gains", "key"), [((1, 2), "best_is_largest"), ((-1, -2), "none_pays")])
def test_the_size_is_judged_by_the_strategy_and_not_by_hindsight(gains, key):
    def curve(name, gains):
        return sizing.Curve(name, tuple(sizing.Point(5, 1, 9, gain, 7) for gain in gains))

    result = sizing.Sizing(None, 300, 10, 0, (curve("hindsight", (9, 8)), curve("deta", gains)))
    with (
        patch.object(answers, "sized", return_value=result),
        patch.object(sizing.Sizing, "as_dict", lambda _: {}),
    ):
        assert answers.on_size(None, {}, None, None)["verdict"]["key"] == key


@pytest.mark.parametrize(
    ("asked", "daily", "key"),
    [
        (
            {
                "tariff": {
                    "price": 0.1,
                    "periods": [{"from": "23:00", "to": "07:00", "price": 0.05}],
                }
            },
            16 * 0.1 + 8 * 0.05,
            "other_cheaper",
        ),
        # Two days' slots touch three dates, and each bears a day's share of the month's charge.
        (
            {"tariff": {"fee": 0.1, "vat_percent": 50}, "peak_charges": [PER_KW]},
            1.5 * (DAILY_BILL + 2.4) + 1.5,
            "other_dearer",
        ),
    ],
)
async def test_another_tariff_is_billed_on_the_same_days(home, open_page, asked, daily, key):
    await home.async_start(history_days=4)
    page = await open_page()
    result = await page.run("tariff", days=2, **asked)
    current, other = result["tariffs"]
    assert current["no_battery"]["total"] == pytest.approx(2 * DAILY_BILL)
    assert other["no_battery"]["total"] == pytest.approx(2 * daily)
    assert other["planned"]["total"] <= other["no_battery"]["total"] + 1e-6
    difference = abs(other["planned"]["total"] - current["planned"]["total"])
    assert result["verdict"]["key"] == key
    assert result["verdict"]["difference"] == pytest.approx(difference)
    assert [current] in [it["tariffs"] for it in page.partial()]


async def test_a_question_that_cannot_be_answered_is_refused_quietly(home, open_page, caplog):
    await home.async_start(history_days=1)
    page = await open_page()
    for fields, key, cause in (
        ({"kind": "strategies"}, "history_too_short", "needs 3"),
        ({"kind": "tariff", "tariff": {"price": "low"}}, "invalid_tariff", "price must be"),
        ({"kind": "tariff", "tariff": {"vat_percent": 900}}, "invalid_tariff", "vat"),
        ({"kind": "tariff", "tariff": {}, "peak_charges": [{}]}, "invalid_tariff", "table"),
    ):
        error = await page.ask("what_if/start", **fields)
        assert (error["translation_key"], cause in error["message"]) == (key, True)
    await home.async_unload()
    assert (await page.ask("savings"))["translation_key"] == "service_config_entry_not_loaded"
    assert "ERROR" not in caplog.text


async def test_one_runs_at_a_time_and_can_be_cancelled(hass, home, open_page, endless):
    await home.async_start()
    page, watcher = await open_page(), await open_page(may_control=False)
    await page.ask("what_if/start", kind="strategies")
    await watcher.until(lambda it: it["running"] and it["running"]["progress"] == 0.25)
    second = await page.ask("what_if/start", kind="tariff", tariff={})
    assert second["translation_key"] == "replay_running"
    for command, fields in ("cancel", {}), ("start", {"kind": "strategies"}):
        assert (await watcher.ask(f"what_if/{command}", **fields))["code"] == "unauthorized"
    assert not endless.is_set()

    await page.ask("what_if/cancel")
    state = await watcher.until(lambda it: not it["busy"])
    assert state == {"busy": False, "running": None, "failed": None, "last": {}}
    assert await hass.async_add_executor_job(endless.wait, 30)


async def test_an_action_s_replay_shows_as_busy_and_can_be_cancelled(
    hass, home, open_page, endless
):
    await home.async_start()
    page = await open_page()
    call = asyncio.create_task(
        hass.services.async_call(DOMAIN, "backtest", blocking=True, return_response=True)
    )
    await page.until(lambda it: it["busy"])
    await page.ask("what_if/cancel")
    with pytest.raises(HomeAssistantError, match="cancelled"):
        await call


async def test_a_reload_stops_the_run_and_keeps_the_subscription(hass, home, open_page, endless):
    await home.async_start()
    page = await open_page()
    await page.ask("what_if/start", kind="strategies")
    await hass.config_entries.async_reload(home.entry.entry_id)
    await page.until(lambda it: not it["busy"] and len(page.states) > 1)
    with patch.object(analysis, "compare", side_effect=ValueError("no slot")):
        await page.ask("what_if/start", kind="strategies")
        state = await page.until(lambda it: it["failed"] and not it["busy"])
    assert state["failed"] == {"kind": "strategies", "message": "no slot"}


async def test_damaged_answers_are_dropped(home, open_page, hass_storage):
    await home.async_start()
    key = home.store_key("what_if")
    hass_storage[key] = {"version": 1, "key": key, "data": {"size": 3}}
    assert (await open_page()).states[-1]["last"] == {}


async def test_savings_come_by_day_and_month_and_hindsight_when_asked(home, open_page):
    await home.async_start("2026-06-10T15:00:00+02:00", control=True)
    await home.async_run(hours=6, minutes=5)
    watcher, page = await open_page(may_control=False), await open_page()
    savings = await watcher.ask("savings")
    (day,) = savings["days"]
    assert (savings["parts"], savings["hindsight_pending"]) == (["energy"], False)
    assert (day["date"], day["hindsight"]) == ("2026-06-10", None)
    assert day["no_battery"] == pytest.approx(
        float(home.state("sensor.savings_no_battery").state), abs=0.001
    )

    with patch.object(past, "possible_by_day", wraps=past.possible_by_day) as judge:
        assert (await page.ask("savings"))["hindsight_pending"]
        await home.async_settle()
        savings = await page.ask("savings")
    assert (savings["hindsight_pending"], judge.call_count) == (False, 1)
    assert savings["months"][0]["hindsight"] == savings["days"][0]["hindsight"] > day["total"]
