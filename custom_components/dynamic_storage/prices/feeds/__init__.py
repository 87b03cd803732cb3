"""Services that are asked for prices directly."""

from ..config import SourceKind
from .aeso import Aeso
from .amber import Amber
from .awattar import Awattar
from .base import Feed
from .comed import ComEd
from .energy_charts import EnergyCharts
from .octopus import Octopus

FEEDS: dict[SourceKind, type[Feed]] = {
    SourceKind.COMED: ComEd,
    SourceKind.OCTOPUS: Octopus,
    SourceKind.ENERGY_CHARTS: EnergyCharts,
    SourceKind.AWATTAR: Awattar,
    SourceKind.AMBER: Amber,
    SourceKind.AESO: Aeso,
}
