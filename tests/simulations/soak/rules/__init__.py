"""The rules that always hold. A file here with a subclass of `Rule` adds one."""

from ..plugins import import_all
from .rule import RULES

__all__ = ["RULES"]

import_all(__name__)
