"""Coding all of a buffer in one call."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from . import _detect, _native
from ._buffers import readable, writable

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._buffers import Buffer
    from ._options import Format, Options, PartOptions


def compress(data: Buffer, format: Format = "kit", **options: Unpack[Options]) -> bytes:
    """Compresses any buffer, such as bytes or a numpy array. See `Options`."""
    return _native.compress(readable(data), format, options)


def decompress(
    data: Buffer,
    format: Format | None = None,
    *,
    size: int | None = None,
    max_output: int | None = None,
    **options: Unpack[PartOptions],
) -> bytes:
    """Decompresses any buffer, in the format named or else the one that its content shows.

    Decoding stops at `size` bytes, and fewer is an error. It fails rather than pass `max_output`;
    set that for data that you do not trust. Besides the `Options`, `offset` and `length` choose a
    part of the output, and `salvage=True` reads past damage in a .kit file, with a warning for
    each loss.
    """
    source, given = readable(data), dict(options, size=size, max_output=max_output)
    return _native.decompress(source, format or _format_of(source, given), given)


def decompress_into(
    data: Buffer,
    out: Buffer,
    format: Format | None = None,
    *,
    size: int | None = None,
    max_output: int | None = None,
    **options: Unpack[PartOptions],
) -> int:
    """As `decompress`, but into the start of `out`. Returns the number of bytes.

    It is an error if they do not fit. The rest of `out` may be changed too.
    """
    source, given = readable(data), dict(options, size=size, max_output=max_output)
    format = format or _format_of(source, given)
    return _native.decompress_into(source, writable(out), format, given)


def _format_of(data: bytes | memoryview, options: Mapping[str, object]) -> Format:
    if options.get("salvage"):
        # The damage may be in the magic number.
        return "kit"
    return _detect.by_options(options) or _detect.by_content(bytes(data[: _detect.HEAD]), options)
