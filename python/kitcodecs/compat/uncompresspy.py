"""Stands in for `uncompresspy`, which astropy uses."""

from __future__ import annotations

import builtins
import io
import os
import shutil
from typing import TYPE_CHECKING, Any, Literal

import kitcodecs

if TYPE_CHECKING:
    from kitcodecs._file import File


class LZWFile(kitcodecs.CompressedFile):
    """A .Z file to read, from a path or a binary file object.

    `warn_truncation=False` turns off every `DataWarning`. `save_checkpoints` has no effect.
    """

    def __init__(
        self,
        filename: File,
        mode: Literal["", "r", "rb"] = "rb",
        warn_truncation: bool = True,
        save_checkpoints: bool = True,
    ) -> None:
        if mode not in ("", "r", "rb"):
            raise ValueError(f"an LZWFile can only be read, not opened with {mode!r}")
        super().__init__(filename, "rb", "Z", quiet=not warn_truncation)


def open(
    filename: File,
    mode: Literal["r", "rb", "rt"] = "rb",
    warn_truncation: bool = True,
    save_checkpoints: bool = True,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> LZWFile | io.TextIOWrapper:
    """Opens a .Z file to read, as bytes or, with the mode "rt", as text."""
    if mode == "rt":
        binary: Any = LZWFile(filename, "rb", warn_truncation)
        return io.TextIOWrapper(binary, encoding, errors, newline)
    if (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline need a text mode")
    return LZWFile(filename, mode, warn_truncation)


def extract(
    input_filename: File,
    output_filename: str | bytes | os.PathLike[str] | os.PathLike[bytes],
    overwrite: bool = False,
    chunk_size: int = io.DEFAULT_BUFFER_SIZE,
) -> None:
    """Decompresses a .Z file to a new file, or with `overwrite` to one that may exist."""
    with LZWFile(input_filename) as source:
        # Input that is not .Z must raise before the output is emptied.
        source.peek()
        with builtins.open(output_filename, "wb" if overwrite else "xb") as target:
            shutil.copyfileobj(source, target, chunk_size)
