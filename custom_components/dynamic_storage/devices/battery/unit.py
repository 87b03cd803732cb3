"""One battery, with all that is known of it."""

from ...engine.battery import Battery, Mode
from ...home.readings import HomeReading, Readings, Sample
from .conduct import Conduct
from .config import BatterySetup
from .controller import Controller
from .learning import Learning


class Unit:
    """One battery."""

    def __init__(self, setup: BatterySetup, controller: Controller) -> None:
        self.setup = setup
        self.controller = controller
        self.readings = Readings()
        self.learning = Learning(setup.sensors, setup.battery)
        self.conduct = Conduct(controller)
        self.sample = Sample()
        """As its sensors show it, under the load that the other batteries leave to it."""
        self.reading = HomeReading(None, "unavailable", None, False)

    @property
    def battery(self) -> Battery:
        """Its figures."""
        return self.setup.battery

    @property
    def told(self) -> tuple[Mode | None, float]:
        """The mode and the power that it was given, unless its entities keep showing another."""
        controller, command = self.controller, self.controller.command
        if command and controller.read_back is False and controller.sending.attempts(command.mode):
            command = None
        return (command.mode, command.power_kw) if command else (None, 0.0)
