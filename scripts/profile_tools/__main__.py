"""The command line of scripts/profiles."""

import argparse
import sys
from pathlib import Path

import homeassistant

from custom_components.dynamic_storage.control.profiles import FOLDER
from custom_components.dynamic_storage.control.profiles.model import Profile, Source
from custom_components.dynamic_storage.control.profiles.reader import ProfileError, read_profiles

from .check import SourceCheck
from .table import CORE, with_table

PAGE = Path(__file__).parents[2] / "docs" / "batteries.md"


def checkout_of(source: Source, folders: list[Path]) -> Path | None:
    """Return the folder that is named like the repository. Core defaults to the installed one."""
    name = source.repository.partition("/")[2].lower()
    for folder in folders:
        for candidate in (folder.resolve(), *sorted(folder.iterdir())):
            if candidate.is_dir() and candidate.name.lower() == name:
                return candidate
    return Path(homeassistant.__path__[0]).parent if source.repository == CORE else None


def check(profile: Profile, folders: list[Path]) -> dict[str, bool] | None:
    """Return each claim and whether it holds, or None if a checkout is missing."""
    paths, findings = [], {}
    for source in profile.sources:
        if not (checkout := checkout_of(source, folders)):
            return None
        for pattern in source.files:
            paths += (found := sorted(checkout.glob(pattern)))
            if not found:
                findings[f"file {checkout / pattern}"] = False
    return findings | SourceCheck(profile, paths).findings()


def report(profiles: list[Profile], folders: list[Path], *, skip: bool) -> bool:
    """Print a line for each profile and each claim that fails. Return whether all is well."""
    well = True
    for profile in profiles:
        if (findings := check(profile, folders)) is None:
            wanted = " and ".join(source.repository for source in profile.sources)
            print(f"{profile.id}: not checked, for want of a checkout of {wanted}")
            well &= skip
            continue
        print(f"{profile.id}: {sum(findings.values())} of {len(findings)} found")
        for claim in (claim for claim, holds in findings.items() if not holds):
            print(f"  not in the source: {claim}")
            well = False
    return well


def main(arguments: list[str] | None = None) -> int:
    """Run a command, and return the exit status."""
    parser = argparse.ArgumentParser(prog="scripts/profiles")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("table", help="write the table of brands in docs/batteries.md")
    checking = commands.add_parser("check", help="hold the profiles to their integrations' source")
    checking.add_argument(
        "folders",
        nargs="*",
        type=Path,
        metavar="FOLDER",
        help="a checkout, named like its repository, or a folder of such checkouts",
    )
    checking.add_argument("--only", metavar="NAME", help="the profile's file name, without .yaml")
    given = parser.parse_args(arguments)
    only = getattr(given, "only", None)
    try:
        paths = [FOLDER / f"{only}.yaml"] if only else sorted(FOLDER.glob("*.yaml"))
        profiles = [profile for path in paths for profile in read_profiles(path)]
        if given.command == "table":
            PAGE.write_text(
                with_table(PAGE.read_text(encoding="utf-8"), profiles), encoding="utf-8"
            )
            return 0
        return 0 if report(profiles, given.folders, skip=not only) else 1
    except (ProfileError, OSError, SyntaxError) as error:
        parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    sys.exit(main())
