"""See the integration set up and decide in a Home Assistant that has nothing else."""

import argparse
import subprocess
import sys
from pathlib import Path

from .check import check_control, check_log, prepare_check
from .client import SandboxError
from .entry import set_up_entry
from .instance import Instance, free_port
from .prices import GeneratedMarket
from .stage import run, staged


def has_scipy(python: str) -> bool:
    """Return whether that interpreter has the one requirement that Home Assistant lacks."""
    return subprocess.run([python, "-c", "import scipy"], capture_output=True).returncode == 0


async def check_release(instance: Instance) -> None:
    """Raise SandboxError unless the integration installs its requirements and takes control."""
    async with staged(instance, GeneratedMarket()) as stage:
        await prepare_check(stage)
        entry = await set_up_entry(stage)
        await entry.take_control()
        await check_control(entry)
        version = (await stage.client.get("config"))["version"]
    check_log(instance)
    if not has_scipy(instance.python):
        raise SandboxError("Home Assistant did not install scipy.")
    print(f"The release works in a new Home Assistant {version}.")


def main() -> int:
    """Return the exit code."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a configuration with only custom_components")
    parser.add_argument("python", help="the interpreter of a new Home Assistant")
    arguments = parser.parse_args()
    if has_scipy(arguments.python):
        parser.error("that Home Assistant is not new: it has scipy already")
    instance = Instance(arguments.folder, free_port(), arguments.python, installs_requirements=True)
    return int(not run(check_release(instance)))


if __name__ == "__main__":
    sys.exit(main())
