"""The engine's public names. They keep their arguments and results; all others are internal."""

from .backtest import Trace, backtest
from .battery import Battery, Grid, Mode
from .bill.charges import PeakCharge
from .clock import Clock
from .comparison import Comparison, compare
from .decision import Decision, decide
from .files.options import FileError, ReadOptions, Role, Source
from .files.reader import read_records
from .hindsight.optimum import Hindsight, optimise
from .inputs import Goal, Moment, Settings, Snapshot, Strategy
from .loads.sessions import Session
from .model import Model, NotEnoughHistoryError, fit
from .plan import Plan, make_plan
from .reasons import Reason
from .records import Records
from .series import Series
from .sizing import Sizing, size_battery

__all__ = [
    "Battery",
    "Clock",
    "Comparison",
    "Decision",
    "FileError",
    "Goal",
    "Grid",
    "Hindsight",
    "Mode",
    "Model",
    "Moment",
    "NotEnoughHistoryError",
    "PeakCharge",
    "Plan",
    "ReadOptions",
    "Reason",
    "Records",
    "Role",
    "Series",
    "Session",
    "Settings",
    "Sizing",
    "Snapshot",
    "Source",
    "Strategy",
    "Trace",
    "backtest",
    "compare",
    "decide",
    "fit",
    "make_plan",
    "optimise",
    "read_records",
    "size_battery",
]
