"""Viewing any buffer as a flat sequence of bytes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from typing_extensions import Buffer as SupportsBuffer

    class Array(Protocol):
        """numpy's types say that an array is a buffer only from Python 3.12."""

        @property
        def __array_interface__(self) -> Any: ...

    Buffer = SupportsBuffer | Array


def readable(data: Buffer) -> bytes | memoryview:
    """The bytes of `data` in C order. They are copied only if they are not contiguous."""
    if type(data) is bytes:
        return data
    view = _view(data)
    return view.cast("B") if view.c_contiguous and view.nbytes else view.tobytes()


def writable(out: Buffer) -> memoryview:
    view = _view(out)
    if not view.c_contiguous:
        raise TypeError("the output buffer is not C-contiguous")
    return view.cast("B") if view.nbytes else memoryview(bytearray())


def _view(data: Any) -> memoryview:
    try:
        view = memoryview(data)
    except ValueError:
        # The buffer protocol has no name for some of numpy's types, such as bfloat16 and dates.
        if not hasattr(data, "dtype"):
            raise
        view = memoryview(data.view(f"V{data.itemsize}"))
    # "O" is the format of a Python object. Field names, which are between colons, are skipped.
    if "O" in "".join(view.format.split(":")[::2]):
        raise TypeError("an array of Python objects holds addresses, not data")
    return view
