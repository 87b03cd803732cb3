"""What a profile says about one way to drive a brand. docs/profiles.md describes the files."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from fnmatch import fnmatchcase

from ...engine.battery import NORMAL_MODE, Mode

SPARE_MINUTES = 5

type Ref = str
"""An entity as its integration knows it: `number.charge_limit` is a domain and a key."""
type Signs = Mapping[Ref, int]
type Conditions = Mapping[Ref, tuple[str, ...]]
"""For each entity, patterns for its state."""
type Constant = str | float | bool


def domain_of(ref: Ref) -> str:
    """Return the entity's domain."""
    return ref.partition(".")[0]


def key_of(ref: Ref) -> str:
    """Return the entity's key."""
    return ref.partition(".")[2]


def matches(state: str, patterns: tuple[str, ...]) -> bool:
    """Return whether a state fits any pattern. `*` is any text, and a leading `!` negates."""
    return any(
        fnmatchcase(state, pattern.removeprefix("!")) != pattern.startswith("!")
        for pattern in patterns
    )


class Quantity(StrEnum):
    """What a variable stands for."""

    POWER = "power"
    WATTS = "watts"
    TARGET = "target"
    DEPTH = "depth"
    DURATION = "duration"
    MINUTES = "minutes"
    NOW = "now"
    UNTIL = "until"
    MIN = "min"
    MAX = "max"
    DEVICE = "device"
    ENTITY = "entity"
    ENTRY = "entry"
    SETTING = "setting"
    SAVED = "saved"


POWERS = frozenset({Quantity.POWER, Quantity.WATTS})
LEVELS = frozenset({Quantity.TARGET, Quantity.DEPTH})
DURATIONS = frozenset({Quantity.DURATION, Quantity.MINUTES, Quantity.UNTIL})


@dataclass(frozen=True)
class Variable:
    """A value that is known only when the command is sent."""

    quantity: Quantity
    sign: int = 1
    ref: Ref | None = None
    name: str | None = None
    """An attribute of that entity, or a setting of the battery's config entry."""


type Value = Constant | Variable | Mapping[str, Value]


class Verb(StrEnum):
    """What a step does."""

    SET = "set"
    BORROW = "borrow"
    SAVE = "save"
    RESTORE = "restore"
    PRESS = "press"
    WAIT = "wait"
    REFRESH = "refresh"
    CALL = "call"


@dataclass(frozen=True)
class Step:
    """One write to the battery's integration."""

    verb: Verb
    target: str
    """An entity, or the action to call."""
    value: Value | None = None
    """What to write, the action's data, or what to restore if the owner's choice won't do."""
    round_up: bool = False
    always: bool = False
    if_owed: bool = False
    if_saved: Conditions = field(default_factory=dict)

    @property
    def variables(self) -> list[Variable]:
        """The variables in the value."""
        return list(_variables(self.value))

    @property
    def refs(self) -> set[Ref]:
        """The entities that the step needs."""
        own = set() if self.verb is Verb.CALL else {self.target}
        return own | {*self.if_saved} | {each.ref for each in self.variables if each.ref}


def _variables(value: Value | None) -> Iterator[Variable]:
    if isinstance(value, Variable):
        yield value
    elif isinstance(value, Mapping):
        for inner in value.values():
            yield from _variables(inner)


@dataclass(frozen=True)
class Recipe:
    """The way into one mode, and how to tell that the battery is in it."""

    steps: tuple[Step, ...]
    shows: Conditions = field(default_factory=dict)
    repeat: bool = False
    inferred: bool = False
    """The controls are in the source, but no source describes this use of them."""

    @property
    def refs(self) -> set[Ref]:
        """The entities that the mode needs."""
        return {ref for step in self.steps for ref in step.refs} | {*self.shows}

    def uses(self, quantities: frozenset[Quantity]) -> bool:
        """Return whether any step is given one of the quantities."""
        return any(each.quantity in quantities for step in self.steps for each in step.variables)


@dataclass(frozen=True)
class SolarLimit:
    """How to stop exporting solar, or to stop solar. What is borrowed is given back at the end."""

    no_export: tuple[Step, ...] = ()
    no_solar: tuple[Step, ...] = ()
    restore: tuple[Step, ...] = ()


