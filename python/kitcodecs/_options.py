"""The formats and their options, spelled as on the command line."""

import os
from collections.abc import Sequence
from typing import IO, TYPE_CHECKING, Literal, Optional, TypedDict, Union

if TYPE_CHECKING:
    from ._buffers import Buffer

CourseFormat = Literal[
    "codes",
    "zap",
    "huf",
    "hc",
    "cs106b",
    "duke",
    "utexas",
    "utexas-counts",
    "hbt",
    "algs4",
    "algs4-lzw",
]
Format = Literal["kit", "Z", "pack", "gif", "tiff", "pdf", CourseFormat]
Ties = Literal["fifo", "heap", "libcxx", "textbook", "lifo"]
Table = Union[str, bytes, "os.PathLike[str]"]
if TYPE_CHECKING:
    OneBase = Union[str, os.PathLike[str], Buffer, IO[bytes]]
    Base = Union[OneBase, Sequence[OneBase]]
else:
    # `typing.get_type_hints(Options)` must work, and `Buffer` exists only for type checkers.
    Base = object


class CodeTextOptions(TypedDict, total=False):
    alphabet: Union[str, bytes, None]
    table_size: Optional[int]
    first_code: Optional[int]
    controls: bool


class CheckOptions(CodeTextOptions, total=False):
    ties: Optional[Ties]
    table: Optional[Table]


class CoderOptions(CheckOptions, total=False):
    threads: Optional[int]
    fast: bool
    best: bool
    strict: bool
    quiet: bool
    codec: Optional[Literal["auto", "huff", "lzw"]]
    element: Optional[Literal["auto", 1, 2, 4, 8]]
    base: Optional[Base]
    bits: Optional[int]
    nine_bits: Optional[Literal["widen", "stay"]]
    defer_clears: bool
    min_code_size: Optional[int]
    early_change: Optional[int]


class PartOptions(CoderOptions, total=False):
    offset: Optional[int]
    length: Optional[int]
    salvage: bool


class Options(CoderOptions, total=False):
    """The keyword arguments of a coder. `None` means the default, which is listed first.

    all    max_output: fail rather than decompress to more bytes than this
           size: stop decompressing at this many bytes; fewer is an error
           strict: raise where there would be a warning; quiet: give no warning
    kit    codec: "auto", "huff" or "lzw"; element: "auto", or the size of a number, 1, 2, 4 or 8
           base: a path, buffer or binary file; only the differences from it are stored, and reading
           needs it again. If it was itself written with a base, give a list, oldest first
    kit, Z fast, best: trade size and speed; threads: 1, more, or 0 for all cores
    Z      bits: 16, down to 9; nine_bits: whichever fits, "widen" or "stay"
    gif    min_code_size: 8, down to 2
           defer_clears: with best, a little smaller, but some GIF readers refuse the result
    pdf    early_change: 1 or 0
    codes  alphabet, table_size, first_code, controls: as `kit lzw compress --help` describes them
    zap, huf and the other Huffman course formats
           ties: the course's rule, "fifo", "heap", "libcxx", "textbook" or "lifo"; when reading
           huf, whichever fits
    hc     table: the contents of a .hi file, or a `pathlib.Path` to one
    """

    size: Optional[int]
    max_output: Optional[int]
