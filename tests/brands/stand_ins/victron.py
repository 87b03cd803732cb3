import asyncio
import json
from itertools import count
from types import SimpleNamespace
from unittest.mock import patch

from homeassistant.loader import async_get_integration

from ..registers import HOST
from ..stand_in import StandIn

GX = "c0619ab12345"
FORCE = "hub4/0/Overrides/ForceCharge"
SET_POINT = "settings/0/Settings/CGwacs/AcPowerSetPoint"
MAX_CHARGE = "settings/0/Settings/CGwacs/MaxChargePower"
MIN_LEVEL = "settings/0/Settings/CGwacs/BatteryLife/MinimumSocLimit"
READINGS = {
    "system/0/Serial": GX,
    "platform/0/Firmware/Installed/Version": "v3.60",
    "system/0/Dc/Battery/Soc": 55,
    "system/0/Dc/Battery/Power": 1500,
    "system/0/Dc/Pv/Power": 1200,
    "system/0/Ac/PvOnOutput/L1/Power": 800,
    "system/0/Ac/Grid/L1/Power": 300,
    "system/0/Ac/Grid/L2/Power": -100,
    "system/0/Ac/Consumption/L1/Power": 400,
    "system/0/Ac/Consumption/L2/Power": 300,
    "settings/0/Settings/DynamicEss/Mode": 0,
    "settings/0/Settings/CGwacs/MaxFeedInPower": -1,
}


class Broker:
    """The GX's broker, in place of the MQTT client."""

    def __init__(self, values):
        self._values, self._ids, self._connected = values, count(1), False
        self._loop = asyncio.get_running_loop()
        self._soon = self._loop.call_soon_threadsafe

    def __getattr__(self, name):
        return lambda *arguments, **named: None

    def is_connected(self):
        return self._connected

    def connect_async(self, *_):
        from paho.mqtt.client import ConnectFlags, PacketTypes, ReasonCode

        self._connected, self._granted = True, ReasonCode(PacketTypes.SUBACK, identifier=0)
        accepted = ReasonCode(PacketTypes.CONNACK, identifier=0)
        self._soon(self.on_connect, self, None, ConnectFlags(False), accepted, None)

    def disconnect(self):
        self._connected = False

    def subscribe(self, topics):
        granted = [self._granted] * (len(topics) if isinstance(topics, list) else 1)
        self._soon(self.on_subscribe, self, None, number := next(self._ids), granted, None)
        self._tell("system/0/Serial", {"value": GX})
        return 0, number

    def publish(self, topic, payload):
        kind, _, path = topic.split("/", 2)
        if kind == "W":
            self._values[path] = json.loads(payload)["value"]
            self._soon(self._loop.call_later, 0.2, self._tell, path, json.loads(payload))
        elif path == "keepalive" and "suppress-republish" not in payload:
            for path, value in (READINGS | self._values).items():
                self._tell(path, {"value": value})
            self._tell("full_publish_completed", json.loads(payload)["keepalive-options"][0])
        return SimpleNamespace(rc=0, mid=next(self._ids))

    def _tell(self, path, content):
        message = SimpleNamespace(topic=f"N/{GX}/{path}", payload=json.dumps(content).encode())
        self._soon(self.on_message, self, None, message)


class VictronGx(StandIn):
    profile = "victron_mqtt/core"
    figures = {"reserve": 15}
    owners = {FORCE: 0, SET_POINT: 50, MAX_CHARGE: -1, MIN_LEVEL: 15}
    modes = {
        "charge": {FORCE: 1, MAX_CHARGE: 2000},
        "hold": {MIN_LEVEL: 55},
        "export": {SET_POINT: -1200},
    }
    scratch = ("platform/0/Firmware/Online/Check",)
    domain, library, version = "victron_gx", "victron_mqtt", 1

    async def start(self):
        self._values = dict(self.owners)
        await (await async_get_integration(self.hass, self.domain)).async_get_component()
        client = patch(f"{self.library}.hub.MQTTClient", lambda **_: Broker(self._values))
        self.stack.enter_context(client)
        data = {"host": HOST, "port": 1883, "installation_id": GX}
        await self.add_entry(self.domain, data, unique_id=GX, version=self.version)

    async def settings(self):
        return self._values


class VictronMqtt(VictronGx):
    profile = "victron_mqtt/hacs"
    checkout = "ha-victron-mqtt"
    domain, version = "victron_mqtt", 3
    library = "custom_components.victron_mqtt._vendor.victron_mqtt"
