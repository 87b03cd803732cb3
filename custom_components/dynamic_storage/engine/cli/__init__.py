"""The `dynamic-storage` command."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence

from .console import say


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return 0, or 2 for input that cannot be used."""
    # Each further thread reserves 80 MB when numpy and scipy load, and nothing here needs one.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from .arguments import build_parser

    arguments = build_parser().parse_args(argv)
    try:
        # Imported late, so that --help and mistyped flags need not wait for scipy.
        from .commands import run

        run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        # Otherwise Python complains once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, OSError) as error:
        say(f"error: {error}")
        return 2
    except MemoryError:
        say("error: out of memory; try a shorter file")
        return 1
    except KeyboardInterrupt:
        say("interrupted")
        return 130
    except Exception as error:
        say(f"error: {error!r}. This is a fault in the program; please report it.")
        return 1
    return 0
