"""Compressed files, shaped as those of `gzip` and `lzma` are."""

from __future__ import annotations

import builtins
import io
import os
import threading
from typing import IO, TYPE_CHECKING, Any, Literal, overload

from . import _detect, _native
from ._buffers import readable, writable
from ._errors import DataError, about
from ._reader import RawReader
from ._writer import Spool, writer

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._buffers import Buffer
    from ._options import Format, Options

    File = str | bytes | os.PathLike[str] | os.PathLike[bytes] | IO[bytes] | io.IOBase

BinaryMode = Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"]
TextMode = Literal["rt", "wt", "xt", "at"]

_READ_AHEAD = 64 << 10


class CompressedFile(io.BufferedIOBase):
    """A binary file that decompresses what is read from it, or compresses what is written.

    The arguments are those of `open`. Bad data raises at a read, never here. Closing this leaves a
    file object that it was given open.
    """

    _reader: io.BufferedReader[RawReader] | None = None
    _writer: _native.Writer | Spool | None = None
    _owns_file = False

    def __init__(
        self,
        file: File,
        mode: BinaryMode = "rb",
        format: Format | None = None,
        **options: Unpack[Options],
    ) -> None:
        if mode not in ("r", "rb", "w", "wb", "x", "xb", "a", "ab"):
            raise ValueError(f"invalid mode: {mode!r}")
        self.mode = mode[0] + "b"
        is_path = isinstance(file, (str, bytes, os.PathLike))
        if not (is_path or hasattr(file, "read" if self.mode == "rb" else "write")):
            raise TypeError("file must be a path or a binary file object")
        name = name_of(file)
        if name is not None:
            self.name = name
        format = format or _detect.by_options(options)
        if self.mode != "rb":
            format = format or _detect.by_suffix(name) or "kit"
        if self.mode == "ab":
            _expect_kit(format, name if is_path else None)
        if format is not None:
            coder = _native.Coder(format, options)
            if self.mode != "rb":
                # A wrong option must be found before the file is emptied.
                writer(coder, io.BytesIO())

        opened: Any = file
        self._file: IO[bytes] = builtins.open(opened, self.mode) if is_path else opened  # noqa: SIM115
        self._owns_file = is_path
        if self.mode == "rb":
            raw = RawReader(self._file, name, format, options)
            self._reader = io.BufferedReader(raw, _READ_AHEAD)
        else:
            self._lock, self._written = threading.RLock(), 0
            self._writer = writer(coder, self._file)

    def close(self) -> None:
        """Ends the stream, if it is being written."""
        try:
            if self._writer is not None:
                with self._lock:
                    unfinished, self._writer = self._writer, None
                    unfinished.finish()
        finally:
            self._reader = None
            super().close()
            if self._owns_file:
                self._file.close()

    def fileno(self) -> int:
        self._expect_open()
        return self._file.fileno()

    def readable(self) -> bool:
        self._expect_open()
        return self._reader is not None

    def writable(self) -> bool:
        self._expect_open()
        return self._writer is not None

    def seekable(self) -> bool:
        return self.readable() and self._reading().seekable()

    def read(self, size: int | None = -1) -> bytes:
        return self._reading().read(-1 if size is None or size < 0 else size)

    def read1(self, size: int = -1) -> bytes:
        return self._reading().read1(size)

    def readinto(self, out: Buffer) -> int:
        return self._reading().readinto(writable(out))

    def readline(self, size: int | None = -1) -> bytes:
        return self._reading().readline(size)

    def peek(self, size: int = 0) -> bytes:
        """Some of the bytes ahead, without taking them. There is one at least, but at the end."""
        return self._reading().peek(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Stops at either end. Outside .kit, going back means decoding again from the start."""
        return self._reading().seek(offset, whence)

    def tell(self) -> int:
        return self._written if self.writable() else self._reading().tell()

    def write(self, data: Buffer) -> int:
        if not self.writable() or self._writer is None:
            raise io.UnsupportedOperation("the file is not open for writing")
        source = readable(data)
        with self._lock:
            self._writer.write(source)
            self._written += len(source)
        return len(source)

    def flush(self) -> None:
        """Passes on the output that is ready. Only `close` makes the stream whole."""
        if self.writable() and self._writer is not None:
            with self._lock:
                self._writer.flush()
            if hasattr(self._file, "flush"):
                self._file.flush()

    def _expect_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def _reading(self) -> io.BufferedReader[RawReader]:
        if self._reader is None:
            self._expect_open()
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._reader


def _expect_kit(format: Format | None, path: str | None) -> None:
    refusal = "only the kit format can be appended to"
    if format != "kit":
        raise ValueError(f"{refusal}, not {format}")
    if path is not None and os.path.isfile(path):
        with builtins.open(path, "rb") as existing:
            head = existing.read(_detect.HEAD)
        if head and _native.detect(head) != ("kit", True):
            raise DataError(about(path, f"{refusal}, and this is something else"))


def name_of(file: object) -> str | None:
    """The path that `file` is or was opened by. fsspec's files call it `path`."""
    for name in file, getattr(file, "name", None), getattr(file, "path", None):
        if isinstance(name, (str, bytes, os.PathLike)):
            return os.fsdecode(name)
    return None


@overload
def open(
    file: File,
    mode: BinaryMode = "rb",
    format: Format | None = None,
    *,
    encoding: None = None,
    errors: None = None,
    newline: None = None,
    **options: Unpack[Options],
) -> CompressedFile: ...


@overload
def open(
    file: File,
    mode: TextMode,
    format: Format | None = None,
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Unpack[Options],
) -> io.TextIOWrapper: ...


def open(
    file: File,
    mode: BinaryMode | TextMode = "rb",
    format: Format | None = None,
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Unpack[Options],
) -> CompressedFile | io.TextIOWrapper:
    """Opens a path or a binary file object, to read ("r"), write ("w", "x") or append ("a").

    Add "t" to the mode for text. Without `format`, a file is read as its content shows, and is
    written as its suffix says, or else as .kit. See `Options`.
    """
    binary_mode: Any = mode[0] if mode in ("rt", "wt", "xt", "at") else mode
    if binary_mode == mode:
        if (encoding, errors, newline) != (None, None, None):
            raise ValueError("encoding, errors and newline go with a text mode")
        return CompressedFile(file, binary_mode, format, **options)
    # A wrong argument must be found before the file is emptied.
    io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    binary: Any = CompressedFile(file, binary_mode, format, **options)
    return io.TextIOWrapper(binary, encoding, errors, newline)
