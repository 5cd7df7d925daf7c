"""Stands in for the LZW functions of `imagecodecs`, which tifffile uses.

As there, `out` chooses where the result goes:

- `None`, `bytes` or a negative number: new bytes. `bytearray`: a new bytearray.
- Any other number: new bytes, at most that many.
- A buffer: the result is written into it, and the part that was filled is returned.
"""

from __future__ import annotations

import operator
from typing import TYPE_CHECKING, Any

import kitcodecs
from kitcodecs._buffers import writable

if TYPE_CHECKING:
    from kitcodecs._buffers import Buffer


def lzw_decode(data: Buffer, /, *, buffersize: int = 0, out: Any = None) -> Any:
    """Decodes a TIFF strip, and stops when `out` is full. `buffersize` has no effect.

    As in imagecodecs, there is no warning for a missing end code or an old-style strip.
    """
    if not _is_buffer(out):
        decoded = kitcodecs.decompress(data, "tiff", length=_limit(out), quiet=True)
        return bytearray(decoded) if out is bytearray else decoded
    view = writable(out)
    count = kitcodecs.decompress_into(data, view, "tiff", length=len(view), quiet=True)
    return _filled_part(out, count)


def lzw_encode(data: Buffer, /, *, out: Any = None) -> Any:
    """Encodes a TIFF strip. Raises `DataError` if the result does not fit in `out`."""
    encoded = kitcodecs.compress(data, "tiff")
    limit = len(writable(out)) if _is_buffer(out) else _limit(out)
    if limit is not None and len(encoded) > limit:
        raise kitcodecs.DataError(f"the output does not fit in {limit} bytes")
    if not _is_buffer(out):
        return bytearray(encoded) if out is bytearray else encoded
    writable(out)[: len(encoded)] = encoded
    return _filled_part(out, len(encoded))


def _is_buffer(out: Any) -> bool:
    return hasattr(out, "__len__") and not isinstance(out, type)


def _limit(out: Any) -> int | None:
    if out is None or out is bytes or out is bytearray or operator.index(out) < 0:
        return None
    return operator.index(out)


def _filled_part(out: Any, count: int) -> Any:
    view = writable(out)
    if getattr(out, "ndim", 1) != 1 or getattr(out, "itemsize", 1) != 1:
        return view[:count]
    if count == len(view):
        return out
    # Slicing a numpy array gives a view of it, but slicing a bytearray would copy.
    return out[:count] if hasattr(out, "dtype") else view[:count]
