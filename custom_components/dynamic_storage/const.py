"""Names shared by the whole integration."""

import logging
from typing import Final

DOMAIN: Final = "dynamic_storage"
EVENT_DECISION: Final = f"{DOMAIN}_decision"
LOGGER: Final = logging.getLogger(__package__)
