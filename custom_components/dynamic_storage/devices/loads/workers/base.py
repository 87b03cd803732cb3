"""What the workers of both kinds of load share."""

from ....control.drivers.actions import Sequences
from ....control.surroundings import Surroundings
from ....control.verdict import Testimony, Verdict, Witness
from ....control.worker import Worker
from ..command import FREE, LoadCommand, LoadPacing
from ..config import LoadConfig
from ..sensors import Sensors

# A car takes a minute or two to wake up, and an appliance to report that it runs.
STARTING_SECONDS = 3 * 60
DONE = Verdict(agreeing=frozenset({Witness.ENTITIES}))


class LoadWorker[C: LoadConfig](Worker[LoadCommand]):
    """Hears two witnesses: the entities that it wrote to, and the load's own sensors."""

    def __init__(self, around: Surroundings, name: str, config: C, sensors: Sensors) -> None:
        super().__init__(around, name, FREE)
        self._config, self._sensors = config, sensors
        self._writer.needs_originals = True
        self._sequences = Sequences(self._writer)
        self._entities, self._device = Testimony(), Testimony()
        self._since = 0.0

    @property
    def _targets(self) -> set[str]:
        return self._sequences.entity_ids

    @property
    def _pacing(self) -> LoadPacing:
        return LoadPacing()

    def _on_sending(self, command: LoadCommand, now: float) -> None:
        self._since = now
        self._entities.restart()
        self._device.restart()

    def _on_delivered(self, now: float) -> None:
        self._since = now
