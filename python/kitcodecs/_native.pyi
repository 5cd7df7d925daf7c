from collections.abc import Mapping
from typing import Literal, Protocol, TypedDict, final, type_check_only

from _typeshed import SupportsWrite
from typing_extensions import Self, TypeAlias

from ._options import Format, Ties

__all__ = [
    "VERSION",
    "Coder",
    "Reader",
    "Writer",
    "check",
    "compress",
    "compress_file",
    "decompress",
    "decompress_into",
    "detect",
    "huffman_codes",
    "huffman_steps",
    "huffman_table",
    "lzw_steps",
]

_Bytes: TypeAlias = bytes | memoryview
_Options: TypeAlias = Mapping[str, object]

@type_check_only
class _Source(Protocol):
    def read(self, most: int, /) -> _Bytes | None: ...

VERSION: str

def detect(head: bytes) -> tuple[Format, bool] | None: ...
def compress(data: _Bytes, format: str, options: _Options) -> bytes: ...
def decompress(data: _Bytes, format: str, options: _Options) -> bytes: ...
def decompress_into(data: _Bytes, out: memoryview, format: str, options: _Options) -> int: ...

@final
class Coder:
    def __new__(cls, format: str, options: _Options) -> Self: ...
    @property
    def needs_whole_input(self) -> bool: ...

@final
class Reader:
    shown: int
    def __new__(
        cls,
        coder: Coder,
        file: _Source,
        name: str | None = None,
        *,
        by_blocks: bool = False,
        first_only: bool = False,
    ) -> Self: ...
    @property
    def position(self) -> int: ...
    def read(self, most: int) -> bytes: ...
    def readinto(self, out: memoryview) -> int: ...
    def seek(self, offset: int) -> None: ...
    def has_ended(self) -> bool | None: ...
    def unused(self) -> bytes: ...

@final
class Writer:
    def __new__(cls, coder: Coder, file: SupportsWrite[bytes]) -> Self: ...
    def write(self, data: _Bytes) -> None: ...
    def flush(self) -> None: ...
    def finish(self) -> None: ...

def compress_file(coder: Coder, source: _Source, to: SupportsWrite[bytes]) -> None: ...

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

def huffman_codes(data: _Bytes, format: str, options: _Options) -> list[HuffmanCode]: ...
def huffman_steps(data: _Bytes, format: str, options: _Options) -> HuffmanSteps: ...
def huffman_table(data: _Bytes, options: _Options) -> str: ...
def lzw_steps(data: _Bytes, options: _Options) -> list[LzwStep]: ...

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
    format: Literal["codes", "zap", "huf", "hc", "plain"]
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

def check(original: _Bytes, file: _Bytes, format: str | None, options: _Options) -> Finding: ...
