"""Coders that are handed their input a piece at a time, as those of `lzma` are."""

from __future__ import annotations

import io
import sys
from collections import deque
from typing import TYPE_CHECKING

from . import _detect, _native
from ._buffers import readable
from ._errors import DataError
from ._writer import writer

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._buffers import Buffer
    from ._options import Format, Options


class Compressor:
    """Compresses one stream. The pieces that it returns, joined, are what `compress` gives."""

    def __init__(self, format: Format = "kit", **options: Unpack[Options]) -> None:
        self._ready = io.BytesIO()
        self._writer = writer(_native.Coder(format, options), self._ready)
        self._is_finished = False

    def compress(self, data: Buffer) -> bytes:
        """Takes `data`, and returns the output that is ready, perhaps none."""
        self._expect_unfinished()
        self._writer.write(readable(data))
        self._writer.flush()
        return self._take()

    def flush(self) -> bytes:
        """Ends the stream, and returns the rest of it."""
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
    """The input that has not been read, as a non-blocking file."""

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
        """Copies what is left of the last piece, if its owner could change it."""
        if self.pieces and not isinstance(self.pieces[-1].obj, bytes):
            self.pieces[-1] = memoryview(self.pieces[-1].tobytes())


class Decompressor:
    """Decompresses one stream, in the format named or else the one that its content shows.

    Call `flush` when the input ends. That is how a cut stream is noticed, and how the formats that
    have no end mark, such as .Z, come to their end.
    """

    def __init__(self, format: Format | None = None, **options: Unpack[Options]) -> None:
        self._options = options
        self._queue = _Queue()
        self._reader: _native.Reader | None = None
        # None while the decoder waits for input.
        self._has_ended: bool | None = None
        if format := format or _detect.by_options(options):
            self._start(format)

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
        if self._reader is None or not self.eof:
            return b""
        return b"".join([self._reader.unused(), *self._queue.pieces])

    def decompress(self, data: Buffer, max_length: int = -1) -> bytes:
        """Takes `data`, and returns the output that is ready.

        If `max_length` is not negative, no more than that is returned. While `needs_input` and
        `eof` are both false, a call with `b""` gives more.
        """
        piece = memoryview(readable(data))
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
        self._queue.has_ended = True
        return b"" if self.eof else self._read(max_length)

    def _start(self, format: Format) -> _native.Reader:
        coder = _native.Coder(format, self._options)
        self._reader = _native.Reader(coder, self._queue, first_only=True)
        return self._reader

    def _read(self, max_length: int) -> bytes:
        reader = self._reader
        if reader is None:
            head = b"".join(piece[: _detect.HEAD] for piece in self._queue.pieces)[: _detect.HEAD]
            if not (self._queue.has_ended or _detect.is_enough(head)):
                return b""
            reader = self._start(_detect.by_content(head, self._options))
        output = reader.read(sys.maxsize if max_length < 0 else max_length)
        try:
            self._has_ended = reader.has_ended()
        except DataError:
            # The fault lies beyond what was asked for. The next call raises it again.
            self._has_ended = False
            if not output:
                raise
        return output
