"""Each profile's solar limit is set and undone, against an imitation of its integration."""

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.dynamic_storage.control.config import ControlConfig, ControlMethod
from custom_components.dynamic_storage.control.debts import problems_of
from custom_components.dynamic_storage.control.profiles import PROFILES
from custom_components.dynamic_storage.control.surroundings import Surroundings
from custom_components.dynamic_storage.devices.solar.config import LimitMethod, SolarConfig
from custom_components.dynamic_storage.devices.solar.limiter import Limit, Limiter
from custom_components.dynamic_storage.engine.bill.solar import SolarLimit
from custom_components.dynamic_storage.support.faults import Faults

from ..integration.world import oclock
from ..profiles.imitation import Imitation
from .inverter import async_start

LIMITING = [name for name, it in PROFILES.items() if it.solar_limit]
PAID_TO_IMPORT = SolarLimit.OFF, SolarLimit.NO_EXPORT
HUAWEI_MODE = "sensor.active_power_control_mode"


class Inverter(Imitation):
    """With a limiter, whose store is `disk`."""

    disk = None

    def start(self, *, driven=True):
        control = ControlConfig(
            ControlMethod.PROFILE, self.profile.id, self.entries[self.profile.anchor]
        )

        async def save():
            self.disk = self.limiter.as_stored()

        around = Surroundings(self.hass, MockConfigEntry(), Faults(), None, lambda: None, save)
        self.limiter = Limiter(around, SolarConfig(LimitMethod.PROFILE), [control] * driven)
        if self.disk:
            self.limiter.restore(self.disk)
        return self

    async def async_follow(self, limits):
        if limits:
            limit = Limit(next(it for it in limits if it in self.limiter.limits))
            self.limiter.follow(limit, limit, by_user=True)
        else:
            self.limiter.release(by_user=True)
        await self.hass.async_block_till_done(wait_background_tasks=True)
        return self.take_calls()

    @property
    def states(self):
        return {ref: self[ref] for ref in self.entries}


def huawei(hass, mode):
    inverter = Inverter(hass, next(it for it in LIMITING if it.startswith("huawei_solar")))
    inverter.set(HUAWEI_MODE, mode, maximum_power_watt=4600, maximum_power_percent=60)
    return inverter.start()


@pytest.mark.parametrize("name", LIMITING)
async def test_the_limit_is_set_and_after_a_crash_all_is_put_back(hass, name):
    inverter = huawei(hass, "Unlimited") if name.startswith("huawei") else Inverter(hass, name)
    for step in inverter.profile.solar_steps:
        if isinstance(step.value, bool):
            inverter.set(step.target, "off" if step.value else "on")
    owners = inverter.start().states

    setting = await inverter.async_follow(PAID_TO_IMPORT)
    assert setting
    assert inverter.limiter.applied is not SolarLimit.NONE
    assert inverter.limiter.sending.verdict.seen
    assert await inverter.async_follow(PAID_TO_IMPORT) == []
    inverter.limiter.stop()

    lifting = await inverter.start().async_follow(None)
    assert lifting not in ([], setting)
    assert inverter.states == owners
    assert not inverter.limiter.sending.owes_normal


@pytest.mark.parametrize(
    ("mode", "action", "data"),
    [
        ("Unlimited", "reset_maximum_feed_grid_power", {}),
        ("Limited to 4600W", "set_maximum_feed_grid_power", {"power": 4600}),
        ("Limited to 60%", "set_maximum_feed_grid_power_percent", {"power_percentage": 60}),
    ],
)
async def test_a_limit_that_only_a_sensor_shows_comes_back_as_it_was(hass, mode, action, data):
    inverter = huawei(hass, mode)
    restored = [(f"huawei_solar.{action}", {"device_id": inverter.device.id, **data})]
    for _ in range(2):  # The second time, the slow sensor still shows our own limit.
        await inverter.async_follow(PAID_TO_IMPORT)
        inverter.set(HUAWEI_MODE, "Zero Power", maximum_power_watt=0, maximum_power_percent=0)
        assert await inverter.async_follow(None) == restored
        assert not inverter.limiter.sending.verdict.seen
    inverter.set(HUAWEI_MODE, mode)
    await inverter.async_follow(None)
    assert inverter.limiter.sending.verdict.seen


async def test_a_profiles_limit_is_used_by_the_whole_integration(hass, home, no_outlook):
    await async_start(home, 13.9, "advice", control=False)
    sigen, limit = Imitation(hass, "sigen"), "number.plant_grid_point_maximum_export_limitation"
    anchor, entry = sigen.entries[sigen.profile.anchor], home.entry
    control = {"method": "profile", "profile": "sigen", "anchor": anchor}
    changes = {"data": entry.data | {"control": control}}
    changes["options"] = entry.options | {"solar": {"method": "profile"}}
    hass.config_entries.async_update_entry(entry, **changes)
    await home.async_wait(hass.config_entries.async_reload(entry.entry_id))
    # The imitation has taken over the switches' actions.
    await home.async_wait(entry.runtime_data.async_set_control(enabled=True))
    await home.async_run(until=oclock(14.05))
    assert [value for ref, value in sigen.calls if ref == limit] == [0, 3456]


@pytest.mark.parametrize("mode", ["unavailable", "Something new"])
async def test_a_limit_that_could_not_be_put_back_is_left_alone(hass, mode):
    inverter = huawei(hass, mode)
    assert await inverter.async_follow(PAID_TO_IMPORT) == []
    assert inverter.limiter.problem == "command_failed"
    inverter.limiter.stop()


async def test_an_inverter_that_is_no_longer_driven_gets_its_limit_back(hass):
    inverter = huawei(hass, "Unlimited")
    await inverter.async_follow(PAID_TO_IMPORT)
    inverter.limiter.stop()

    ((action, _),) = await inverter.start(driven=False).async_follow(None)
    assert action == "huawei_solar.reset_maximum_feed_grid_power"


async def test_a_limit_that_only_a_sensor_shows_is_named_if_its_inverter_is_gone(hass):
    inverter = huawei(hass, "Unlimited")
    await inverter.async_follow(PAID_TO_IMPORT)
    inverter.limiter.stop()
    inverter.disk["saved"] = {"gone": inverter.disk["saved"].popitem()[1]}

    (problem,) = problems_of(inverter.start().limiter.writer, is_due=True, is_told=False)
    assert problem.details["entity_id"] == inverter.id(HUAWEI_MODE)
    assert "Unlimited" in problem.details["value"]


@pytest.mark.parametrize("name", LIMITING)
async def test_a_limit_whose_record_is_lost_is_told(hass, name):
    inverter = huawei(hass, "Unlimited") if name.startswith("huawei") else Inverter(hass, name)
    await inverter.start().async_follow(PAID_TO_IMPORT)
    if name.startswith("huawei"):
        inverter.set(HUAWEI_MODE, "Zero Power")
    inverter.limiter.stop()
    inverter.disk = None

    inverter.start().limiter.assume_lost()
    problems = problems_of(inverter.limiter.writer, is_due=True, is_told=False)
    assert {it.notice.key for it in problems} == {"solar_setting_lost"}
