"""Compressed files, with the interface of those of `gzip` and `lzma`."""

from __future__ import annotations

import builtins
import io
import operator
import os
import sys
from typing import IO, TYPE_CHECKING, Any, Literal, overload

from . import _native
from ._base import refuse_to_replace
from ._buffers import readable, writable
from ._errors import DataError, about
from ._reader import RawReader
from ._writer import FileWriter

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

    The arguments are those of `open`. Bad data raises when it is read, not when it is opened. If
    `file` is a file object, `close` flushes it but leaves it open.
    """

    _file: IO[bytes]
    _reader: io.BufferedReader[RawReader] | None = None
    _writer: FileWriter | None = None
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
        # A wrong option must be found before the file is emptied.
        if self.mode == "rb":
            _native.check_options(format, options)
        else:
            refuse_to_replace(options.get("base"), file)
            coder = _native.Coder(format, options, name)
            if self.mode == "ab":
                _expect_appendable(coder.format, name if is_path else None)

        given: Any = file
        # We buffer for ourselves. A second buffer would be flushed again by a forked child.
        self._file = builtins.open(given, self.mode, 0) if is_path else given  # noqa: SIM115
        self._owns_file = is_path
        if self.mode == "rb":
            raw = RawReader(self._file, name, format, options)
            self._reader = io.BufferedReader(raw, _READ_AHEAD)
        else:
            self._writer = FileWriter(coder, self._file, name)

    def close(self) -> None:
        """Closes the file. If it is being written, this ends the stream."""
        try:
            if self._writer is not None:
                self._writer.finish()
        finally:
            self._reader = self._writer = None
            # fsspec closes and uploads its file only when the last reference to it goes.
            file = self.__dict__.pop("_file", None)
            super().close()
            if file is not None and self._owns_file:
                file.close()

    def fileno(self) -> int:
        """The descriptor of the compressed file. Reading or writing it bypasses the coder."""
        self._expect_open()
        return (self._writer or self._file).fileno()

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
        """Returns some of the next bytes without consuming them: at least one, except at EOF."""
        return self._reading().peek(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Moves to a position in the plain data, and returns it.

        A reader stops at either end. Except in .kit, it goes back by decoding again from the start.
        A writer can only go forwards, and fills the gap with zeros.
        """
        writer = self._writer
        if writer is None:
            return self._reading().seek(offset, whence)
        if whence not in (io.SEEK_SET, io.SEEK_CUR):
            raise io.UnsupportedOperation("a file that is being written cannot seek from its end")
        # zipfile ignores `seekable`. If `seek(tell())` works, it later seeks backwards and fails.
        if sys._getframe(1).f_globals.get("__name__") == "zipfile":
            raise io.UnsupportedOperation("a file that is being written is not seekable")
        writer.pad_to(operator.index(offset) + (writer.position if whence == io.SEEK_CUR else 0))
        return writer.position

    def tell(self) -> int:
        return self._reading().tell() if self._writer is None else self._writer.position

    def write(self, data: Buffer) -> int:
        writer = self._writer
        if writer is None:
            self._expect_open()
            raise io.UnsupportedOperation("the file is not open for writing")
        return writer.write(readable(data))

    def flush(self) -> None:
        """Writes out what is ready. In .kit that is everything, so `salvage` can recover it all.

        The stream is complete only after `close`.
        """
        self._expect_open()
        if self._writer is not None:
            self._writer.flush()

    def _expect_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def _reading(self) -> io.BufferedReader[RawReader]:
        if self._reader is None:
            self._expect_open()
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._reader


def _expect_appendable(format: Format, path: str | None) -> None:
    refusal = "only the kit format can be appended to"
    if format != "kit":
        raise ValueError(f"{refusal}, not {format}")
    if path is not None and os.path.isfile(path):
        with builtins.open(path, "rb") as existing:
            head = existing.read(_native.HEAD_SIZE)
        if head and _native.format_by_magic(head) != "kit":
            raise DataError(about(path, f"{refusal}, and this file is in another"))


def name_of(file: object) -> str | None:
    """`file` itself if it is a path, or else its `name`, which fsspec's files call `path`."""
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

    Add "t" to the mode for text. Without `format`, reading detects the format from the content.
    Writing takes it from the file's suffix, and defaults to .kit. See `Options`.
    """
    binary_mode: Any = mode[0] if mode in ("rt", "wt", "xt", "at") else mode
    if binary_mode == mode:
        if (encoding, errors, newline) != (None, None, None):
            raise ValueError("encoding, errors and newline need a text mode")
        return CompressedFile(file, binary_mode, format, **options)
    # A wrong argument must be found before the file is emptied.
    io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    binary: Any = CompressedFile(file, binary_mode, format, **options)
    # Text that waited in the wrapper could be lost at exit, or be written twice after a fork.
    # Passing each write on costs about a microsecond.
    return io.TextIOWrapper(binary, encoding, errors, newline, write_through=True)
