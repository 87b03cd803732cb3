import logging
from pathlib import Path

import pytest
from hypothesis import settings

import custom_components  # noqa: F401  Otherwise the pytest plugin's package of that name wins.

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

# These need the real integrations, which scripts/brands installs.
collect_ignore = ["brands"]

REAL_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture
def real_data():
    """The folder of real prices and homes, which may not be redistributed."""
    if not REAL_DATA.is_dir():
        pytest.skip("needs the real prices and homes in ../shared/data")
    return REAL_DATA


@pytest.fixture(autouse=True, scope="session")
def _no_sql_in_the_log():
    """Home Assistant's plugin logs every query, which is slow."""
    logging.getLogger("sqlalchemy.engine").setLevel(logging.WARNING)
