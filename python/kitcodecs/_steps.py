"""The steps of both algorithms, and the judgement of a course file, as plain data.

The keys are those of the command's `--json`. A `str` is taken as UTF-8.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from . import _detect, _native
from ._buffers import readable

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._buffers import Buffer
    from ._native import Finding, HuffmanCode, HuffmanSteps, LzwStep
    from ._options import CheckOptions, CodeTextOptions, Format, Options, Ties


def huffman_codes(
    data: Buffer | str,
    format: Format | None = None,
    *,
    decode: bool = False,
    **options: Unpack[Options],
) -> list[HuffmanCode]:
    """The `value`, `count` and `code` of each byte that occurs. The end symbol's value is 256.

    The format is "zap" unless named. With `decode`, `data` is a compressed file, even one whose
    bits are damaged, and the codes are those that it holds.
    """
    source = _bytes(data)
    format = format or _huffman_format(source, decode, options)
    return _native.huffman_codes(source, format, dict(options, decode=decode))


def huffman_steps(
    data: Buffer | str,
    format: Format | None = None,
    *,
    decode: bool = False,
    **options: Unpack[Options],
) -> HuffmanSteps:
    """How the tree grew: its `nodes`, and the `queues` before the first merge and after each.

    A queue lists indices of `nodes`, and each merge joins its first two. The arguments are those
    of `huffman_codes`.
    """
    source = _bytes(data)
    format = format or _huffman_format(source, decode, options)
    return _native.huffman_steps(source, format, dict(options, decode=decode))


def huffman_table(data: Buffer | str, *, ties: Ties = "fifo", strict: bool = False) -> str:
    """The text of a .hi table for `data`, with a code for every ASCII value."""
    return _native.huffman_table(_bytes(data), {"ties": ties, "strict": strict})


def lzw_steps(
    data: Buffer | str,
    *,
    decode: bool = False,
    max_output: int | None = None,
    **options: Unpack[CodeTextOptions],
) -> list[LzwStep]:
    """Each `code` that textbook LZW writes, its `string`, and the entry `added` to the table.

    With `decode`, `data` is code text, and the steps are the decoder's.
    """
    return _native.lzw_steps(_bytes(data), dict(options, decode=decode, max_output=max_output))


def check(
    original: Buffer | str,
    file: Buffer | str,
    format: Literal["codes", "zap", "huf", "hc", "plain"] | None = None,
    **options: Unpack[CheckOptions],
) -> Finding:
    """Judges the contents of `file`, an encoding of `original` or a decoder's output ("plain").

    The `verdict` is "right", "wrong" or "unreadable". For a wrong file, `step`, `expected` and
    `found` say where, and `cause` and `advice` say why, if one known mistake gives that file.
    """
    return _native.check(_bytes(original), _bytes(file), format, options)


def _bytes(data: Buffer | str) -> bytes | memoryview:
    return data.encode() if isinstance(data, str) else readable(data)


def _huffman_format(data: bytes | memoryview, decode: bool, options: Options) -> Format:
    if implied := _detect.by_options(options):
        return implied
    return _detect.by_content(bytes(data[: _detect.HEAD]), options) if decode else "zap"
