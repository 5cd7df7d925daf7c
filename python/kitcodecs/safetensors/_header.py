"""The safetensors header: its length in 8 bytes, and then JSON that lists the tensors."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from .._errors import DataError, TruncatedError, about


class Dtype(NamedTuple):
    bits: int
    # What numpy (or ml_dtypes) and torch both call it. We cannot load the types that have no name.
    name: str | None


# safetensors writes tensors in this order of types, which keeps each one aligned.
DTYPES = {
    "U64": Dtype(64, "uint64"),
    "I64": Dtype(64, "int64"),
    "F64": Dtype(64, "float64"),
    "C64": Dtype(64, "complex64"),
    "F32": Dtype(32, "float32"),
    "U32": Dtype(32, "uint32"),
    "I32": Dtype(32, "int32"),
    "BF16": Dtype(16, "bfloat16"),
    "F16": Dtype(16, "float16"),
    "U16": Dtype(16, "uint16"),
    "I16": Dtype(16, "int16"),
    "F8_E5M2FNUZ": Dtype(8, "float8_e5m2fnuz"),
    "F8_E4M3FNUZ": Dtype(8, "float8_e4m3fnuz"),
    "F8_E8M0": Dtype(8, "float8_e8m0fnu"),
    "F8_E4M3": Dtype(8, "float8_e4m3fn"),
    "F8_E5M2": Dtype(8, "float8_e5m2"),
    "I8": Dtype(8, "int8"),
    "U8": Dtype(8, "uint8"),
    "F6_E3M2": Dtype(6, None),
    "F6_E2M3": Dtype(6, None),
    "F4": Dtype(4, None),
    "BOOL": Dtype(8, "bool"),
}

METADATA_KEY = "__metadata__"
_LENGTH_SIZE = 8
# The limit of safetensors itself.
_LONGEST_HEADER = 100_000_000
# The limits of numpy and torch.
_MOST_DIMENSIONS = 64
_MOST_BYTES = 2**63 - 1


class Entry(NamedTuple):
    """What the header says of one tensor."""

    dtype: str
    shape: tuple[int, ...]
    # Counted from the start of the file.
    offset: int

    @property
    def nbytes(self) -> int:
        return math.prod(self.shape) * DTYPES[self.dtype].bits // 8


class Header(NamedTuple):
    # In the order of their data.
    entries: dict[str, Entry]
    metadata: dict[str, str] | None


def read_header(read: Callable[[int, int], bytearray], file_size: int, name: str) -> Header:
    """Reads the header with `read(offset, length)`. Raises unless its tensors fill the file."""
    start = bytes(read(0, min(_LENGTH_SIZE + 1, file_size)))
    length = int.from_bytes(start[:_LENGTH_SIZE], "little")
    if start[_LENGTH_SIZE:] not in (b"{", b" ", b"\t", b"\r", b"\n") or length > _LONGEST_HEADER:
        raise DataError(about(name, "what it decompresses to is not a safetensors file"))
    data_start = _LENGTH_SIZE + length
    if data_start > file_size:
        cause = f"the header claims {length} bytes, but the file has only {file_size}"
        raise TruncatedError(about(name, cause))
    text = read(_LENGTH_SIZE, length)
    try:
        return _parse(text, data_start, file_size)
    except DataError as error:
        raise type(error)(about(name, str(error))) from None


def _parse(text: bytearray, data_start: int, file_size: int) -> Header:
    try:
        fields = json.loads(text.decode(), object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise DataError(f"the safetensors header is not valid: {error}") from None
    if not isinstance(fields, dict):
        raise DataError("the safetensors header is not a JSON object")
    metadata = fields.pop(METADATA_KEY, None)
    if metadata is not None and not is_valid_metadata(metadata):
        raise DataError("the header's metadata holds something other than strings")

    entries = [(name, _entry(name, given, data_start)) for name, given in fields.items()]
    entries.sort(key=lambda named: (named[1].offset, named[1].nbytes))
    end = data_start
    for name, entry in entries:
        if entry.offset != end:
            fault = "overlaps another" if entry.offset < end else "has unused bytes before it"
            raise DataError(f"tensor {name!r} {fault}")
        end += entry.nbytes
    if end != file_size:
        kind = TruncatedError if end > file_size else DataError
        held = file_size - data_start
        raise kind(f"the header lists {end - data_start} bytes of tensors, but the file has {held}")
    return Header(dict(entries), metadata)


def header_bytes(entries: Iterable[tuple[str, Entry]], metadata: Mapping[str, str] | None) -> bytes:
    """The header for tensors that follow one another in this order. Their offsets are ignored."""
    fields: dict[str, object] = {} if metadata is None else {METADATA_KEY: dict(metadata)}
    end = 0
    for name, entry in entries:
        start, end = end, end + entry.nbytes
        fields[name] = {"dtype": entry.dtype, "shape": entry.shape, "data_offsets": (start, end)}
    text = json.dumps(fields, ensure_ascii=False, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 8)
    if len(text) > _LONGEST_HEADER:
        raise ValueError(f"the header would be over the limit of {_LONGEST_HEADER} bytes")
    return len(text).to_bytes(_LENGTH_SIZE, "little") + text


def is_valid_metadata(metadata: object) -> bool:
    return isinstance(metadata, Mapping) and all(
        isinstance(text, str) for pair in metadata.items() for text in pair
    )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = {}
    for key, value in pairs:
        if key in fields:
            raise ValueError(f"{key!r} appears twice")
        fields[key] = value
    return fields


def _entry(name: str, given: Any, data_start: int) -> Entry:
    fields = given if isinstance(given, dict) else {}
    dtype, shape, offsets = map(fields.get, ["dtype", "shape", "data_offsets"])
    if not isinstance(dtype, str) or dtype not in DTYPES:
        raise DataError(f"tensor {name!r} has the unknown dtype {dtype!r}")
    shape, offsets = _sizes(shape), _sizes(offsets)
    if shape is None or offsets is None or len(offsets) != 2:
        raise DataError(f"tensor {name!r} has no valid shape and data_offsets")
    bits, claimed = DTYPES[dtype].bits, offsets[1] - offsets[0]
    if math.prod(shape) * bits != claimed * 8:
        raise DataError(f"tensor {name!r} is {dtype} of shape {shape}, but has {claimed} bytes")
    # An empty tensor passes the test above whatever its other dimensions are.
    if math.prod(filter(None, shape)) * bits > _MOST_BYTES * 8:
        raise DataError(f"tensor {name!r} has the impossible shape {shape}")
    return Entry(dtype, tuple(shape), data_start + offsets[0])


def _sizes(given: object) -> list[int] | None:
    if not isinstance(given, list) or len(given) > _MOST_DIMENSIONS:
        return None
    return given if all(type(it) is int and 0 <= it <= _MOST_BYTES for it in given) else None
