"""The rules for sending, by property, against a battery that loses, delays and refuses."""

from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from custom_components.dynamic_storage.control.command import FORCED_MODES, Command
from custom_components.dynamic_storage.control.config import ControlConfig
from custom_components.dynamic_storage.control.sending import Sending
from custom_components.dynamic_storage.devices.battery.monitor import LATE_SECONDS, Verdict, Witness
from custom_components.dynamic_storage.devices.battery.wish import BatteryPacing, Wish
from custom_components.dynamic_storage.engine.battery import NORMAL_MODE, Battery, Mode

BATTERY = Battery(10, reserve_kwh=1, charge_kw=5, discharge_kw=5, modes=frozenset(Mode))
RELEASE = Wish.release(BATTERY)
STEP, HOUR = 30, 3600
FATES = ("arrives", "lost", "late", "refused", "half_done", "unanswered", "cut_off")


def command(mode):
    return Command.build(BATTERY, mode, 5.0, None)


def wish_for(mode, fallback=NORMAL_MODE, urgent=False):
    return Wish(command(mode), command(fallback), RELEASE.normal, 3.0, urgent=urgent, decided=True)


class World:
    """A battery whose mode one witness can see, and the state machine in charge of it."""

    def __init__(self, witness=Witness.BATTERY, **config):
        self.config, self.witness = ControlConfig(**config), witness
        self.pacing = BatteryPacing(self.config, 3.0)
        self.state, self.wish, self.now = Sending(), RELEASE, 0.0
        self.mode, self.on_its_way = NORMAL_MODE, []
        self.fate = lambda mode: "arrives"
        self.excused = False
        self.sent = []

    def run(self, seconds):
        for _ in range(int(seconds // STEP)):
            self.now += STEP
            for at, mode in sorted(self.on_its_way):
                if at <= self.now:
                    self.mode = mode
                    self.on_its_way.remove((at, mode))
            self.advance()

    def want(self, wish):
        self.wish = wish
        self.advance()

    def advance(self):
        for _ in range(8):
            self.state = self.state.judged(self.verdict(), self.wish, self.now)
            self.check()
            if not (order := self.state.order(self.wish, self.pacing, self.now)):
                assert self.state.mode not in FORCED_MODES - {self.wish.command.mode}
                return
            self.send(order.command)
        pytest.fail("commands without a pause")

    def verdict(self):
        if self.state.sent is None:
            return Verdict()
        if self.mode is self.state.sent.mode:
            return Verdict(agreeing=frozenset({self.witness}))
        overdue = self.witness if self.now - self.state.sent_at >= 120 else None
        return Verdict(frozenset(), frozenset({self.witness}), overdue, self.excused)

    def send(self, command):
        mode, wish = command.mode, self.wish
        assert mode in (wish.command.mode, wish.fallback.mode, NORMAL_MODE)
        way_back_is_broken = self.state.problem(RELEASE) == "command_failed"
        assert mode is NORMAL_MODE or not (way_back_is_broken and wish.normal_is_safe)
        self.sent.append((self.now, mode))
        state, fate = self.state.began(command, wish, self.pacing, self.now), self.fate(mode)
        assert state.owes_normal or mode is NORMAL_MODE
        if fate in ("arrives", "half_done"):
            self.mode = mode
        if fate in ("late", "unanswered", "cut_off"):
            self.on_its_way.append((self.now + LATE_SECONDS / 2, mode))
        if fate in ("refused", "half_done", "unanswered"):
            self.state = state.failed(self.wish, self.now, may_arrive=fate == "unanswered")
        elif fate == "cut_off" and mode is not NORMAL_MODE:
            self.state = state.abandoned(self.now)
        else:
            self.state = state.delivered()

    def check(self):
        if self.mode is not NORMAL_MODE:
            assert self.state.owes_normal
            assert self.state.may_be_stuck or self.state.verdict.agreeing

    def times(self, mode, since=0):
        return [at for at, it in self.sent if it is mode and at >= since]


wishes = st.just(RELEASE) | st.builds(
    wish_for, st.sampled_from(Mode), st.sampled_from([NORMAL_MODE, Mode.HOLD]), st.booleans()
)
events = st.lists(
    st.one_of(
        st.tuples(st.just("wish"), wishes),
        st.tuples(st.just("wait"), st.sampled_from([30, 90, 300, 1800])),
        st.tuples(st.sampled_from(["hurried", "reconnected", "crash"]), st.none()),
    ),
    max_size=25,
)
fates = st.lists(st.sampled_from(FATES), max_size=25)


def troubled(events, fates, witness):
    world, fates = World(witness), iter(fates)
    world.fate = lambda mode: next(fates, "arrives")
    for kind, value in events:
        if kind == "wish":
            world.want(value)
        elif kind == "wait":
            world.run(value)
        elif kind == "crash":  # Starting again takes longer than any command is on its way.
            owed, world.now = world.state.owes_normal, world.now + LATE_SECONDS
            world.state = Sending(owes_normal=owed)
            world.run(STEP)
        else:
            world.state = getattr(world.state, kind)()
            world.advance()
    world.fate = lambda mode: "arrives"
    return world


@settings(max_examples=300)
@given(events, fates, st.sampled_from(Witness))
def test_whatever_went_wrong_the_battery_is_handed_back_and_then_left_alone(events, fates, witness):
    world = troubled(events, fates, witness)
    world.want(RELEASE)
    world.run(HOUR / 3)
    assert world.mode is NORMAL_MODE
    world.run(HOUR)
    assert (world.mode, world.state.owes_normal) == (NORMAL_MODE, False)

    sent, world.mode = len(world.sent), Mode.CHARGE  # The owner's own doing.
    world.check = lambda: None
    world.run(HOUR / 2)
    assert len(world.sent) == sent


@settings(max_examples=200)
@given(events, fates, st.sampled_from(Witness), st.sampled_from(Mode))
def test_whatever_went_wrong_a_wish_comes_true_and_is_sent_no_more(events, fates, witness, mode):
    world = troubled(events, fates, witness)
    world.want(wish_for(mode))
    world.run(2.5 * HOUR)
    sent = len(world.sent)
    world.run(HOUR / 2)
    assert (world.mode, len(world.sent)) == (mode, sent)
    assert world.state.problem(world.wish) != "command_failed"


@given(wishes, st.sampled_from(Mode), st.sampled_from(FATES[1:2] + FATES[3:6]), st.booleans())
def test_lasting_trouble_costs_few_commands(wish, broken, fate, excused):
    world = World()
    world.want(wish_for(Mode.IDLE))
    world.fate, world.excused = lambda mode: fate if mode is broken else "arrives", excused
    world.want(wish)
    world.run(6 * HOUR)
    assert sum(at > 3 * HOUR for at, _ in world.sent) <= 13


def test_the_normal_mode_is_never_given_up_and_blocks_the_others_while_it_fails():
    world = World()
    world.want(wish_for(Mode.HOLD))
    world.fate = lambda mode: "refused" if mode is NORMAL_MODE else "arrives"
    world.want(wish_for(NORMAL_MODE, urgent=True))
    world.want(wish_for(Mode.CHARGE, urgent=True))
    world.run(30 * HOUR)

    assert not world.times(Mode.CHARGE)
    assert len(world.times(NORMAL_MODE, since=29 * HOUR)) >= 3
    assert world.state.problem(world.wish) == "command_failed"


def test_a_step_that_keeps_failing_is_tried_hourly_while_the_battery_is_seen_in_normal_mode():
    world = World()
    world.fate = lambda mode: "half_done"
    world.want(wish_for(NORMAL_MODE))
    world.run(5 * HOUR)
    assert len(world.times(NORMAL_MODE, since=HOUR)) == 4


def test_a_failing_mode_gives_way_to_the_fallback_and_is_tried_ever_less_often():
    world = World()
    world.fate = lambda mode: "refused" if mode is Mode.CHARGE else "arrives"
    world.want(wish_for(Mode.CHARGE))
    world.run(4 * HOUR)
    assert [at / 60 for at in world.times(Mode.CHARGE)] == [0, 1, 3, 7, 15, 30, 60, 120, 180, 240]

    world.want(wish_for(Mode.CHARGE, fallback=Mode.HOLD))
    assert world.mode is Mode.HOLD


def test_an_ignored_mode_is_given_up_after_three_attempts_until_the_owner_insists():
    world = World()
    world.fate = lambda mode: "lost" if mode is Mode.CHARGE else "arrives"
    world.want(wish_for(Mode.CHARGE))
    world.run(5 * 60)
    assert world.state.problem(world.wish) is None
    world.run(10 * 60)
    assert (len(world.times(Mode.CHARGE)), world.state.mode) == (3, NORMAL_MODE)
    assert world.state.problem(world.wish) == "command_ignored"

    world.fate, world.state = lambda mode: "arrives", world.state.hurried()
    world.advance()
    assert (world.mode, world.state.problem(world.wish)) == (Mode.CHARGE, None)


@pytest.mark.parametrize(("fallback", "told"), [(NORMAL_MODE, Mode.CHARGE), (Mode.HOLD, Mode.HOLD)])
def test_a_stalled_charge_is_left_standing_unless_the_battery_must_not_drain(fallback, told):
    world = World()
    world.fate, world.excused = lambda mode: "lost" if mode is Mode.CHARGE else "arrives", True
    world.want(wish_for(Mode.CHARGE, fallback))
    world.run(10 * 60)
    assert world.state.sent.mode is told
    world.run(2 * HOUR)
    assert world.state.problem(world.wish) is None


def test_entities_that_agree_for_a_moment_do_not_start_the_attempts_afresh():
    world = World(Witness.ENTITIES)
    world.want(wish_for(Mode.HOLD))
    for _ in range(6 * 60):
        world.run(60)
        world.mode = NORMAL_MODE  # An automation fights back.
    assert len(world.times(Mode.HOLD)) <= 9


@pytest.mark.parametrize(
    ("first", "second", "urgent", "seconds"),
    [
        (NORMAL_MODE, Mode.HOLD, False, 300),
        (Mode.HOLD, Mode.CHARGE, False, 300),
        (Mode.HOLD, NORMAL_MODE, True, 0),
        (Mode.CHARGE, Mode.HOLD, False, 0),
        (Mode.EXPORT, NORMAL_MODE, False, 0),
    ],
)
def test_dwell_delays_a_change_of_mind_but_never_an_end(first, second, urgent, seconds):
    world = World()
    world.want(wish_for(Mode.IDLE))
    world.want(wish_for(first, urgent=True))
    world.want(wish_for(second, urgent=urgent))
    world.run(HOUR)
    assert world.times(second) == [seconds]


@pytest.mark.parametrize(("repeat", "commands"), [(0, 1), (50, 3)])
def test_repeating_is_opt_in(repeat, commands):
    world = World(repeat_minutes=repeat)
    world.want(wish_for(Mode.HOLD))
    world.run(2 * HOUR)
    assert len(world.sent) == commands


@pytest.mark.parametrize("fate", ["refused", "unanswered"])
def test_an_unsafe_normal_mode_is_never_fallen_back_on(fate):
    world = World()
    world.fate = lambda mode: fate
    world.want(replace(wish_for(Mode.CHARGE, Mode.HOLD), normal_is_safe=False))
    world.run(HOUR)

    assert not world.times(NORMAL_MODE)
    for mode in (Mode.CHARGE, Mode.HOLD):
        pauses = [later - at for at, later in pairwise([*world.times(mode), HOUR + STEP])]
        assert min(pauses) >= STEP
        assert max(pauses) <= 120


def test_an_unsafe_normal_mode_that_fails_bars_no_cut():
    world = World()
    world.want(wish_for(Mode.CHARGE))
    world.fate = lambda mode: "refused" if mode is NORMAL_MODE else "arrives"
    world.want(RELEASE)
    world.want(replace(wish_for(Mode.HOLD, Mode.HOLD), normal_is_safe=False))

    assert world.mode is Mode.HOLD
