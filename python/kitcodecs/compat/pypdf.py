"""Stands in for pypdf's `LzwCodec`."""

from __future__ import annotations

import kitcodecs


class LzwCodec:
    """The `LZWDecode` filter with `EarlyChange` 1, the only kind that pypdf asks for."""

    def __init__(self, max_output_length: int = 75_000_000) -> None:
        self.max_output_length = max_output_length

    def encode(self, data: bytes) -> bytes:
        return kitcodecs.compress(data, "pdf")

    def decode(self, data: bytes) -> bytes:
        return kitcodecs.decompress(data, "pdf", max_output=self.max_output_length)
