"""The kinds of simulated device. A file here with a subclass of `Device` adds one."""

from ..plugins import import_all
from .device import KINDS

__all__ = ["KINDS"]

import_all(__name__)
