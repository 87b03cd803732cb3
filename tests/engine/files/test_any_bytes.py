"""Any bytes give records that hold together, or a FileError."""

import io
import os
import re
import threading
import warnings
import zipfile

import numpy as np
import pytest
from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st

from custom_components.dynamic_storage.engine.files.options import FileError, ReadOptions, Role
from custom_components.dynamic_storage.engine.files.reader import read_files

from .home import Home
from .test_layouts import LAYOUTS

HOME = Home()
SAMPLES = [write(Home(zone, max(minutes, 30))) for write, zone, minutes, _ in LAYOUTS.values()]
TEXTS = [sample.encode() for sample in (*SAMPLES, HOME.meter()) if isinstance(sample, str)]
BOOKS = [sample for sample in SAMPLES if isinstance(sample, bytes)]
PIECES = st.sampled_from(
    [
        *(b"", b",", b";", b"\n", b'"', b"\0", b"\xff", b"-", b".", b":", b"0", b"24", b"99"),
        *(b"1e999", b"-1e11", b"nan", b"kWh", b"Export", b"price", b"2199-12-31", b"1971-01-01"),
        *(b"25:00", b"+14:00", b"300", b"200", "²".encode(), "٣".encode(), b"9" * 5000),
    ]
) | st.binary(max_size=6)
OPTIONS = st.builds(
    ReadOptions,
    timezone=st.sampled_from([HOME.zone, HOME.zone, None]),
    units=st.sampled_from([{}, {}, {Role.LOAD: "kwh"}, {Role.LOAD: "meter-wh"}, {Role.LOAD: "w"}]),
    skip_bad_rows=st.booleans(),
    stamps=st.sampled_from([None, None, "end"]),
)
SEEDED = settings(
    max_examples=int(os.environ.get("FILE_EXAMPLES", "120")),
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)


@st.composite
def damaged(draw, content):
    """Cut a file short, and put other things in the place of some of its words or lines."""
    lines = content.splitlines(keepends=True)
    content = b"".join(lines[: draw(st.sampled_from([1, 2, 3, 4, 9, 30, None, None]))])
    for _ in range(draw(st.integers(0, 4))):
        parts = re.split(draw(st.sampled_from([rb"(\W)", rb'([,;\n<>"])', rb"(\n)"])), content)
        at = draw(st.integers(0, min(len(parts) - 1, draw(st.sampled_from([30, 200, 9999])))))
        piece = draw(PIECES | st.sampled_from(parts[:200]))
        content = b"".join([*parts[:at], piece, *parts[at + 1 :]])
        if len(parts[at]) > 1 and len(piece) < 20 and draw(st.integers(0, 3)) == 0:
            content = content.replace(parts[at], piece)
    return content


@st.composite
def damaged_inside(draw):
    book, content = zipfile.ZipFile(io.BytesIO(draw(st.sampled_from(BOOKS)))), io.BytesIO()
    victim = draw(st.sampled_from([name for name in book.namelist() if "theme" not in name]))
    with zipfile.ZipFile(content, "w") as copy:
        for name in book.namelist():
            copy.writestr(
                name, draw(damaged(book.read(name))) if name == victim else book.read(name)
            )
    return content.getvalue()


def check(folder, content, options):
    (folder / "a").write_bytes(content)
    (folder / "b").write_text(HOME.prices())
    try:
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            records, summary = read_files(folder / "a", folder / "b", options=options)
    except FileError as error:
        refusal = str(error)
    else:
        assert (records.start < records.end).all()
        assert (records.end[:-1] <= records.start[1:]).all()
        assert np.isfinite([records.price, records.load_kwh, records.pv_kwh]).all()
        assert min(records.load_kwh.min(), records.pv_kwh.min()) >= -1e-6
        assert summary.slots == len(records) > 0
        return
    assert re.search(r"/[ab]\b|no values for|no slot has|check their years", refusal)


@pytest.mark.parametrize(
    ("contents", "share"),
    [
        (st.binary(max_size=200) | st.lists(PIECES, max_size=40).map(b"".join), 1),
        (st.sampled_from(TEXTS).flatmap(damaged), 3),
        (st.sampled_from(BOOKS).flatmap(damaged) | damaged_inside(), 0.3),
    ],
    ids=["noise", "damaged text", "damaged workbook"],
)
def test_any_bytes_give_a_result_or_a_clear_error(tmp_path, contents, share):
    @seed(20260113)
    @settings(SEEDED, max_examples=int(SEEDED.max_examples * share))
    @given(contents, OPTIONS)
    def holds(content, options):
        check(tmp_path, content, options)

    holds()


def test_a_pipe_is_read_like_a_file(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    (tmp_path / "prices").write_text(HOME.prices())
    writer = threading.Thread(target=pipe.write_text, args=[HOME.meter()])
    writer.start()
    records, _ = read_files(pipe, tmp_path / "prices")
    writer.join()
    assert records.load_kwh == pytest.approx([slot.house for slot in HOME])
