"""Saving tensors."""

from __future__ import annotations

import contextlib
import os
import shutil
from collections.abc import Iterator, Mapping
from typing import IO, TYPE_CHECKING, Any

from .. import _native
from .._base import refuse_to_replace
from .._buffers import readable
from ._frameworks import as_stored, dtype_of
from ._header import DTYPES, METADATA_KEY, Entry, header_bytes, is_valid_metadata

if TYPE_CHECKING:
    from .._options import Base


def save_file(
    tensors: Mapping[str, Any],
    path: str | os.PathLike[str],
    metadata: Mapping[str, str] | None = None,
    base: Base | None = None,
    *,
    threads: int = 0,
    best: bool = False,
) -> None:
    """Saves numpy arrays or torch tensors as a `.safetensors.kit` file.

    With `base`, only the differences from it are stored, and loading needs the same base. `threads`
    is all cores by default. An earlier file at `path` is replaced only once the new one is whole.
    """
    if metadata is not None and not is_valid_metadata(metadata):
        raise TypeError("metadata must map strings to strings")
    entries = []
    for name, tensor in tensors.items():
        if not isinstance(name, str) or name == METADATA_KEY:
            raise ValueError(f"{name!r} cannot be the name of a tensor")
        entries.append((name, Entry(dtype_of(name, tensor), tuple(tensor.shape), 0)))
    # The same order as safetensors, so that a file of its own works as the base.
    entries.sort(key=lambda named: (list(DTYPES).index(named[1].dtype), named[0]))
    header, path = header_bytes(entries, metadata), os.fsdecode(path)
    refuse_to_replace(base, path)
    coder = _native.Coder("kit", {"base": base, "threads": threads, "best": best}, path)
    with _replacing(path) as file:
        writer = _native.Writer(coder, file)
        writer.write(header)
        for name, _ in entries:
            writer.write(readable(as_stored(tensors[name])))
        writer.finish()


@contextlib.contextmanager
def _replacing(path: str) -> Iterator[IO[bytes]]:
    """A new file that takes the place of `path` if the block ends without an exception."""
    if os.path.exists(path) and not os.path.isfile(path):
        with open(path, "wb") as pipe_or_device:
            yield pipe_or_device
        return
    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".kit-{os.urandom(8).hex()}")
    try:
        file = open(draft, "xb")  # noqa: SIM115
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from None
    try:
        with file:
            if os.path.exists(target):
                shutil.copymode(target, draft)
            yield file
        os.replace(draft, target)
    except BaseException:
        os.remove(draft)
        raise
