"""Loading tensors, or parts of them."""

from __future__ import annotations

import operator
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .. import _native
from .._buffers import writable
from .._errors import about
from ._frameworks import Framework, allocator
from ._header import Entry, read_header

if TYPE_CHECKING:
    from typing_extensions import Self

    from .._options import Base

# A slice that is not contiguous in the file is picked out of this many bytes at a time.
_BATCH_SIZE = 4 << 20


def load_file(
    path: str | os.PathLike[str],
    framework: Framework = "np",
    base: Base | None = None,
    *,
    device: object = "cpu",
    threads: int = 0,
    max_output: int | None = None,
) -> dict[str, Any]:
    """Loads every tensor of a `.safetensors.kit` file. The arguments are those of `safe_open`."""
    with safe_open(
        path, framework, device, base=base, threads=threads, max_output=max_output
    ) as file:
        return file.get_tensors()


class safe_open:
    """Opens a `.safetensors.kit` file, and checks its header. Tensors are decoded when asked for.

    `framework` is "np" for numpy or "pt" for torch, whose tensors are moved to `device`. `base` is
    the one that the file was written with. `threads` is all cores by default. `max_output` refuses
    a model of more bytes than that; set it for a file that you do not trust.

    Each tensor has its own writable memory, and stays valid after the file is closed. Threads and
    forked processes can share an open file.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        framework: Framework = "np",
        device: object = "cpu",
        *,
        base: Base | None = None,
        threads: int = 0,
        max_output: int | None = None,
    ) -> None:
        self._allocate, self._device = allocator(framework, device), device
        self._name = os.fsdecode(path)
        options = {"base": base, "threads": threads, "max_output": max_output}
        reader = _native.PartReader(self._name, options)
        self._reader: _native.PartReader | None = reader

        def read(offset: int, length: int) -> bytearray:
            out = bytearray(length)
            reader.read([(offset, memoryview(out))])
            return out

        self._entries, self._metadata = read_header(read, reader.size, self._name)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._reader = None

    def keys(self) -> list[str]:
        """The tensors' names, sorted."""
        return sorted(self._entries)

    def offset_keys(self) -> list[str]:
        """The tensors' names in the order of the file, which is the fastest order to read in."""
        return list(self._entries)

    def metadata(self) -> dict[str, str] | None:
        return None if self._metadata is None else dict(self._metadata)

    def get_tensor(self, name: str) -> Any:
        """Decodes only the blocks that hold this tensor."""
        return self._on_device(*self._read([self._entry(name)]))

    def get_tensors(self) -> dict[str, Any]:
        if self._device != "cpu":
            # One at a time, so that main memory never holds the whole model.
            return {name: self.get_tensor(name) for name in self._entries}
        return dict(zip(self._entries, self._read(list(self._entries.values()))))

    def get_slice(self, name: str) -> TensorSlice:
        """Decodes nothing until the result is indexed."""
        return TensorSlice(self, self._entry(name))

    def _entry(self, name: str) -> Entry:
        if name not in self._entries:
            raise KeyError(about(self._name, f"there is no tensor {name!r}"))
        return self._entries[name]

    def _read(self, entries: list[Entry]) -> list[Any]:
        tensors = [self._allocate(entry.dtype, entry.shape) for entry in entries]
        self._fill([(entry.offset, tensor) for entry, tensor in zip(entries, tensors)])
        return tensors

    def _fill(self, parts: list[tuple[int, Any]]) -> None:
        reader = self._reader
        if reader is None:
            raise ValueError("I/O operation on closed file")
        reader.read([(offset, writable(tensor)) for offset, tensor in parts])

    def _on_device(self, tensor: Any) -> Any:
        return tensor if self._device == "cpu" else tensor.to(self._device)


class TensorSlice:
    """What `get_slice` returns. Index it with integers, slices and `...` to load that part."""

    def __init__(self, file: safe_open, entry: Entry) -> None:
        self._file, self._entry = file, entry

    def get_shape(self) -> list[int]:
        return list(self._entry.shape)

    def get_dtype(self) -> str:
        """The name that safetensors gives the type, such as "BF16"."""
        return self._entry.dtype

    def __getitem__(self, key: Any) -> Any:
        chosen = _chosen(key, self._entry.shape)
        ranges = [it if isinstance(it, range) else range(it, it + 1) for it in chosen]
        shape = [len(it) for it in chosen if isinstance(it, range)]
        out = self._file._allocate(self._entry.dtype, shape)
        if all(ranges):
            self._copy(self._entry, ranges, out.reshape([len(it) for it in ranges]))
        return self._file._on_device(out)

    def _copy(self, source: Entry, ranges: list[range], out: Any) -> None:
        """Fills `out` with the part of `source` that has these indexes, one range a dimension."""
        if not ranges:
            return self._file._fill([(source.offset, out)])
        rows, *inner = ranges
        row_shape, row_size = source.shape[1:], source.nbytes // source.shape[0]

        def starting_at(row: int, shape: tuple[int, ...]) -> Entry:
            return Entry(source.dtype, shape, source.offset + row * row_size)

        rows_per_batch = _BATCH_SIZE // (row_size * rows.step)
        if rows.step == 1 and tuple(map(len, inner)) == row_shape:
            self._file._fill([(starting_at(rows[0], ()).offset, out)])
        elif rows_per_batch <= 1:
            for index, row in enumerate(rows):
                self._copy(starting_at(row, row_shape), inner, out[index, ...])
        else:
            picked = (
                slice(None, None, rows.step),
                *(slice(r.start, r.stop, r.step) for r in inner),
            )
            for index in range(0, len(rows), rows_per_batch):
                batch = rows[index : index + rows_per_batch]
                whole = starting_at(batch[0], (batch[-1] - batch[0] + 1, *row_shape))
                out[index : index + len(batch)] = self._file._read([whole])[0][picked]


def _chosen(key: Any, shape: Sequence[int]) -> list[int | range]:
    """The index, or the range of them, that `key` chooses in each dimension."""
    keys = list(key) if isinstance(key, tuple) else [key]
    ellipses = [place for place, it in enumerate(keys) if it is ...]
    missing = len(shape) - len(keys) + len(ellipses)
    if missing < 0 or len(ellipses) > 1:
        raise IndexError(f"too many indices for a tensor of shape {list(shape)}")
    place = ellipses[0] if ellipses else len(keys)
    keys[place : place + 1] = [slice(None)] * missing
    return [_choose(it, length) for it, length in zip(keys, shape)]


def _choose(key: Any, length: int) -> int | range:
    if isinstance(key, slice):
        chosen = range(length)[key]
        if chosen.step < 0:
            raise ValueError("the step of a slice must be positive")
        return chosen
    if isinstance(key, bool) or not hasattr(key, "__index__"):
        raise TypeError(f"an index must be an integer, a slice or ..., not {type(key).__name__}")
    index = operator.index(key)
    if not -length <= index < length:
        raise IndexError(f"index {index} is out of range for a dimension of size {length}")
    return index % length
