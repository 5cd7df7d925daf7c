"""Stands in for `uncompresspy`, which astropy uses."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import kitcodecs

if TYPE_CHECKING:
    from kitcodecs._file import File


class LZWFile(kitcodecs.CompressedFile):
    """A .Z file to read, from a path or a binary file object."""

    def __init__(self, filename: File, mode: Literal["r", "rb"] = "rb") -> None:
        if mode not in ("r", "rb"):
            raise ValueError(f"an LZWFile can only be read, not opened with {mode!r}")
        super().__init__(filename, mode, "Z")
