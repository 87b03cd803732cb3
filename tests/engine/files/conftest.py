import pytest

from custom_components.dynamic_storage.engine.files.options import ReadOptions, Source
from custom_components.dynamic_storage.engine.files.reader import read_records


@pytest.fixture
def notes():
    return []


@pytest.fixture
def read(tmp_path, notes):
    """Read texts as files a.csv, b.csv...; a pair is a text and the role to take from it."""

    def read(*contents, **options):
        sources = []
        for name, content in zip("abcd", contents, strict=False):
            content, role = content if isinstance(content, tuple) else (content, None)
            path = tmp_path / f"{name}.csv"
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
            sources.append(Source(path, role))
        return read_records(*sources, options=ReadOptions(note=notes.append, **options))

    return read


@pytest.fixture
def read_meter(read):
    """Read a home's download beside its prices, in its zone."""
    return lambda home, content, **options: read(
        content, home.prices(), timezone=home.zone, **options
    )
