"""The writing half of `CompressedFile`."""

from __future__ import annotations

import errno
import io
import os
import sys
import threading
import weakref
from typing import IO

from . import _native
from ._errors import about

# Smaller writes are gathered first, because each call of the compressor releases the GIL.
_BUFFER_SIZE = 8 << 10


class _Target:
    """The file that the compressor writes to. It raises wherever bytes would be lost silently."""

    # The last write may come while Python exits, when `os` has been cleared.
    _lseek, _fstat = staticmethod(os.lseek), staticmethod(os.fstat)
    _SEEK_CUR = os.SEEK_CUR

    def __init__(self, file: IO[bytes], name: str | None) -> None:
        self.file, self._name = file, name
        # Where our last write left the file. It is tracked only once `fileno` has been called.
        self._expected: tuple[int, int] | None = None

    def write(self, data: bytes) -> int | None:
        if self._expected is not None and self._expected != self._offset_and_size():
            cause = "something wrote to fileno(), bypassing the compressor, so the file is corrupt"
            raise OSError(about(self._name, cause))
        try:
            count: int | None = self.file.write(data)
        except BlockingIOError as error:
            # A buffered file may have taken part of the data, which must not be sent again.
            count = getattr(error, "characters_written", 0)
            if not count:
                raise
        if count is None and isinstance(self.file, io.RawIOBase):
            raise BlockingIOError(errno.EAGAIN, about(self._name, "the non-blocking file is full"))
        if self._expected is not None:
            self._expected = self._offset_and_size()
        return count

    def flush(self) -> None:
        if hasattr(self.file, "flush"):
            self.file.flush()

    def fileno(self) -> int:
        descriptor = self.file.fileno()
        self._expected = self._expected or self._offset_and_size()
        return descriptor

    def _offset_and_size(self) -> tuple[int, int] | None:
        """None for a pipe, which has neither."""
        self.flush()
        descriptor = self.file.fileno()
        try:
            offset = self._lseek(descriptor, 0, self._SEEK_CUR)
        except OSError:
            return None
        # Other programs may append to the same file, for example until the caller has a lock on it.
        is_shared = "a" in str(getattr(self.file, "mode", ""))
        return offset, 0 if is_shared else self._fstat(descriptor).st_size


class FileWriter:
    """Compresses to a file, from any thread.

    After a fork, both processes have a copy of the unfinished stream, and only one may end it. So a
    child leaves the stream alone until the child itself writes to it.
    """

    # `finish` may run while Python exits, when this module's globals have been cleared.
    _getpid = staticmethod(os.getpid)

    def __init__(self, coder: _native.Coder, file: IO[bytes], name: str | None) -> None:
        self.target = _Target(file, name)
        self.position = 0
        # Hiding the file from the garbage collector keeps it open until the stream is finished.
        # But a class in the main script refers to that script's globals, and so perhaps to this
        # writer. Hiding that cycle would keep the writer from ever being finished.
        hides_file = type(file).__module__ != "__main__"
        self._stream = _native.Writer(coder, self.target, hides_file=hides_file)
        self._buffer = bytearray()
        self._lock = threading.RLock()
        self._owner = self._getpid()
        self._is_finished = False
        _open_writers.add(weakref.ref(self, _open_writers.discard))

    def write(self, data: bytes | memoryview) -> int:
        with self._lock:
            if self._is_finished:
                raise ValueError("I/O operation on closed file")
            self._owner = self._getpid()
            if len(self._buffer) + len(data) > _BUFFER_SIZE:
                self._empty_buffer()
            if len(data) > _BUFFER_SIZE:
                self._stream.write(data)
            else:
                self._buffer += data
            self.position += len(data)
        return len(data)

    def pad_to(self, position: int) -> None:
        with self._lock:
            if position < self.position:
                raise io.UnsupportedOperation("a file that is being written cannot seek backwards")
            while self.position < position:
                self.write(bytes(min(position - self.position, 1 << 20)))

    def fileno(self) -> int:
        with self._lock:
            return self.target.fileno()

    def flush(self) -> None:
        if self._owner == self._getpid():
            with self._lock:
                if not self._is_finished:
                    self._empty_buffer()
                    self._stream.flush(ends_block=True)
                    self.target.flush()

    def finish(self) -> None:
        if self._owner == self._getpid():
            with self._lock:
                if not self._is_finished:
                    self._is_finished = True
                    self._empty_buffer()
                    self._stream.finish()
                    self.target.flush()

    def _empty_buffer(self) -> None:
        data, self._buffer = self._buffer, bytearray()
        self._stream.write(data)


class _FinishAtExit:
    """Finishes the writers that outlive Python's modules, as a logging stream does.

    Only `sys` refers to this, and that is the last module to be cleared at exit. `atexit` would be
    too early, because other exit handlers and `__del__` methods may still write.
    """

    def __init__(self, writers: set[weakref.ref[FileWriter]]) -> None:
        self._writers = writers

    def __del__(self) -> None:
        failure = None
        for reference in list(self._writers):
            try:
                if writer := reference():
                    writer.finish()
            except Exception as error:
                failure = error
        if failure:
            raise failure


_open_writers: set[weakref.ref[FileWriter]] = set()
# A list, so that reloading this module does not finish the files that are open.
vars(sys).setdefault("_kitcodecs_at_exit", []).append(_FinishAtExit(_open_writers))
