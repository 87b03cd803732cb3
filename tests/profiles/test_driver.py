"""Every profile through every pair of modes, and then what is particular to some brands."""

import json
from itertools import permutations

import pytest

from custom_components.dynamic_storage.control.account import Account
from custom_components.dynamic_storage.control.command import Command, CommandError
from custom_components.dynamic_storage.control.config import ControlConfig
from custom_components.dynamic_storage.control.drivers import driver_for, profile
from custom_components.dynamic_storage.control.profiles import PROFILES
from custom_components.dynamic_storage.control.profiles.model import Verb
from custom_components.dynamic_storage.control.writer import Writer
from custom_components.dynamic_storage.engine.battery import NORMAL_MODE, Mode
from custom_components.dynamic_storage.engine.encoding import decode, encode

from .imitation import OWNERS_OPTION, Imitation, number

TARGETS_KWH = {"charge": 8.95, "hold": 5.27, "idle": 5.27}
each_profile = pytest.mark.parametrize("name", PROFILES)


class Driven(Imitation):
    """An imitation with a driver, and a disk that outlasts it."""

    disk = None

    def __init__(self, hass, name, **how):
        super().__init__(hass, name, **how)
        self.config = ControlConfig.from_dict(
            {
                "method": "profile",
                "profile": name,
                "anchor": self.entries[self.profile.anchor],
                "profile_modes": list(self.profile.modes),
                "rated_kw": 10,
            }
        )
        self.restart()

    def restart(self):
        self.writer = Writer(self.hass, self._save)
        if self.disk:
            self.writer.take(decode(Account, json.loads(self.disk), "account", []))
        self.driver = driver_for(self.config, self.writer)

    async def send(self, mode, kw=3.0, *, afresh=False):
        if afresh:
            self.writer.forget()
        await self.driver.async_send(Command(Mode(mode), kw, TARGETS_KWH.get(mode, 1.0), 10))
        return self.take_calls()

    async def change(self, mode):
        """Go from one mode to another as the controller does."""
        if not self.driver.undoes_other_modes:
            await self.send(NORMAL_MODE)
        await self.send(mode)

    def settings(self):
        borrowed = {it.target for it in self.profile.steps if it.verb in (Verb.BORROW, Verb.SAVE)}
        return {ref: self[ref] for ref in borrowed}

    def lock(self, key, opens, *locked):
        """Have some controls be unavailable unless another entity is in a certain state."""
        hidden = {}

        def follow(_):
            for ref in locked:
                if self[key] != opens and ref not in hidden:
                    hidden[ref] = self[ref]
                    self.set(ref, "unavailable")
                elif self[key] == opens and ref in hidden:
                    self.set(ref, hidden.pop(ref))

        self.after_write = follow
        follow(key)
        return hidden

    async def _save(self):
        self.disk = json.dumps(encode(self.writer.account))


@pytest.fixture(autouse=True)
def _no_waiting(monkeypatch):
    monkeypatch.setattr(profile, "WAIT_SECONDS", 0.01)


@each_profile
async def test_any_two_modes_end_in_the_owners_settings(hass, name):
    battery = Driven(hass, name)
    before = battery.settings()
    forced = [mode for mode in battery.profile.modes if mode is not NORMAL_MODE]
    for first, second in [*permutations(forced, 2), (forced[0], forced[0])]:
        assert await battery.send(first)
        await battery.change(second)
        recipe = battery.profile.modes[second]
        echoed = {it.target for it in recipe.steps if isinstance(it.value, str | int)}
        if recipe.shows and {*recipe.shows} <= echoed:
            assert battery.driver.read_back(second) is True
        await battery.send(NORMAL_MODE)
        assert battery.settings() == before, (first, second)


