from __future__ import annotations

import contextlib
import io
import pickle
import random
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest
from support import TEXT, Case

import kitcodecs
from kitcodecs import DataError, DataWarning, TruncatedError, compress, decompress

Way = Callable[..., bytes]


def into_a_buffer(case: Case, packed: bytes, **more: Any) -> bytes:
    out = bytearray(1 << 20)
    return bytes(out[: kitcodecs.decompress_into(packed, out, case.format, **case.options, **more)])


def as_a_file(case: Case, packed: bytes, **more: Any) -> bytes:
    return case.open(io.BytesIO(packed), **more).read()


def by_lines(case: Case, packed: bytes, **more: Any) -> bytes:
    return b"".join(case.open(io.BytesIO(packed), **more))


def in_pieces(case: Case, packed: bytes, **more: Any) -> bytes:
    decompressor = case.decompressor(**more)
    return decompressor.decompress(packed) + decompressor.flush()


@pytest.fixture(params=[Case.decompress, into_a_buffer, as_a_file, by_lines, in_pieces])
def way(request: pytest.FixtureRequest) -> Way:
    """Each way to decode in turn."""
    return request.param


def test_the_exceptions_are_the_usual_kinds_and_can_cross_processes() -> None:
    error = pickle.loads(pickle.dumps(TruncatedError("cut")))
    assert type(error) is TruncatedError
    assert all(isinstance(error, kind) for kind in [DataError, ValueError, EOFError])


def test_max_output_works_everywhere(case: Case, way: Way) -> None:
    packed = case.compress(TEXT)
    assert way(case, packed, max_output=len(TEXT)) == TEXT
    with pytest.raises(DataError, match="the output is larger than the limit of 299999 bytes"):
        way(case, packed, max_output=len(TEXT) - 1)


def test_max_output_bounds_a_size_or_a_part(case: Case) -> None:
    for more in {"size": 2000}, {"length": 2000}, {"offset": 5}:
        with pytest.raises(DataError, match="limit of 1000 bytes"):
            case.decompress(case.compress(TEXT), max_output=1000, **more)


@pytest.mark.parametrize("format", ["kit", "pack", "zap", "huf"])
def test_a_cut_stream_is_an_eof_error(format: str, way: Way) -> None:
    case = Case(format, {})
    packed = case.compress(TEXT)
    for length in 2, len(packed) // 2, len(packed) - 2:
        with pytest.raises(TruncatedError):
            way(case, packed[:length])


@pytest.mark.parametrize("format", ["Z", "gif", "tiff", "pdf"])
def test_a_likely_cut_warns_and_strict_raises(format: str, way: Way) -> None:
    case = Case(format, {})
    cut = case.compress(bytes(range(200, 255)))[:4]
    with pytest.warns(DataWarning, match="truncated") as caught:
        restored = way(case, cut)
    assert [Path(warning.filename).parent for warning in caught] == [Path(__file__).parent]
    assert way(case, cut, quiet=True) == restored
    with pytest.raises(TruncatedError, match="truncated"):
        way(case, cut, strict=True)


def test_damage_has_the_librarys_message_and_is_no_eof_error(way: Way) -> None:
    damaged = bytearray(compress(TEXT))
    damaged[5000] ^= 1
    with pytest.raises(DataError, match=r"^block 1 at byte \d+ ") as caught:
        way(Case("kit", {}), bytes(damaged))
    assert caught.type is DataError


def test_no_damage_raises_anything_else(case: Case, way: Way) -> None:
    generator, packed = random.Random(2), case.compress(TEXT[:600])
    outcomes = set()
    for _ in range(150):
        damaged = bytearray(packed[: generator.choice([len(packed), generator.randint(1, 99)])])
        damaged[generator.randrange(len(damaged))] = generator.randrange(256)
        outcome = None
        with contextlib.suppress(DataError):
            outcome = way(case, bytes(damaged), quiet=True, max_output=1 << 20)
        outcomes.add(outcome)
    assert outcomes - {TEXT[:600]}


def test_a_byte_without_a_code_is_a_data_error() -> None:
    with pytest.raises(DataError, match="byte 0x63 at offset 2 has no code"):
        compress(b"abc", "codes", alphabet="ab")
    assert compress(b"ab", "codes", alphabet="ab") == b"0 1 "


@pytest.mark.parametrize("format", ["kit", "Z", "pack", "zap"])
def test_a_magic_number_is_enough(format: Any, way: Way) -> None:
    assert way(Case(None, {}), compress(TEXT, format)) == TEXT


@pytest.mark.parametrize("format", ["huf", "codes"])
def test_a_guess_is_never_silent(format: Any, way: Way) -> None:
    packed, unnamed = compress(TEXT, format), Case(None, {})
    with pytest.warns(DataWarning, match=f'only a guess; .* format="{format}"'):
        assert way(unnamed, packed) == TEXT
    with pytest.raises(DataError, match="only a guess"):
        way(unnamed, packed, strict=True)


def test_what_shows_no_format_is_refused() -> None:
    with pytest.raises(DataError, match="must be named, with format="):
        decompress(compress(TEXT, "tiff"))
    with pytest.raises(TruncatedError, match="empty"):
        decompress(b"")
