"""Home Assistant stops and starts, and its disk fails."""

from .trouble import trouble

DOWN_MINUTES = (1, 2, 4, 12, 45)
DEVICES_AFTER_SECONDS = (0, 0, 10, 40)
# A command that sets one of these off is on its way by then.
DELAY_SECONDS = 0.5


def _machine(_):
    return ["machine"]


def _down(home, go_down, devices_after=0, meanwhile=lambda: None):
    host = home.host
    if host.phase != "up":
        return
    home.clock.after(DELAY_SECONDS, go_down)
    yield
    while host.phase != "off":
        yield
    meanwhile()
    host.start(devices_after)
    while host.phase != "up":
        yield


@trouble("stops", _machine, minutes=(0.2,), weight=1.5)
def reload(home, *_):
    if home.host.phase != "up":
        return
    home.clock.after(DELAY_SECONDS, home.host.reload)
    yield
    while home.host.phase != "up":
        yield


@trouble("stops", _machine, DOWN_MINUTES, DEVICES_AFTER_SECONDS, weight=1.5)
def restart(home, _, devices_after):
    yield from _down(home, home.host.stop, devices_after)


@trouble("stops kill", _machine, DOWN_MINUTES, DEVICES_AFTER_SECONDS, weight=1.5)
def kill(home, _, devices_after):
    yield from _down(home, home.host.kill, devices_after)


@trouble("stops kill store", _machine, (1, 4), ("cut short", "wrong shape", "newer"), weight=0.5)
def damaged_store(home, _, how):
    disk = home.host.disk

    def damage():
        disk.damage("state", how)
        settings = (it for device in home.devices.values() for it in device.settings)
        home.lost_settings = [it for it in settings if it.borrowed and it.domain == "number"]

    if home.host.phase != "up":
        return
    yield from _down(home, home.host.kill, meanwhile=damage)
    if how == "newer":
        # The owner follows the notice's advice.
        for _ in range(30):
            yield
        disk.path("state").unlink(missing_ok=True)
        yield from reload(home)


@trouble("disk", lambda _: ["disk"], minutes=(12, 100, 400))
def full_disk(home, *_):
    home.host.disk.full = True
    yield
    home.host.disk.full = False