@each_profile
async def test_a_crash_after_any_write_loses_no_setting(hass, name):
    battery = Driven(hass, name)
    before = battery.settings()

    class CrashError(Exception):
        pass

    def crash_when_due(_):
        if len(battery.calls) == writes:
            raise CrashError

    for mode in set(battery.profile.modes) - {NORMAL_MODE}:
        for writes in range(1, len(battery.profile.modes[mode].steps) + 1):
            battery.after_write = crash_when_due
            try:
                await battery.send(mode)
            except CommandError:
                battery.take_calls()
            battery.after_write = lambda _: None
            battery.restart()
            await battery.send(NORMAL_MODE)
            await battery._save()
            assert battery.settings() == before, (mode, writes)


@each_profile
async def test_slow_entities_never_make_our_values_the_owners(hass, name):
    battery = Driven(hass, name)
    before, battery.slow = battery.settings(), True
    for mode in 2 * sorted(set(battery.profile.modes) - {NORMAL_MODE}):
        await battery.send(mode)
        battery.poll()
        await battery.send(NORMAL_MODE)
    battery.poll()
    assert battery.settings() == before


@each_profile
async def test_what_times_out_is_renewed_in_time(hass, name):
    battery = Driven(hass, name)
    for mode, recipe in battery.profile.modes.items():
        assert bool(battery.config.repeat_seconds(mode)) == recipe.repeat
        if recipe.repeat:
            assert battery.config.repeat_seconds(mode) < 60 * battery.profile.duration_minutes
            await battery.change(mode)
            assert await battery.send(mode)


async def test_an_action_gets_the_device_and_no_more_power_than_the_battery_takes(hass):
    battery = Driven(hass, "huawei_solar")
    status = "sensor.forcible_charge_discharge_write"
    assert await battery.send("charge", 5) == [
        (
            "huawei_solar.forcible_charge",
            {"device_id": battery.device.id, "power": 4200, "duration": 15},
        ),
        (status, "update_entity"),
    ]
    for shown, expected in [("Charging at 4200W", True), ("Stopped", False), ("unknown", None)]:
        battery.set(status, shown)
        assert battery.driver.read_back(Mode.CHARGE) is expected
    assert (battery.config.takes_power(Mode.CHARGE), battery.config.power_settable) == (True, True)


async def test_an_action_gets_the_settings_of_the_config_entry(hass):
    battery = Driven(hass, "solis_modbus/forced", data={"host": "solis.invalid"})
    assert await battery.send("export") == [
        (
            "solis_modbus.solis_force_battery_discharge",
            {"host": "solis.invalid", "power_watts": 3000, "duration_minutes": 9},
        )
    ]
    assert battery.driver.read_back(NORMAL_MODE) is None


async def test_times_of_day_are_local(hass, freezer):
    await hass.config.async_set_time_zone("Europe/London")
    freezer.move_to("2026-06-01 22:30:40+00:00")
    battery = Driven(hass, "givenergy_local")
    _, (_, data) = await battery.send("charge")
    assert data == {
        "device_id": battery.device.id,
        "start_time": "23:30:00",
        "end_time": "00:30:00",
        "charge_target": 90,
    }


@pytest.mark.parametrize(
    ("name", "mode", "ref", "attributes", "expected"),
    [
        ("solarman", "charge", "number.battery_grid_charging_current", number("A", 240), 59),
        ("solax_modbus_growatt", "export", "number.vpp_power", number("%", 100, -100, 5), -25),
        ("solax_modbus_growatt", "charge", "number.vpp_time", number("min", 1440, 0, 20), 40),
        ("sigen", "charge", "number.plant_ess_max_charging_limit", number("kW", 99, 0, 0.01), 2.99),
        ("marstek_modbus", "charge", "number.set_charge_power", number("W", 1500, 0, 50), 1500),
        ("sessy", "charge", "number.powersetpoint", number("W", 2200, -2200), -2200),
        ("sonnenbatterie", "export", "number.number_discharge", number(None, 3300), 2990),
        ("sungrow", "hold", "number.uid_battery_max_discharge_power", number("W", 5000, 10), 10),
        ("goodwe/core", "hold", "number.battery_discharge_depth", number("%", 99), 48),
        ("victron_mqtt/core", "hold", "number.system_ess_min_soc_limit", number("%", 99, 0, 5), 55),
        (
            "victron_mqtt/core",
            "charge",
            "number.system_ess_max_charge_power",
            number("W", 1e6, -1, 50),
            2950,
        ),
        ("givtcp/pause", "charge", "select.Force_Charge", {}, "60"),
    ],
)
async def test_values_fit_the_live_entity(hass, name, mode, ref, attributes, expected):
    battery = Driven(hass, name)
    battery.set(ref, **attributes)
    assert (ref, expected) in await battery.send(mode, 2.99)


