"""The home: battery level, load, solar and car, live and from the recorder."""

from .home import Flows, Home
from .readings import HomeReading

__all__ = ["Flows", "Home", "HomeReading"]
