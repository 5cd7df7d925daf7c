"""Compressing or decompressing a whole buffer in one call."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _native
from ._buffers import readable, writable

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._buffers import Buffer
    from ._options import Format, Options, PartOptions


def compress(data: Buffer, format: Format = "kit", **options: Unpack[Options]) -> bytes:
    """Compresses any buffer, such as bytes or a numpy array, or a torch tensor. See `Options`."""
    return _native.compress(readable(data), format, options)


def decompress(
    data: Buffer,
    format: Format | None = None,
    *,
    size: int | None = None,
    max_output: int | None = None,
    **options: Unpack[PartOptions],
) -> bytes:
    """Decompresses any buffer. Without `format`, the format is detected from the content.

    `size` stops decoding at that many bytes, and raises if there are fewer. `max_output` raises if
    there are more; set it for data that you do not trust. `offset` and `length` choose a part of
    the output. `salvage=True` reads past damage in a .kit file, and warns of each loss. For the
    rest, see `Options`.
    """
    given = dict(options, size=size, max_output=max_output)
    return _native.decompress(readable(data), format, given)


def decompress_into(
    data: Buffer,
    out: Buffer,
    format: Format | None = None,
    *,
    size: int | None = None,
    max_output: int | None = None,
    **options: Unpack[PartOptions],
) -> int:
    """Like `decompress`, but writes to the start of `out`, and returns the number of bytes.

    Raises `DataError` if they do not fit. The rest of `out` may be overwritten too.
    """
    given = dict(options, size=size, max_output=max_output)
    return _native.decompress_into(readable(data), writable(out), format, given)
