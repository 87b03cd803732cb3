"""Run the command line as `python -m dynamic_storage`."""

import sys

from .cli import main

sys.exit(main())
