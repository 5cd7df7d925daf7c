"""The `base` option: the file or data that a .kit file stores its differences from."""

from __future__ import annotations

import os
from typing import Any

from ._buffers import readable


def sources(base: Any) -> list[Any]:
    """Each base in the chain as the extension takes it: a `str` path, a memoryview or a file."""
    return [_source(it) for it in _chain(base)]


def refuse_to_replace(base: Any, output: Any) -> None:
    """Raises if `output`, a path or a file object, is one of the bases under any name."""
    target = None if base is None else _status(output)
    for one in _chain(base):
        status = None if isinstance(one, bytes) else _status(one)
        if (one is output and hasattr(one, "write")) or (
            target and status and os.path.samestat(target, status)
        ):
            raise ValueError("the output is the base, which kit never replaces; write a new file")


def _chain(base: Any) -> list[Any]:
    return [] if base is None else list(base) if isinstance(base, (list, tuple)) else [base]


def _source(base: Any) -> Any:
    if isinstance(base, (str, os.PathLike)):
        return os.fsdecode(base)
    try:
        return memoryview(readable(base))
    except TypeError:
        if hasattr(base, "dtype"):
            raise
    if not (hasattr(base, "read") and hasattr(base, "seek")):
        raise TypeError(f"base must be a path, a buffer or a file, not {type(base).__name__}")
    if isinstance(base.read(0), str):
        raise TypeError("the base must be opened in binary mode")
    return base


def _status(file: Any) -> os.stat_result | None:
    try:
        return os.stat(file if isinstance(file, (str, bytes, os.PathLike)) else file.fileno())
    except (AttributeError, OSError, ValueError):
        return None
