from __future__ import annotations

import array
import mmap
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from support import ROOT, TEXT, Case, command

import kitcodecs
from kitcodecs import DataError, TruncatedError, compress, decompress, decompress_into


@pytest.mark.parametrize("size", [0, 1, 2, 1000, len(TEXT)])
def test_every_format_restores_its_input(case: Case, size: int) -> None:
    restored = case.decompress(case.compress(TEXT[:size]))
    assert type(restored) is bytes
    assert restored == TEXT[:size]


@pytest.mark.parametrize(
    ("format", "options", "flags"),
    [
        ("kit", {}, "compress"),
        ("kit", {"codec": "huff", "element": 4}, "compress --codec huff --element 4"),
        ("kit", {"codec": "lzw", "fast": True, "threads": 0}, "compress --codec lzw --fast"),
        ("Z", {"bits": 12}, "compress --format Z --bits 12"),
        ("Z", {"best": True}, "compress --format Z --best"),
        ("pack", {}, "compress --format pack"),
        ("gif", {"min_code_size": 7}, "lzw compress - - --format gif --min-code-size 7"),
        ("pdf", {"early_change": 0}, "lzw compress - - --format pdf --early-change 0"),
        ("codes", {"table_size": 512}, "lzw compress - - --table-size 512"),
        (
            "codes",
            {"first_code": 1, "controls": True},
            "lzw compress - - --first-code 1 --controls",
        ),
        ("huf", {"ties": "heap"}, "huff compress - - --format huf --ties heap"),
    ],
)
def test_options_are_the_commands(format: Any, options: dict[str, Any], flags: str) -> None:
    for data in TEXT[:50_000], TEXT:
        packed = compress(data, format, **options)
        assert packed == command(*flags.split(), input=data)
        assert decompress(packed, format, **options) == data


def test_a_table_may_be_text_bytes_or_a_path() -> None:
    table = "97 0\n98 10\n99 110000000\n"
    Path("t.hi").write_text(table)
    for given in table, table.encode("utf-16"), Path("t.hi"):
        assert compress(b"abba", "hc", table=given) == bytes([0b0_10_10_0_11])
        assert decompress(bytes([0b0_10_10_0_11]), table=given) == b"abba"


def test_released_files_open() -> None:
    files = list((ROOT / "codecs/tests/golden").glob("v1-*.kit"))
    assert files
    for path in files:
        plain = command("-d", input=path.read_bytes())
        assert decompress(path.read_bytes()) == plain
        with kitcodecs.open(path) as file:
            assert file.read() == plain


def test_any_buffer_is_taken_in_c_order() -> None:
    grid = np.arange(6000, dtype=">f4").reshape(60, 100)
    arrays = [grid, grid.T, grid[::2, 1::3], grid[:0], np.float32(1.5), grid.astype("M8[s]")]
    for given in [*arrays, np.ones(9, [("Offset", "i2"), ("b", "c16")]), array.array("i", [1, 2])]:
        assert decompress(compress(given)) == given.tobytes()
    with mmap.mmap(-1, 100) as mapped:
        assert decompress(bytearray(compress(mapped))) == bytes(100)


@pytest.mark.parametrize("wrong", ["text", 5, None, np.array([object()])])
def test_what_is_no_data_is_refused(wrong: Any) -> None:
    with pytest.raises(TypeError):
        compress(wrong)


def test_decoding_into_a_buffer(case: Case) -> None:
    packed, out = case.compress(TEXT), np.zeros((3, 25_001), np.float32)
    assert decompress_into(packed, out, case.format, **case.options) == len(TEXT)
    assert out.tobytes()[: len(TEXT)] == TEXT
    for more in {}, {"offset": 1}:
        with pytest.raises(DataError, match="does not fit in 99 bytes"):
            decompress_into(packed, bytearray(99), case.format, **case.options, **more)


def test_an_output_buffer_must_be_writable_contiguous_and_apart() -> None:
    packed = bytearray(compress(b"abc"))
    for wrong in bytes(9), np.zeros((4, 4)).T, np.array([None] * 9):
        with pytest.raises(TypeError):
            decompress_into(packed, wrong)
    with pytest.raises(ValueError, match="overlaps"):
        decompress_into(packed, memoryview(packed)[5:])


def test_size_stops_decoding_and_fewer_is_an_error(case: Case) -> None:
    packed = case.compress(TEXT[:5000])
    for size in 0, 1, 777, 5000:
        assert case.decompress(packed, size=size) == TEXT[:size]
    for size in 5001, 10**15:
        with pytest.raises(TruncatedError, match=f"holds 5000 bytes, but should hold {size}"):
            case.decompress(packed, size=size)


def test_offset_and_length_choose_a_part(case: Case) -> None:
    packed = case.compress(TEXT)
    assert case.decompress(packed, offset=200_000, length=9) == TEXT[200_000:200_009]
    assert case.decompress(packed, offset=299_990) == TEXT[299_990:]
    assert case.decompress(packed, length=400_000) == TEXT
    assert case.decompress(packed, offset=400_000) == b""


def test_salvage_reads_past_damage_and_says_so() -> None:
    damaged = bytearray(compress(TEXT, codec="huff"))
    damaged[:1000] = bytes(1000)
    with pytest.warns(kitcodecs.DataWarning, match="lost, and written as zeros"):
        assert decompress(damaged, salvage=True)[200_000:] == TEXT[200_000:]
    with pytest.raises(DataError, match="lost"):
        decompress(damaged, salvage=True, strict=True)


@pytest.mark.parametrize("format", ["kit", "Z"])
def test_large_results_are_whole_bytes_objects(format: Any) -> None:
    weights = np.random.default_rng(1).normal(size=2 << 20).astype(np.float32).tobytes()
    for data in weights, bytes(70 << 20) + TEXT:
        packed = compress(data, format, threads=2)
        restored = decompress(packed, threads=2)
        assert restored == data
        assert hash(restored) == hash(data)
        assert sys.getsizeof(packed) == sys.getsizeof(b"") + len(packed)
        out = bytearray(len(data))
        assert decompress_into(packed, out) == len(data)
        assert out == data


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"format": "z"}, ValueError, "format must be one of kit, .*, not 'z'"),
        ({"level": 3}, TypeError, "unexpected keyword argument 'level'"),
        ({"bits": 12}, ValueError, 'bits goes with format="Z" only'),
        ({"format": "Z", "bits": 17}, ValueError, "must be from 9 to 16, not 17"),
        ({"format": "Z", "bits": "9"}, TypeError, "bits: "),
        ({"threads": -1}, ValueError, "threads is out of range: -1"),
        ({"element": 3}, ValueError, "element must be one of auto, 1, 2, 4, 8"),
        ({"fast": True, "best": True}, ValueError, "exclude each other"),
        ({"format": "hc"}, ValueError, "needs a table"),
        ({"format": "codes", "alphabet": "aa"}, ValueError, "twice"),
    ],
)
def test_a_wrong_option_is_no_data_error(options: Any, error: Any, message: str) -> None:
    with pytest.raises(error, match=message) as caught:
        compress(b"a", **options)
    assert caught.type is error


@pytest.mark.parametrize("format", ["kit", "Z"])
def test_element_is_ignored_with_lzw(format: Any) -> None:
    alone = kitcodecs.compress(TEXT, format, codec="lzw")
    assert kitcodecs.compress(TEXT, format, codec="lzw", element=4) == alone
