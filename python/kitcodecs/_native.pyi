from collections.abc import Mapping
from typing import Literal, Protocol, TypedDict, final, type_check_only

from _typeshed import SupportsWrite
from typing_extensions import Self, TypeAlias

from ._options import CourseFormat, Format, Ties

__all__ = [
    "HEAD_SIZE",
    "VERSION",
    "Coder",
    "PartReader",
    "Reader",
    "Writer",
    "check",
    "check_options",
    "compress",
    "decompress",
    "decompress_into",
    "format_by_magic",
    "format_by_suffix",
    "huffman_codes",
    "huffman_steps",
    "huffman_table",
    "is_enough_to_detect",
    "lzw_steps",
    "page",
]

_Bytes: TypeAlias = bytes | bytearray | memoryview
_Options: TypeAlias = Mapping[str, object]

@type_check_only
class _Source(Protocol):
    def read(self, most: int, /) -> _Bytes | None: ...

VERSION: str
HEAD_SIZE: int

def format_by_magic(head: bytes) -> Format | None: ...
def format_by_suffix(name: str) -> Format | None: ...
def is_enough_to_detect(head: bytes) -> bool: ...
def check_options(format: str | None, options: _Options) -> Format | None: ...
def compress(data: _Bytes, format: str, options: _Options) -> bytes: ...
def decompress(data: _Bytes, format: str | None, options: _Options) -> bytes: ...
def decompress_into(
    data: _Bytes, out: memoryview, format: str | None, options: _Options
) -> int: ...

@final
class Coder:
    def __new__(cls, format: str | None, options: _Options, name: str | None = None) -> Self: ...
    @property
    def format(self) -> Format: ...

@final
class PartReader:
    def __new__(cls, path: str, options: _Options) -> Self: ...
    @property
    def size(self) -> int: ...
    def read(self, parts: list[tuple[int, memoryview]]) -> None: ...

@final
class Reader:
    warnings_shown: int
    def __new__(
        cls,
        file: _Source,
        head: bytes,
        format: str | None,
        options: _Options,
        name: str | None = None,
        *,
        can_seek: bool = False,
        first_only: bool = False,
    ) -> Self: ...
    @property
    def format(self) -> Format: ...
    @property
    def position(self) -> int: ...
    @property
    def can_seek_back(self) -> bool: ...
    def read(self, most: int) -> bytes: ...
    def readinto(self, out: memoryview) -> int: ...
    def seek(self, offset: int) -> None: ...
    def has_ended(self) -> bool | None: ...
    def unused(self) -> bytes: ...

@final
class Writer:
    def __new__(
        cls, coder: Coder, file: SupportsWrite[bytes], *, hides_file: bool = False
    ) -> Self: ...
    def write(self, data: _Bytes) -> None: ...
    def flush(self, *, ends_block: bool) -> None: ...
    def finish(self) -> None: ...

@type_check_only
class HuffmanCode(TypedDict):
    value: int
    count: int
    code: str | None

@type_check_only
class Node(TypedDict):
    weight: int
    value: int | None
    children: list[int] | None

@type_check_only
class HuffmanSteps(TypedDict):
    nodes: list[Node]
    queues: list[list[int]]

@type_check_only
class Entry(TypedDict):
    code: int
    string: bytes

@type_check_only
class LzwStep(TypedDict):
    step: int
    code: int
    string: bytes
    added: Entry | None
    text_q_fc_q: bool
    offset: int
    fills_table: bool
    control: Literal["CLEAR", "END"] | None

def huffman_codes(data: _Bytes, format: str | None, options: _Options) -> list[HuffmanCode]: ...
def huffman_steps(data: _Bytes, format: str | None, options: _Options) -> HuffmanSteps: ...
def huffman_table(data: _Bytes, options: _Options) -> str: ...
def lzw_steps(data: _Bytes, format: str | None, options: _Options) -> list[LzwStep]: ...
def page(algorithm: str, data: _Bytes, format: str | None, options: _Options) -> str: ...

@type_check_only
class Side(TypedDict):
    code: int | str | None
    string: bytes | None
    note: str | None

@type_check_only
class Row(TypedDict):
    step: int
    offset: int
    expected: Side | None
    found: Side | None

@type_check_only
class Figures(TypedDict):
    expected: int | None
    found: int | None

@type_check_only
class Miscount(Figures):
    value: int

@type_check_only
class Finding(TypedDict):
    verdict: Literal["right", "wrong", "unreadable"]
    cause: str | None
    advice: str | None
    figures: Figures | None
    other_causes: list[str]
    format: CourseFormat | Literal["plain"] | None
    ties: list[Ties]
    same_bytes: bool
    step: int | None
    offset: int | None
    expected: Side | None
    found: Side | None
    file_offset: int | None
    text_q_fc_q: bool | None
    context: list[Row]
    miscount: Miscount | None
    error: str | None
    line: int | None
    column: int | None

def check(original: _Bytes, file: _Bytes, format: str | None, options: _Options) -> str: ...
