"""Repeat the decision in a diagnostics download: python -m tests.integration.replay FILE.

The first release told its users to run this. `dynamic-storage replay` does the same.
"""

import sys

from custom_components.dynamic_storage.engine.cli import main

if __name__ == "__main__":
    sys.exit(main(["replay", *sys.argv[1:]]))