@pytest.mark.parametrize(
    ("name", "ref", "change", "cause"),
    [
        ("anker_solix_official", "number.battery_power_setpoint", {"min": 100}, "as low as"),
        ("victron_mqtt/core", "number.system_ess_max_charge_power", {"step": 100}, "as low as"),
        ("fronius", "number.battery_discharge_power_limit", {"min": 0}, "does not take"),
        ("goodwe/ems", "number.ems_power_limit", {"unit_of_measurement": "Hz"}, "wrong unit"),
        ("solax_modbus_growatt", "number.vpp_time", {"unit_of_measurement": "W"}, "wrong unit"),
        ("givtcp/pause", "select.Force_Charge", {"options": ["30"]}, "no option of 60"),
        ("solarman", "select.time_of_use", {"state": "Disabled"}, "first: select.* Week"),
        ("sigen", "select.plant_remote_ems_control_mode", {"state": "unavailable"}, "unavailable"),
    ],
)
async def test_a_charge_that_cannot_be_right_is_refused(hass, name, ref, change, cause):
    battery = Driven(hass, name)
    battery.set(ref, **change)
    with pytest.raises(CommandError, match=cause):
        await battery.send("charge", 0.05)
    assert ref not in dict(battery.calls)


async def test_amperes_need_a_voltage(hass):
    battery = Driven(hass, "solarman")
    battery.set("number.battery_grid_charging_current", unit_of_measurement="A")
    battery.set("sensor.battery_voltage", "0")
    with pytest.raises(CommandError, match="no voltage"):
        await battery.send("charge")


@pytest.mark.parametrize(
    ("owners", "afterwards"),
    [(OWNERS_OPTION, OWNERS_OPTION), ("Back-up", "Self Use"), ("unknown", "Self Use")],
)
async def test_the_owners_mode_comes_back_unless_it_is_no_normal_one(hass, owners, afterwards):
    battery = Driven(hass, "foxess_modbus/work_mode")
    battery.set("select.work_mode", owners)
    await battery.send("charge")
    assert battery.driver.read_back(NORMAL_MODE) is False
    await battery.send(NORMAL_MODE)
    assert battery["select.work_mode"] == afterwards
    assert battery.driver.read_back(NORMAL_MODE) is True
    assert await battery.send(NORMAL_MODE, afresh=True) == []


async def test_a_forced_mode_is_ended_though_the_saved_settings_are_lost(hass):
    battery = Driven(hass, "homewizard")
    battery.set("select.battery_group_mode", "to_full")
    assert await battery.send(NORMAL_MODE) == [("select.battery_group_mode", "zero")]


async def test_the_normal_mode_carries_on_after_a_failed_step(hass):
    battery = Driven(hass, "sungrow")
    await battery.send("charge")
    battery.failing = {"select.uid_battery_forced_charge_discharge"}
    with pytest.raises(CommandError):
        await battery.send(NORMAL_MODE)
    assert battery.calls == [
        ("select.uid_ems_mode", "Self-consumption mode (default)"),
        ("number.uid_battery_forced_charge_discharge_power", 3456),
    ]


