"""The reading half of `CompressedFile`."""

from __future__ import annotations

import io
import operator
from collections.abc import Mapping
from typing import IO, TYPE_CHECKING, Any

from . import _native
from ._buffers import writable
from ._errors import about
from ._options import Format

if TYPE_CHECKING:
    from ._buffers import Buffer

# A position beyond the end of any data.
_END = 2**64 - 1


class _Source:
    """The file that the decoder reads. Its first bytes can be examined without being consumed."""

    def __init__(self, file: IO[bytes], name: str | None) -> None:
        self._file, self._name = file, name
        # `read1` returns what a pipe holds without waiting for more. But a subclass that defines
        # only `read` inherits a `read1` that always fails.
        self._has_read1 = getattr(type(file), "read1", None) not in (None, io.BufferedIOBase.read1)
        self._peeked = b""

    def peek(self, is_format_known: bool) -> bytes:
        """The first bytes. Waits for more than one read only if they must show the format."""
        while not (self._peeked and (is_format_known or _native.is_enough_to_detect(self._peeked))):
            more = self._read_file(_native.HEAD_SIZE)
            if not more:
                break
            self._peeked += more
        return self._peeked

    def read(self, most: int) -> bytes:
        if not self._peeked:
            return self._read_file(most)
        taken, self._peeked = self._peeked[:most], self._peeked[most:]
        return taken

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> None:
        self._file.seek(offset - len(self._peeked) if whence == io.SEEK_CUR else offset, whence)
        self._peeked = b""

    def tell(self) -> int:
        return self._file.tell() - len(self._peeked)

    def _read_file(self, most: int) -> bytes:
        file: Any = self._file
        # `read1` returns b"" both at EOF and when a non-blocking file has nothing yet.
        # `read` tells them apart.
        more: bytes | None = (self._has_read1 and file.read1(most)) or file.read(most)
        if more is None:
            # Not `BlockingIOError`: the decoder would pause, and the read would look complete.
            cause = "the file is non-blocking and has no data yet; use a Decompressor"
            raise OSError(about(self._name, cause))
        if isinstance(more, str):
            raise TypeError("the file must be opened in binary mode")
        return more


class RawReader(io.RawIOBase):
    """Starts decoding at the first read. Seeks by blocks in .kit, and elsewhere by rereading."""

    def __init__(
        self,
        file: IO[bytes],
        name: str | None,
        format: Format | None,
        options: Mapping[str, object],
    ) -> None:
        self._source, self._name, self._options = _Source(file, name), name, options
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
        if offset < self._position and not reader.can_seek_back and self._origin is not None:
            self._source.seek(self._origin)
            warnings_shown, self._reader = reader.warnings_shown, None
            reader = self._started()
            reader.warnings_shown = warnings_shown
        try:
            reader.seek(min(offset, _END))
        finally:
            self._position = reader.position
        return self._position

    def _started(self) -> _native.Reader:
        if self._reader is None:
            head = self._source.peek(is_format_known=self._format is not None)
            self._reader = _native.Reader(
                self._source,
                head,
                self._format,
                self._options,
                self._name,
                can_seek=self.seekable(),
            )
            self._format = self._reader.format
        return self._reader


def _origin(file: IO[bytes]) -> int | None:
    """The offset at which the compressed data starts, or None if the file cannot seek."""
    try:
        return file.tell() if file.seekable() else None
    except (AttributeError, OSError):
        return None
