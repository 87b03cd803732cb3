"""Names shared by the whole integration."""

from typing import Final

DOMAIN: Final = "dynamic_storage"
EVENT_DECISION: Final = f"{DOMAIN}_decision"
