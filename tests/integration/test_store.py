"""Stored data, in real files."""

import json
from pathlib import Path
from unittest.mock import patch

import pytest
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.storage import Store

from custom_components.dynamic_storage.engine.series import DAY

from .simulation import EVENING


@pytest.fixture
def hass_storage():
    """Take the place of the fixture that keeps stores in memory."""


@pytest.fixture
def hass_config_dir(hass_tmp_config_dir):
    return hass_tmp_config_dir


@pytest.fixture
async def stopped(home):
    """A home that has been in control, and whose entry is unloaded."""
    await home.async_start(control=True)
    await home.async_run(minutes=10)
    await home.async_unload()
    return home


def file(home, name):
    return Path(home.hass.config.path(".storage", f"dynamic_storage.{home.entry.entry_id}.{name}"))


def kept_copies(home, name):
    return [path.read_text() for path in file(home, name).parent.glob(f"{file(home, name).name}.*")]


def with_data(text, **parts):
    stored = json.loads(text)
    return json.dumps(stored | {"data": stored["data"] | parts})


DAMAGE = {
    "half written": lambda text: text[: len(text) // 2],
    "empty": lambda text: "",
    "zeroed": lambda text: "\0" * len(text),
    "an empty object": lambda text: "{}",
    "a list": lambda text: "[1]",
    "no version": lambda text: '{"data": {}}',
    "no parts": lambda text: json.dumps(json.loads(text) | {"data": 7}),
    "wrong parts": lambda text: with_data(text, prices=[], pilot={"override": {"mode": "?"}}),
}


@pytest.mark.parametrize("damage", DAMAGE)
async def test_damaged_files_are_kept_and_reported_and_set_up_goes_on(stopped, hass, damage):
    damaged = {
        name: DAMAGE[damage](file(stopped, name).read_text()) for name in ("state", "history")
    }
    for name, text in damaged.items():
        file(stopped, name).write_text(text)
    stopped.battery.discharge.flip(False)
    stopped.battery.charge.flip(True)

    await stopped.async_set_up()

    assert (stopped.status, stopped.state("switch.control").state) == ("learning", "off")
    assert stopped.battery.mode == "normal"
    notices = [issue.translation_key for issue in ir.async_get(hass).issues.values()]
    assert notices in (["damaged_store"] * 2, ["storage_corruption"] * 2)
    await stopped.async_unload()
    for name, text in damaged.items():
        assert kept_copies(stopped, name) == [text]


async def test_one_damaged_part_spares_the_others_and_the_notice_clears(stopped):
    history = file(stopped, "history")
    history.write_text(with_data(history.read_text(), journal={"entries": [["x"]]}))
    await stopped.async_set_up()
    assert stopped.status == "controlling"
    assert Path(stopped.notices["damaged_store"].translation_placeholders["path"]).name.startswith(
        f"{history.name}.damaged."
    )

    await stopped.async_unload()
    await stopped.async_set_up()
    assert (stopped.status, stopped.notices) == ("controlling", {})


async def test_a_damaged_file_that_cannot_be_moved_is_not_overwritten(stopped):
    file(stopped, "history").write_text("[1]")
    with patch("shutil.move", side_effect=PermissionError):
        await stopped.async_set_up()
    await stopped.async_unload()

    assert file(stopped, "history").read_text() == "[1]"
    assert "damaged_store" in stopped.notices


@pytest.mark.parametrize("version", ["version", "minor_version"])
@pytest.mark.parametrize("name", ["state", "history"])
async def test_a_newer_versions_file_is_left_as_it_is(stopped, name, version):
    stored = json.loads(file(stopped, name).read_text())
    newer = json.dumps(stored | {version: stored[version] + 1})
    file(stopped, name).write_text(newer)
    await stopped.async_set_up()
    assert "newer_store" in stopped.notices
    await stopped.async_call("switch.control", "turn_on")
    stopped.longest_step = 900
    await stopped.async_run(hours=7)
    await stopped.async_unload()

    assert file(stopped, name).read_text() == newer


async def test_removal_deletes_files_and_notices(stopped, hass):
    file(stopped, "history").write_text("[1]")
    await stopped.async_set_up()
    await stopped.async_wait(hass.config_entries.async_remove(stopped.entry.entry_id))

    assert not list(file(stopped, "state").parent.glob("dynamic_storage.*"))
    assert stopped.notices == {}


async def test_history_is_written_four_times_a_day(home):
    home.longest_step = 900
    await home.async_start(EVENING, control=True)
    with patch.object(Store, "async_save", autospec=True, side_effect=Store.async_save) as save:
        await home.async_run(hours=25)

    written = [call.args[0].key.rpartition(".")[2] for call in save.call_args_list]
    assert (written.count("history"), written.count("history_changes")) == (1, 3)
    assert 24 <= written.count("state") + written.count("state_changes") < 40


async def test_the_journal_outlives_a_restart_shows_the_outage_and_forgets_old_days(stopped):
    stopped.freezer.tick(DAY)
    await stopped.async_set_up()
    await stopped.async_run(minutes=10)
    journal = stopped.entry.runtime_data.journal
    first, second = journal.since(0)
    assert (first.mode, first.end - first.start) == ("charge", pytest.approx(600, abs=60))
    assert second.start - first.end == pytest.approx(DAY, abs=60)
    assert first.level_kwh == pytest.approx(5.79, abs=0.06)

    stopped.freezer.tick(8 * DAY)
    await stopped.async_run(minutes=10)
    assert journal.since(0) == journal.since(stopped.now - 600) != []
