"""A device's setting: its true value, the owner's, and the entity that shows and sets it."""

from homeassistant.components.button import ButtonEntity
from homeassistant.components.number import NumberEntity
from homeassistant.components.select import SelectEntity
from homeassistant.components.switch import SwitchEntity


class Setting:
    def __init__(self, device, domain, key, value, **attributes):
        self.device = device
        self.domain = domain
        self.entity_id = self.unique_id = f"{domain}.{device.name}_{key}"
        self.value = self.shown = value
        self.owners = value
        self.excused = False
        """Nobody can know the owner's value, until the owner sets it again."""
        self.first = value
        self.attributes = attributes
        self.entity = None
        device.settings.append(self)

    @property
    def borrowed(self):
        return not self.excused and self.value != self.owners

    async def async_add_to(self, hass):
        entity = ENTITIES[self.domain](self)
        await hass.data[self.domain].async_add_entities([entity])
        self.entity = entity

    def show(self):
        self.shown = self.value
        if self.entity:
            self.entity.async_write_ha_state()


class _Entity:
    _attr_should_poll = False

    def __init__(self, setting):
        self._setting = setting
        self.entity_id = setting.entity_id
        self._attr_unique_id = setting.unique_id
        for name, value in setting.attributes.items():
            setattr(self, f"_attr_{name}", value)

    @property
    def available(self):
        return self._setting.device.online

    async def _async_send(self, value):
        if self._setting.entity is self:
            await self._setting.device.async_receive(self._setting, value)


class _Switch(_Entity, SwitchEntity):
    @property
    def is_on(self):
        return self._setting.shown

    async def async_turn_on(self, **_):
        await self._async_send(True)

    async def async_turn_off(self, **_):
        await self._async_send(False)


class _Select(_Entity, SelectEntity):
    @property
    def current_option(self):
        return self._setting.shown

    async def async_select_option(self, option):
        await self._async_send(option)


class _Number(_Entity, NumberEntity):
    @property
    def native_value(self):
        return self._setting.shown

    async def async_set_native_value(self, value):
        await self._async_send(value)


class _Button(_Entity, ButtonEntity):
    async def async_press(self):
        await self._async_send(True)


ENTITIES = {"switch": _Switch, "select": _Select, "number": _Number, "button": _Button}


def number(device, key, value, unit, least, most):
    limits = {"native_min_value": least, "native_max_value": most, "native_step": 1}
    return Setting(device, "number", key, value, native_unit_of_measurement=unit, **limits)
