"""The config entry's layout, and its answers as one typed value.

The entry's data says what is connected, and its options say how it is valued and used.
"""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Final, Self

from homeassistant.config_entries import ConfigEntry, ConfigSubentry

from ..control.config import ControlConfig
from ..devices.battery.config import NO_BATTERY_OPTIONS, BatterySetup
from ..devices.battery.config import BatteryOptions as BatteryOptions
from ..devices.battery.split import pooled
from ..devices.loads.config import CONFIGS, LoadConfig, config_of
from ..devices.solar.config import LimitMethod, SolarConfig
from ..engine.battery import Battery, Grid
from ..engine.inputs import DEFAULT_STRATEGY, Settings, Strategy
from ..engine.loads.load import NO_BATTERY
from ..home.config import HomeConfig
from ..home.peaks.config import PeakConfig
from ..home.weather import WeatherConfig
from ..prices import SourceConfig, Tariff

ENTRY_VERSION: Final = 1
DATA_PARTS: Final = ("source", "home", "control")
OPTION_PARTS: Final = ("tariff", "battery", "planning", "peaks", "solar", "weather")
# These options of the entry hold for its further batteries too.
SHARED_OPTIONS: Final = ("reserve_percent", "ceiling_percent", "wear_cost", "allow_export")
_MOVING_LIMITS: Final = (
    "import_limit_entity",
    "export_limit_entity",
    "dimming_entity",
    "dimmed_kw",
)


def has_battery(entry: ConfigEntry) -> bool:
    """Tell whether the home has a battery, or loads alone."""
    return "battery" in entry.options or bool(entry.data.get("home", {}).get("level_entity"))


def battery_subentries(entry: ConfigEntry) -> list[ConfigSubentry]:
    """Return the further batteries."""
    return [it for it in entry.subentries.values() if it.subentry_type == "battery"]


@dataclass(frozen=True)
class PlanningOptions:
    """How prices are learnt, and the limits of the grid connection."""

    strategy: Strategy = DEFAULT_STRATEGY
    training_days: int = Settings.training_days
    peak_percentile: float | None = None
    import_limit_kw: float | None = None
    export_limit_kw: float | None = None
    import_limit_entity: str | None = None
    export_limit_entity: str | None = None
    """Each shows a power. The lower of that and the fixed limit holds."""
    dimming_entity: str | None = None
    """On while the grid operator dims the devices, which may then take `dimmed_kw` together."""
    dimmed_kw: float = 4.2

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """Read what `as_dict` wrote; what is left out takes its default."""
        read = cls(**stored)
        # Number selectors give floats.
        return replace(
            read, strategy=Strategy(read.strategy), training_days=round(read.training_days)
        )

    def as_dict(self) -> dict[str, Any]:
        """Return the options as JSON types, without the moving limits that are not used."""
        values = asdict(self) | {"strategy": self.strategy.value}
        unused = [name for name in _MOVING_LIMITS if values[name] == getattr(PlanningOptions, name)]
        return {name: value for name, value in values.items() if name not in unused}

    @property
    def grid(self) -> Grid:
        """The connection. An export limit of 0 is a limit; only None is none."""
        limits = (self.import_limit_kw, self.export_limit_kw)
        imported, exported = (math.inf if limit is None else limit for limit in limits)
        return Grid(imported, exported)


@dataclass(frozen=True)
class EntrySettings:
    """All that the user has set for one home. Impossible values raise ValueError."""

    source: SourceConfig
    tariff: Tariff
    home: HomeConfig
    control: ControlConfig
    battery_options: BatteryOptions
    planning: PlanningOptions
    further: tuple[BatterySetup, ...] = ()
    loads: Mapping[str, LoadConfig] = field(default_factory=dict)
    """By the id of each one's subentry."""
    peaks: PeakConfig = field(default_factory=PeakConfig)
    solar: SolarConfig = field(default_factory=SolarConfig)
    weather: WeatherConfig = field(default_factory=WeatherConfig)
    batteries: tuple[BatterySetup, ...] = field(init=False)
    """A home without a battery has one that holds nothing, and is only advised on."""
    battery: Battery = field(init=False)
    """All of them as one."""
    grid: Grid = field(init=False)

    def __post_init__(self) -> None:
        shared = {name: getattr(self.battery_options, name) for name in SHARED_OPTIONS}
        batteries = (
            BatterySetup(None, "", self.home, self.control, self.battery_options),
            *(replace(it, options=replace(it.options, **shared)) for it in self.further),
        )
        object.__setattr__(self, "batteries", batteries)
        object.__setattr__(self, "battery", pooled([it.battery for it in batteries]))
        grid = replace(
            self.planning.grid,
            inverter_limit_kw=self.solar.inverter_limit_kw or math.inf,
            export_solar_only=self.solar.export_solar_only,
            peak_charges=self.peaks.charges,
        )
        object.__setattr__(self, "grid", grid)

    @classmethod
    def from_entry(cls, entry: ConfigEntry) -> Self:
        """Read a config entry; what is left out takes its default."""
        return cls(
            source=SourceConfig.from_dict(entry.data["source"]),
            tariff=Tariff.from_dict(entry.options.get("tariff", {})),
            home=HomeConfig.from_dict(entry.data["home"]),
            control=ControlConfig.from_dict(entry.data.get("control", {})),
            battery_options=BatteryOptions(**entry.options["battery"])
            if has_battery(entry)
            else NO_BATTERY_OPTIONS,
            planning=PlanningOptions.from_dict(entry.options.get("planning", {})),
            further=tuple(map(BatterySetup.from_subentry, battery_subentries(entry))),
            peaks=PeakConfig.from_dict(entry.options.get("peaks", {})),
            solar=SolarConfig.from_dict(entry.options.get("solar", {})),
            weather=WeatherConfig(**entry.options.get("weather", {})),
            loads={
                key: config_of(it)
                for key, it in entry.subentries.items()
                if it.subentry_type in CONFIGS
            },
        )

    def as_options(self) -> dict[str, Any]:
        """Return the config entry's options."""
        return {
            "tariff": self.tariff.as_dict(),
            **({"battery": asdict(self.battery_options)} if self.has_battery else {}),
            "planning": self.planning.as_dict(),
            **({"peaks": self.peaks.as_dict()} if self.peaks != PeakConfig() else {}),
            **({"solar": self.solar.as_dict()} if self.solar != SolarConfig() else {}),
            **({"weather": asdict(self.weather)} if self.weather != WeatherConfig() else {}),
        }

    @property
    def has_battery(self) -> bool:
        """Whether the home has a battery, or loads alone."""
        return self.battery is not NO_BATTERY

    @property
    def drives(self) -> bool:
        """Whether there is a battery, a load or a solar limit for Control to send commands to."""
        limits_solar = self.solar.method is not LimitMethod.ADVICE
        return bool(self.loads) or limits_solar or not self.control.advice_only

    @property
    def strategy(self) -> Strategy:
        """The price model in use."""
        return self.planning.strategy

    @property
    def training_days(self) -> int:
        """How many days the models learn from."""
        return self.planning.training_days

    @property
    def peak_percentile(self) -> float | None:
        """Where peak hours are split from the others; None is the mean."""
        return self.planning.peak_percentile

    def with_reserve(self, percent: float) -> Self:
        """Return the same settings with another reserve."""
        return replace(self, battery_options=replace(self.battery_options, reserve_percent=percent))

    def with_strategy(self, strategy: Strategy) -> Self:
        """Return the same settings with another strategy."""
        return replace(self, planning=replace(self.planning, strategy=strategy))
