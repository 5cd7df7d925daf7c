"""The plain bytes of a compressed file, as a raw stream."""

from __future__ import annotations

import io
import operator
from collections.abc import Mapping
from typing import IO, TYPE_CHECKING

from . import _detect, _native
from ._buffers import writable
from ._options import Format

if TYPE_CHECKING:
    from ._buffers import Buffer

# A position beyond the end of any data.
_END = 2**64 - 1


class _Source:
    """A file as the decoder sees it: `head` comes first, and a pipe gives what it has."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        # A subclass that defines only `read` inherits a `read1` that fails.
        has_read1 = getattr(type(file), "read1", None) not in (None, io.BufferedIOBase.read1)
        self._read = getattr(file, "read1" if has_read1 else "read")
        self.head = b""

    def look_ahead(self) -> bytes:
        while not _detect.is_enough(self.head) and (more := self._more(_detect.HEAD)):
            self.head += more
        return self.head[: _detect.HEAD]

    def read(self, most: int) -> bytes:
        if not self.head:
            return self._more(most)
        taken, self.head = self.head[:most], self.head[most:]
        return taken

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> None:
        self._file.seek(offset - len(self.head) if whence == io.SEEK_CUR else offset, whence)
        self.head = b""

    def tell(self) -> int:
        return self._file.tell() - len(self.head)

    def _more(self, most: int) -> bytes:
        more: bytes | None = self._read(most)
        if more is None:
            # The decoder would take `BlockingIOError` for a pause, and a read for complete.
            raise OSError("the file is non-blocking; use a Decompressor")
        if isinstance(more, str):
            raise TypeError("the file must be opened in binary mode")
        return more


class RawReader(io.RawIOBase):
    """Reads nothing until asked. Seeks by blocks in .kit, and by rereading in the rest."""

    def __init__(
        self,
        file: IO[bytes],
        name: str | None,
        format: Format | None,
        options: Mapping[str, object],
    ) -> None:
        self._source, self._name, self._options = _Source(file), name, options
        self._format = format
        self._origin = _origin(file)
        self._reader: _native.Reader | None = None
        self._position = 0
        self._size: int | None = None

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._origin is not None

    def tell(self) -> int:
        return self._position

    def readinto(self, out: Buffer) -> int:
        reader = self._started()
        try:
            return reader.readinto(writable(out))
        finally:
            self._position = reader.position

    def readall(self) -> bytes:
        reader = self._started()
        try:
            return reader.read(_END)
        finally:
            self._position = reader.position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        offset = operator.index(offset)
        if whence == io.SEEK_CUR:
            offset += self._position
        elif whence == io.SEEK_END:
            if self._size is None:
                self._size = self._go_to(_END)
            offset += self._size
        elif whence != io.SEEK_SET:
            raise ValueError(f"invalid whence: {whence}")
        return self._position if offset == self._position else self._go_to(max(offset, 0))

    def _go_to(self, offset: int) -> int:
        reader = self._started()
        if offset < self._position and self._format != "kit" and self._origin is not None:
            self._source.seek(self._origin)
            shown, self._reader = reader.shown, None
            reader = self._started()
            reader.shown = shown
        try:
            reader.seek(min(offset, _END))
        finally:
            self._position = reader.position
        return self._position

    def _started(self) -> _native.Reader:
        if self._reader is None:
            if self._format is None:
                head = self._source.look_ahead()
                self._format = _detect.by_content(head, self._options, self._name)
            coder = _native.Coder(self._format, self._options)
            self._reader = _native.Reader(
                coder, self._source, self._name, by_blocks=self.seekable()
            )
        return self._reader


def _origin(file: IO[bytes]) -> int | None:
    """Where the compressed data starts, in a file that can go back there."""
    try:
        return file.tell() if file.seekable() else None
    except (AttributeError, OSError):
        return None
