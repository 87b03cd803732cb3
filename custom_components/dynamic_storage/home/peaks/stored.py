"""The month's record and the running interval as they are kept."""

from dataclasses import dataclass, field

from ...engine.encoding import Versioned
from ...support.packing import Packed
from .meter import StoredMeter
from .own_peaks import StoredOwnPeaks
from .registers import StoredRegister


@dataclass(frozen=True)
class StoredPeaks(Versioned):
    """All that a restart needs of the peaks."""

    seconds: int
    complete_until: int
    imported: Packed
    meter: StoredMeter
    registers: dict[str, StoredRegister]
    own_peaks: StoredOwnPeaks
    doubted: list[int] = field(default_factory=list)