@dataclass(frozen=True)
class Figure:
    """A rating of the battery: an entity's state, or one of its attributes."""

    ref: Ref
    attribute: str | None = None


@dataclass(frozen=True)
class Chosen:
    """Sensors that the owner chose in the integration's own settings."""

    setting: str
    sign: int = 1
    entity: str | None = None
    """If the setting is a list of rows, the column with the entity id."""
    where: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Requirement:
    """What the owner must have set. It is checked, and never written."""

    patterns: tuple[str, ...]
    ref: Ref | None = None
    setting: str | None = None
    advice: str = ""


@dataclass(frozen=True)
class Source:
    """Where the keys, options and actions can be looked up."""

    repository: str
    version: str
    files: tuple[str, ...]
    derived: tuple[str, ...] = ()
    """Whether `keys` or `options` are made from names that are spelt otherwise."""
    options_in: Mapping[Ref, tuple[str, ...]] = field(default_factory=dict)
    """Names that hold an entity's states, where its definition does not lead to them."""
    kinds: Mapping[str, str] = field(default_factory=dict)
    """The source's word for a domain, where it has its own."""


class Scope(StrEnum):
    """Where a battery's other entities are, seen from its anchor."""

    DEVICE = "device"
    ENTRY = "entry"
    INTEGRATION = "integration"


@dataclass(frozen=True)
class Profile:
    """One variant of one file."""

    id: str
    name: str
    integrations: tuple[str, ...]
    sources: tuple[Source, ...]
    checked: str
    anchor: Ref
    """The entity that each such battery has once."""
    unique_id: str | None
    """The pattern of the unique ids. Without one, keys are translation keys."""
    unique_ids: Mapping[Ref, str]
    scope: Scope
    level: Ref
    sensors: Mapping[str, Signs]
    """Battery power, grid power, solar and load. The first two count towards the house."""
    chosen: Mapping[str, tuple[Chosen, ...]]
    unconfirmed_signs: tuple[str, ...]
    voltage: Ref | None
    figures: Mapping[str, Figure]
    only_if: Conditions
    """What tells this variant from another with the same entities."""
    requires: tuple[Requirement, ...]
    first: tuple[Step, ...]
    """Steps that unlock the controls. Each mode but the normal one begins with them."""
    modes: Mapping[Mode, Recipe]
    direct: bool
    """Each mode undoes the others, so the way between two need not lead through the normal one."""
    repeat_minutes: float
    read_back_seconds: float
    solar_limit: SolarLimit | None
    advice: str
    """What to do if the controls are missing."""
    notes: str

    @property
    def duration_minutes(self) -> float:
        """How long a command lasts: until well after it is repeated."""
        return self.repeat_minutes + SPARE_MINUTES

    @property
    def solar_steps(self) -> list[Step]:
        """The solar limit's steps."""
        limit = self.solar_limit or SolarLimit()
        return [*limit.no_export, *limit.no_solar, *limit.restore]

    @property
    def steps(self) -> list[Step]:
        """All steps, the solar limit's too."""
        return [step for recipe in self.modes.values() for step in recipe.steps] + self.solar_steps

    @property
    def refs(self) -> set[Ref]:
        """All entities that the profile names."""
        return {
            self.anchor,
            self.level,
            *self.only_if,
            *([self.voltage] if self.voltage else []),
            *(ref for signs in self.sensors.values() for ref in signs),
            *(figure.ref for figure in self.figures.values()),
            *(needed.ref for needed in self.requires if needed.ref),
            *(ref for recipe in self.modes.values() for ref in recipe.refs),
            *(ref for step in self.steps for ref in step.refs),
        }

    def forcing_options(self, ref: Ref) -> set[str]:
        """Return the options of a select that mean one of our modes, and so are not the owner's."""
        normal = {step.value for step in self.modes[NORMAL_MODE].steps if step.target == ref}
        return {
            step.value
            for recipe in self.modes.values()
            for step in recipe.steps
            if step.target == ref and isinstance(step.value, str) and step.value not in normal
        }
