"""Coders that take their input a piece at a time, like those of `lzma`."""

from __future__ import annotations

import io
import sys
import threading
from collections import deque
from typing import TYPE_CHECKING

from . import _native
from ._buffers import readable
from ._errors import DataError

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._buffers import Buffer
    from ._options import Format, Options


class Compressor:
    """Compresses one stream. Joined together, its results equal the result of `compress`."""

    def __init__(self, format: Format = "kit", **options: Unpack[Options]) -> None:
        self._ready = io.BytesIO()
        self._writer = _native.Writer(_native.Coder(format, options), self._ready)
        self._lock = threading.RLock()
        self._is_finished = False

    def compress(self, data: Buffer) -> bytes:
        """Takes `data`, and returns the output that is ready, which may be empty."""
        with self._lock:
            self._expect_unfinished()
            self._writer.write(readable(data))
            self._writer.flush(ends_block=False)
            return self._take()

    def flush(self) -> bytes:
        """Ends the stream, and returns the rest of it."""
        with self._lock:
            self._expect_unfinished()
            self._is_finished = True
            self._writer.finish()
            return self._take()

    def _expect_unfinished(self) -> None:
        if self._is_finished:
            raise ValueError("the compressor has been flushed")

    def _take(self) -> bytes:
        ready = self._ready.getvalue()
        self._ready.seek(0)
        self._ready.truncate()
        return ready


class _Queue:
    """Input that the decoder has not read yet. It behaves like a non-blocking file."""

    def __init__(self) -> None:
        self.pieces: deque[memoryview] = deque()
        self.has_ended = False

    def read(self, most: int) -> bytes | memoryview | None:
        if not self.pieces:
            return b"" if self.has_ended else None
        piece = self.pieces.popleft()
        if len(piece) > most:
            self.pieces.appendleft(piece[most:])
        return piece[:most]

    def stop_borrowing(self) -> None:
        """Copies the rest of the last piece, if the caller could change that buffer later."""
        if self.pieces and not isinstance(self.pieces[-1].obj, bytes):
            self.pieces[-1] = memoryview(self.pieces[-1].tobytes())


class Decompressor:
    """Decompresses one stream. Without `format`, the format is detected from the content.

    Call `flush` when the input ends. It raises if the stream is truncated, and it ends the formats
    that have no end mark, such as .Z.
    """

    def __init__(self, format: Format | None = None, **options: Unpack[Options]) -> None:
        self._format, self._options = _native.check_options(format, options), options
        self._queue = _Queue()
        self._reader: _native.Reader | None = None
        self._lock = threading.RLock()
        # None while the decoder waits for input.
        self._has_ended: bool | None = None

    @property
    def eof(self) -> bool:
        """Whether the end of the stream has been reached, and all of its output returned."""
        return self._has_ended is True

    @property
    def needs_input(self) -> bool:
        """Whether there can be no more output without more input, or `flush`."""
        return self._has_ended is None

    @property
    def unused_data(self) -> bytes:
        """What followed the end of the stream."""
        with self._lock:
            if self._reader is None or not self.eof:
                return b""
            return b"".join([self._reader.unused(), *self._queue.pieces])

    def decompress(self, data: Buffer, max_length: int = -1) -> bytes:
        """Takes `data`, and returns the output that is ready.

        If `max_length` is not negative, no more than that is returned. While `needs_input` and
        `eof` are both false, a call with `b""` gives more.
        """
        piece = memoryview(readable(data))
        with self._lock:
            if self.eof:
                raise EOFError("the end of the stream has been reached")
            if piece and self._queue.has_ended:
                raise ValueError("the decompressor has been flushed")
            if piece:
                self._queue.pieces.append(piece)
            try:
                return self._read(max_length)
            finally:
                self._queue.stop_borrowing()

    def flush(self, max_length: int = -1) -> bytes:
        """Says that the input has ended, and returns the rest of the output, or `max_length` of it.

        Raises `TruncatedError` if the stream is incomplete.
        """
        with self._lock:
            self._queue.has_ended = True
            return b"" if self.eof else self._read(max_length)

    def _read(self, max_length: int) -> bytes:
        reader = self._reader
        if reader is None:
            head = b"".join(piece[: _native.HEAD_SIZE] for piece in self._queue.pieces)
            can_start = bool(head) if self._format else _native.is_enough_to_detect(head)
            if not (can_start or self._queue.has_ended):
                return b""
            reader = _native.Reader(self._queue, head, self._format, self._options, first_only=True)
            self._reader = reader
        output = reader.read(sys.maxsize if max_length < 0 else max_length)
        try:
            self._has_ended = reader.has_ended()
        except DataError:
            # The error is in data after this output. The next call raises it again.
            self._has_ended = False
            if not output:
                raise
        return output
