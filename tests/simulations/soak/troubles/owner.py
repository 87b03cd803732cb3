"""What the owner does, in Home Assistant and at the devices."""

from ..clock import MINUTE
from .trouble import trouble

# Sooner after a command, a change by hand cannot be told from a command that was lost.
QUIET_SECONDS = 16 * MINUTE


def _with_battery(home):
    return ["batteries"] if home.batteries else []


def _pausing(home):
    return [it.name for it in home.loads if it.pauses]


def _is_quiet(device):
    home = device.home
    troubled = home.lately("stops", QUIET_SECONDS) or not device.in_reach
    return not troubled and home.now - device.commanded_at > QUIET_SECONDS


@trouble("owner", lambda _: ["control"], weight=2)
def control_off(home, *_):
    if not home.control:
        return
    home.wants_control = False
    yield
    if home.control is False and home.now - home.control_since > QUIET_SECONDS:
        _put_settings_right(home)
        for _ in range(18):  # Until the devices show it.
            yield
    home.wants_control = True


def _put_settings_right(home):
    for device in home.devices.values():
        for setting in device.settings:
            if setting.excused and (device.handed_back_at_stop or device.pauses):
                setting.excused = False
                device.set(setting, setting.owners)


@trouble("owner", _with_battery, (12, 45, 100), ("charge", "charge", "hold", "discharge", "export"))
def override(home, _, mode):
    if not home.control:
        return
    home.host.act("override", mode=mode, duration={"minutes": 100})
    yield
    while home.host.phase != "up":
        yield
    home.host.act("end_override")


@trouble("owner", _with_battery, minutes=(45, 100), values=(80, 100), weight=0.5)
def charge_by(home, _, level):
    if not home.control:
        return
    time = f"{home.local(home.now + 100 * MINUTE):%H:%M}"
    home.host.act("charge_by", target_level=level, time=time)
    yield
    while home.host.phase != "up":
        yield
    home.host.act("cancel_charge_by")


@trouble("owner", _with_battery, minutes=(12,), entities=("button.test_battery",))
def battery_test(home, *_):
    if home.host.phase == "up":
        home.host.press("button.test_battery", "press")
        yield


@trouble(
    "owner",
    _with_battery,
    minutes=(1,),
    values=(10, 30, 50),
    weight=0.5,
    entities=("number.reserve",),
)
def other_reserve(home, _, percent):
    if home.host.phase == "up":
        home.host.press("number.reserve", "set_value", value=percent)
        for battery in home.batteries:
            battery.reserve = percent
        yield


@trouble("stops limit", lambda _: ["machine"], minutes=(0.2,), values=(7.0, 11.0))
def other_import_limit(home, _, kw):
    if home.host.phase != "up":
        return
    home.grid.fixed_kw["import"] = kw
    home.host.reload(planning={"import_limit_kw": kw})
    yield
    while home.host.phase != "up":
        yield


@trouble("owner", _pausing, minutes=(1,), values=(4, 10), weight=0.5, entities=("number.amount",))
def other_amount(home, name, kwh):
    load = home.devices[name]
    # A run that has its amount is over, and a lower amount cannot undo what was drawn.
    if home.host.phase == "up" and not (load.run and (load.done or load.run.kwh > kwh)):
        load.wanted_kwh = kwh
        home.host.press("number.amount", "set_value", of=name, value=load.amount_for(kwh))
        yield


@trouble(
    "owner",
    lambda home: [it.name for it in home.loads],
    (1,),
    ("now", "skip"),
    entities=("switch.now", "switch.skip"),
)
def asks_for(home, name, wish):
    load = home.devices[name]
    if home.control and load.run and load.shows() == "waiting":
        load.run.waived = wish == "skip"
        load.run.hurried |= wish == "now"
        home.host.press(f"switch.{wish}", "turn_on", of=name)
        yield


@trouble("hand", _pausing, minutes=(0.5, 4, 45), weight=2)
def on_by_hand(home, name, _):
    load = home.devices[name]
    run = load.run
    if not (home.control and run and load.shows() == "waiting" and _is_quiet(load)):
        return
    if load.switch.value:
        return
    run.hurried = True
    load.set(load.switch, True)
    yield
    load.set(load.switch, False)
    load.switch.excused = True
    run.waived = True


def _with_own_number(home):
    return [name for name, it in home.devices.items() if it.own_number]


@trouble("owner", _with_own_number, minutes=(1,), values=(0.65, 0.8, 1), weight=0.7)
def other_own_value(home, name, share):
    """The owner lowers a current or a limit at the device, while it is not borrowed."""
    device = home.devices[name]
    setting = device.own_number
    if (
        setting.borrowed
        or setting.excused
        or not _is_quiet(device)
        or (device.consumes and device.run)
    ):
        return
    setting.owners = float(max(round(share * setting.first), 8))
    device.set(setting, setting.owners)
    yield
