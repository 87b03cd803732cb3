"""The supported batteries: one data file for each integration, in this folder."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Final

from .model import Profile
from .reader import ProfileError, read_profiles

_LOGGER = logging.getLogger(__name__)

FOLDER: Final = Path(__file__).parent


def load_profiles(folder: Path) -> dict[str, Profile]:
    """Return the profiles by id. A file that is wrong is left out, so that the others work."""
    profiles: dict[str, Profile] = {}
    for path in sorted(folder.glob("*.yaml")):
        try:
            profiles |= {profile.id: profile for profile in read_profiles(path)}
        except ProfileError as error:
            _LOGGER.error("A battery profile is left out: %s", error)
    return profiles


# Home Assistant imports an integration outside the event loop, so the files can be read here.
PROFILES: Final[Mapping[str, Profile]] = load_profiles(FOLDER)
