"""The numcodecs codec "kit", for Zarr. numcodecs finds it through an entry point."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray

import kitcodecs

if TYPE_CHECKING:
    from kitcodecs._buffers import Buffer


class Kit(Codec):
    """Each chunk as a .kit file. The arguments are those of `kitcodecs.Options`."""

    codec_id = "kit"

    def __init__(
        self,
        codec: Literal["auto", "huff", "lzw"] = "auto",
        element: Literal["auto", 1, 2, 4, 8] = "auto",
        max_output: int | None = None,
    ) -> None:
        # A wrong argument should fail now, and not at the first chunk.
        kitcodecs.Compressor(codec=codec, element=element, max_output=max_output)
        self.codec, self.element, self.max_output = codec, element, max_output

    def encode(self, buf: Buffer) -> bytes:
        # numcodecs takes an array in the order of its memory, which may be Fortran's.
        flat = ensure_contiguous_ndarray(buf)
        return kitcodecs.compress(flat, codec=self.codec, element=self.element)

    def decode(self, buf: Buffer, out: Buffer | None = None) -> Buffer:
        if out is None:
            return kitcodecs.decompress(buf, "kit", max_output=self.max_output)
        flat = ensure_contiguous_ndarray(out)
        count = kitcodecs.decompress_into(buf, flat, "kit", max_output=self.max_output)
        if count != flat.nbytes:
            raise kitcodecs.DataError(f"the chunk holds {count} bytes, not {flat.nbytes}")
        return out
