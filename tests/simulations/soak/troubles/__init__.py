"""All that goes wrong, and all that the owner does. A file here adds more."""

from ..plugins import import_all
from .trouble import TROUBLES, schedule

__all__ = ["TROUBLES", "schedule"]

import_all(__name__)