SOLAREDGE_LOCK = (
    "select.storage_control_mode",
    "Remote Control",
    "select.storage_command_mode",
    "select.storage_default_mode",
    "number.storage_charge_limit",
    "number.storage_command_timeout",
)


async def test_locked_controls_are_given_back_before_their_key(hass):
    battery = Driven(hass, "solaredge_modbus_multi")
    before, hidden = battery.settings(), battery.lock(*SOLAREDGE_LOCK)
    assert await battery.send(NORMAL_MODE) == []
    for _ in range(2):
        await battery.send("charge")
        assert (await battery.send(NORMAL_MODE))[-1] == (SOLAREDGE_LOCK[0], OWNERS_OPTION)
        assert battery.settings() | hidden == before
        assert battery.driver.read_back(NORMAL_MODE) is True
        del battery.writer.loans[battery.entries[SOLAREDGE_LOCK[0]]]  # As when it was seen back.


async def test_a_release_that_locked_an_owed_control_unlocks_it_again(hass):
    battery = Driven(hass, "solaredge_modbus_multi")
    before, hidden = battery.settings(), battery.lock(*SOLAREDGE_LOCK)
    await battery.send("charge")
    battery.failing = {"number.storage_charge_limit"}
    with pytest.raises(CommandError):
        await battery.send(NORMAL_MODE)
    battery.failing = set()
    await battery.send(NORMAL_MODE)
    assert battery.settings() | hidden == before


async def test_a_repeat_writes_only_what_restarts_the_time_out(hass):
    battery = Driven(hass, "solaredge_modbus_multi")
    battery.set("select.storage_control_mode", "Remote Control")
    assert "select.storage_control_mode" not in dict(await battery.send("charge"))
    assert await battery.send("charge", afresh=True) == [
        ("number.storage_command_timeout", 3600),
        ("select.storage_command_mode", "Charge from Solar Power and Grid"),
    ]


async def test_a_set_point_is_sent_again_though_it_still_shows(hass):
    battery = Driven(hass, "anker_solix_official")
    first = await battery.send("charge")
    await battery.send(NORMAL_MODE)
    assert await battery.send("charge") == first


async def test_set_points_are_cleared_only_after_manual_mode(hass):
    battery = Driven(hass, "sonnenbatterie")
    assert await battery.send(NORMAL_MODE) == []
    await battery.send("charge")
    assert [value for _, value in await battery.send(NORMAL_MODE)] == [0, 0, OWNERS_OPTION]


async def test_the_solar_limit_outlasts_a_mode(hass):
    battery = Driven(hass, "goodwe/ems")
    limiters = Writer(hass, battery.writer.async_save)
    await limiters.async_borrow(battery.id("number.grid_export_limit"), 0.0)
    await battery.send("charge")
    await battery.send(NORMAL_MODE)
    assert battery["number.grid_export_limit"] == "0.0"


async def test_entities_renamed_in_mid_charge_are_still_given_back(hass):
    battery = Driven(hass, "battery_sim")
    before = battery.settings()
    await battery.send("charge")
    battery.rename("select.Battery Mode", "select.betriebsart")
    battery.rename("number.charge_limit", "number.ladegrenze")
    assert "select.betriebsart" in battery.driver.entity_ids
    await battery.send(NORMAL_MODE)
    assert (battery["select.Battery Mode"], battery.settings()) == ("Default mode", before)


async def test_a_battery_that_was_deleted_is_named(hass, entity_registry):
    battery = Driven(hass, "battery_sim")
    entity_registry.async_remove(battery.id("number.charge_limit"))
    with pytest.raises(CommandError, match=r"no longer has number\.charge_limit"):
        await battery.send("charge")
    entity_registry.async_remove(battery.id("select.Battery Mode"))
    with pytest.raises(CommandError, match="no longer found"):
        await battery.send(NORMAL_MODE)
    assert (battery.driver.entity_ids, battery.driver.read_back(NORMAL_MODE)) == (set(), None)
