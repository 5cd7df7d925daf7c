"""Compressing to a file a piece at a time, whatever the format."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _native

if TYPE_CHECKING:
    from _typeshed import SupportsWrite

_IN_MEMORY = 8 << 20


class Spool:
    """Keeps the input of a format that must count all the bytes before it writes the first."""

    def __init__(self, coder: _native.Coder, file: SupportsWrite[bytes]) -> None:
        # Slow to import, and seldom needed.
        import tempfile

        self._coder, self._file = coder, file
        self._input = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115

    def write(self, data: bytes | memoryview) -> None:
        view = memoryview(data)
        for start in range(0, len(view), _IN_MEMORY):
            self._input.write(view[start : start + _IN_MEMORY])

    def flush(self) -> None:
        """Nothing is ready before `finish`."""

    def finish(self) -> None:
        with self._input:
            self._input.seek(0)
            _native.compress_file(self._coder, self._input, self._file)


def writer(coder: _native.Coder, file: SupportsWrite[bytes]) -> _native.Writer | Spool:
    return Spool(coder, file) if coder.needs_whole_input else _native.Writer(coder, file)
