"""A trouble is a generator: it begins, yields while it lasts, and ends.

One that returns at once does not fit the moment, and is tried again later. Its tags tell the
rules what it explains:

    blocks    commands do not reach the device     inert     the device does not follow them
    misleads  a sensor is wrong or lost            prices    the price sensor is lost
    stops     a reload, a restart or a kill        kill      the last of these
    disk      the disk is full                     store     a stored file is lost
    hand      the owner is at a device             owner     the owner asks for something
    limit     the operator lowers a limit          chatters  a sensor follows our own commands
"""

from dataclasses import dataclass

from ..clock import HOUR, MINUTE

TROUBLES = {}
LONGEST_WAIT_SECONDS = 8 * HOUR


@dataclass(frozen=True)
class Trouble:
    play: object
    tags: str
    targets: object
    """Gives the names of what it can befall in a home."""
    minutes: tuple
    values: tuple
    weight: float
    entities: tuple
    """Those of the integration's that it needs enabled."""


def trouble(tags, targets, minutes=(1, 4, 12, 45, 100), values=(None,), weight=1, entities=()):
    def register(play):
        name = play.__name__.replace("_", " ")
        TROUBLES[name] = Trouble(play, tags, targets, minutes, values, weight, entities)
        return play

    return register


def schedule(home, spec):
    """Have it begin at its minute, or with the first command after that to the device `upon`."""
    at = home.start + spec["minute"] * MINUTE
    if device := home.devices.get(spec.get("upon")):
        home.clock.at(at, device.before_next_command.append, lambda: _begin(home, spec))
    else:
        home.clock.at(at, _begin, home, spec)


def _begin(home, spec):
    kind = TROUBLES[spec["kind"]]
    target = spec["target"]
    # Two on one target would undo each other's changes.
    busy = any(it.target == target and it.until > home.now for it in home.episodes)
    waited = home.now - home.start - spec["minute"] * MINUTE
    if target not in kind.targets(home) or home.winding_down or waited > LONGEST_WAIT_SECONDS:
        return
    playing = kind.play(home, target, spec.get("value"))
    if busy or next(playing, "unfit") == "unfit":
        home.clock.after(7 * MINUTE, _begin, home, spec)
        return
    episode = home.begin(spec["kind"], kind.tags, target)
    title = " ".join(str(spec[it]) for it in ("kind", "target", "value") if it in spec)
    home.note(f"BEGINS {title}")

    def end():
        if episode.until <= home.now:
            return
        if next(playing, "over") != "over":
            home.clock.after(10, end)
            return
        episode.until = home.now
        home.note(f"ENDS {title}")
        home.flow()

    home.clock.after(spec["minutes"] * MINUTE, end)
    home.clock.at(home.end, end)
    home.flow()
