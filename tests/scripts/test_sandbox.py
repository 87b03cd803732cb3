"""The parts of the demo on which the worth of its check depends."""

import json
import socket
from datetime import datetime

import pytest
from aiohttp import ClientSession

from custom_components.dynamic_storage.engine.files.reader import read_records
from scripts.sandbox.comed import ComEdServer
from scripts.sandbox.confined import refuse_other_hosts
from scripts.sandbox.household import Household
from scripts.sandbox.instance import complaints
from scripts.sandbox.prices import ZONE, GeneratedMarket, RecordedMarket


def chicago(day, hour, minute=0):
    return int(datetime(2026, 7, day, hour, minute, tzinfo=ZONE).timestamp())


async def fetch(server, path):
    async with server.serving() as url, ClientSession() as session:
        return await (await session.get(url + path)).text()


@pytest.mark.parametrize(("dateend", "last_minute"), [("202607101005", 5), ("202607112355", 10)])
async def test_range_has_both_ends_and_no_future(socket_enabled, dateend, last_minute):
    server = ComEdServer(GeneratedMarket(), lambda: chicago(10, 10, 12))
    text = await fetch(server, f"/api?type=5minutefeed&datestart=202607101000&dateend={dateend}")
    assert [int(point["millisUTC"]) for point in json.loads(text)] == [
        1000 * chicago(10, 10, minute) for minute in range(last_minute, -1, -5)
    ]


@pytest.mark.parametrize("minute", [0, 59])
async def test_pinned_price_is_the_mean_of_the_hour_at_any_minute(socket_enabled, minute):
    server = ComEdServer(GeneratedMarket(), lambda: chicago(10, 10, minute))
    server.pin(-0.5)
    points = json.loads(await fetch(server, "/api?type=5minutefeed"))
    pinned = [int(point["millisUTC"]) for point in points if point["price"] == "-50.0"]
    assert pinned[::-1] == list(range(1000 * chicago(10, 10), 1000 * server.clock() + 1, 300_000))


@pytest.mark.parametrize(("minute", "hours_known"), [(29, 1), (30, 24)])
async def test_tomorrows_table_appears_at_half_past_four(socket_enabled, minute, hours_known):
    server = ComEdServer(GeneratedMarket(), lambda: chicago(10, 16, minute))
    table = await fetch(server, "/rrtp/ServletFeed?type=pricingtabledual&date=20260711")
    # The first row is the hour that ends at midnight.
    cents = 100 * server.market.day_ahead(chicago(10, 23))
    assert table.startswith(f"<tr><td>12:00 a.m.</td><td>{cents:.1f}&cent;</td><td>n/a</td></tr>")
    assert table.count("&cent;") == hours_known


def test_recorded_prices_keep_their_time_of_day(tmp_path):
    rows = [f"2019-01-01T{hour:02}:00:00+10:00,{hour / 100},1" for hour in range(24)]
    path = tmp_path / "prices.csv"
    path.write_text("\n".join(["start,price,load_kwh", *rows]))
    market = RecordedMarket(read_records(path), path.name)
    assert market.real_time(chicago(10, 17, 55)) == 0.17
    assert market.day_ahead(chicago(10, 17)) is None


@pytest.mark.parametrize(
    ("charge", "discharge", "grid_kw", "level_kwh"),
    [(True, False, 6, 9.743), (False, True, 0, 3.946), (False, False, 1, 5)],
)
def test_battery_obeys_its_switches(charge, discharge, grid_kw, level_kwh):
    home = Household(level_kwh=5, switches={"charge": charge, "discharge": discharge})
    assert home.advance(1, 1)["grid"] == pytest.approx(grid_kw)
    assert home.level_kwh == pytest.approx(level_kwh, abs=0.001)


def test_battery_loses_one_command_and_shows_the_next_late_and_in_whole_percents():
    home = Household(level_kwh=6.75, switches={"charge": False, "discharge": False})
    home.to_lose = ("charge", True)
    home.receive("charge", True)
    home.advance(0.05, 1)
    assert home.level_kwh == 6.75

    home.receive("charge", True)
    reports = [home.advance(0.05, 1) for _ in range(6)]
    assert [it["grid"] for it in reports] == [6] * 6
    assert [it["charge"] for it in reports] == [False] * 2 + [True] * 4
    assert [it["battery_power"] for it in reports] == [0] * 3 + [-5] * 3
    assert [it["level"] for it in reports] == [50] * 4 + [52, 54]


@pytest.mark.parametrize(
    ("record", "counts"),
    [
        ("WARNING (Main) [custom_components.dynamic_storage] Stale", True),
        ("WARNING (Main) [util.loop] Blocking call by custom integration 'dynamic_storage'", True),
        ("ERROR (Main) [homeassistant] Task failed\n  File dynamic_storage/sensor.py", True),
        ("INFO (Main) [custom_components.dynamic_storage] Recovered", False),
        ("WARNING (Main) [loader] dynamic_storage has not been tested by Home Assistant", False),
        ("ERROR (Main) [haffmpeg.core] FFmpeg fails", False),
    ],
)
def test_log_check_finds_what_is_ours(tmp_path, record, counts):
    log = tmp_path / "output.log"
    line = f"2026-07-10 10:00:00.000 {record}"
    log.write_text(f"{line}\n2026-07-10 10:00:01.000 INFO (Main) [core] Started\n")
    assert complaints(log) == [line] * counts


def test_home_assistant_may_listen_on_loopback_only(socket_enabled):
    with socket.socket() as unbound:
        refuse_other_hosts("socket.bind", (unbound, ("127.0.0.1", 8123)))
        with pytest.raises(PermissionError):
            refuse_other_hosts("socket.bind", (unbound, ("", 8123)))
