from __future__ import annotations

from typing import Any

import pytest
from support import TEXT, Case

from kitcodecs import Compressor, DataError, Decompressor, compress


def pieces(data: bytes, size: int) -> list[bytes]:
    return [data[start : start + size] for start in range(0, len(data), size)]


@pytest.mark.parametrize(("length", "piece"), [(0, 1), (900, 1), (len(TEXT), 7001)])
def test_splitting_changes_nothing(case: Case, length: int, piece: int) -> None:
    data, compressor = TEXT[:length], Compressor(case.format, **case.options)
    packed = b"".join(map(compressor.compress, pieces(data, piece))) + compressor.flush()
    assert packed == case.compress(data)
    decompressor = case.decompressor()
    assert (
        b"".join(map(decompressor.decompress, pieces(packed, piece))) + decompressor.flush() == data
    )
    assert decompressor.eof
    with pytest.raises(ValueError, match="flushed"):
        compressor.compress(b"a")


def test_max_length_bounds_each_result(case: Case) -> None:
    decompressor, waiting, results = case.decompressor(), pieces(case.compress(TEXT), 50_000), []
    while not decompressor.eof:
        if not decompressor.needs_input:
            results.append(decompressor.decompress(b"", 1000))
        elif waiting:
            results.append(decompressor.decompress(waiting.pop(0), max_length=1000))
        else:
            results.append(decompressor.flush(1000))
    assert max(map(len, results)) == 1000
    assert b"".join(results) == TEXT


@pytest.mark.parametrize("format", ["kit", "pack", "zap", "gif", "tiff", "pdf"])
@pytest.mark.parametrize("rest", [b"", b"\n", TEXT], ids=len)
def test_an_end_mark_sets_eof_and_leaves_the_rest(format: Any, rest: bytes) -> None:
    decompressor = Decompressor(format)
    assert decompressor.decompress(compress(TEXT, format) + rest) == TEXT
    assert (decompressor.eof, decompressor.needs_input) == (True, False)
    assert decompressor.unused_data == rest
    with pytest.raises(EOFError):
        decompressor.decompress(b"more")


def test_huf_waits_for_all_its_input_to_find_the_tie_rule() -> None:
    decompressor = Decompressor("huf")
    results = map(decompressor.decompress, pieces(compress(TEXT, "huf", ties="heap"), 999))
    assert b"".join(results) + decompressor.flush() == TEXT


def test_output_comes_before_the_input_ends() -> None:
    decompressor = Decompressor()
    assert decompressor.decompress(compress(b"abc", "Z")) == b"abc"
    assert (decompressor.eof, decompressor.needs_input) == (False, True)


def test_the_callers_buffer_may_be_reused() -> None:
    buffer, decompressor = bytearray(compress(TEXT, "Z")), Decompressor()
    assert decompressor.decompress(buffer, 0) == b""
    buffer.clear()
    assert decompressor.flush() == TEXT


def test_an_error_comes_after_what_was_asked_for_and_stays() -> None:
    decompressor = Decompressor(max_output=10)
    assert decompressor.decompress(compress(TEXT, "Z"), 10) == TEXT[:10]
    for _ in range(2):
        with pytest.raises(DataError, match="limit"):
            decompressor.decompress(b"")


def test_an_error_is_not_put_off_without_max_length() -> None:
    with pytest.raises(DataError, match="is not defined"):
        Decompressor().decompress(compress(b"abcdefgh", "Z") + b"\xff" * 9)
