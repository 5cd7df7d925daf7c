"""The steps of both algorithms, and the verdict on a course file, as lists and dictionaries.

The keys are those of the command's `--json`. A `str` is taken as UTF-8.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from . import _native
from ._buffers import readable

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._buffers import Buffer
    from ._native import Finding, HuffmanCode, HuffmanSteps, LzwStep
    from ._options import CheckOptions, CodeTextOptions, CourseFormat, Format, Options, Ties


def huffman_codes(
    data: Buffer | str,
    format: Format | None = None,
    *,
    decode: bool = False,
    **options: Unpack[Options],
) -> list[HuffmanCode]:
    """The `value`, `count` and `code` of each byte that occurs. The end symbol's value is 256.

    The format is "zap" unless named. With `decode`, `data` is a compressed file, and the result
    is the codes stored in it. That works even if the rest of the file is damaged.
    """
    return _native.huffman_codes(_bytes(data), format, dict(options, decode=decode))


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
    return _native.huffman_steps(_bytes(data), format, dict(options, decode=decode))


def huffman_table(data: Buffer | str, *, ties: Ties = "fifo", strict: bool = False) -> str:
    """The text of a .hi table for `data`, with a code for every ASCII value."""
    return _native.huffman_table(_bytes(data), {"ties": ties, "strict": strict})


def lzw_steps(
    data: Buffer | str,
    format: Literal["codes", "algs4", "algs4-lzw"] | None = None,
    *,
    decode: bool = False,
    max_output: int | None = None,
    **options: Unpack[CodeTextOptions],
) -> list[LzwStep]:
    """Each `code` that textbook LZW writes, its `string`, and the entry `added` to the table.

    With `decode`, `data` is compressed, and the steps are the decoder's.
    """
    arguments = dict(options, decode=decode, max_output=max_output)
    return _native.lzw_steps(_bytes(data), format, arguments)


def check(
    original: Buffer | str,
    file: Buffer | str,
    format: CourseFormat | Literal["plain"] | None = None,
    **options: Unpack[CheckOptions],
) -> Finding:
    """Checks `file`: the bytes of an encoding of `original`, or a decoder's output ("plain").

    The `verdict` is "right", "wrong" or "unreadable". For a wrong file, `step`, `expected` and
    `found` give the first difference. If a known mistake explains the file, `cause` names the
    mistake and `advice` says how to fix it.
    """
    # Imported here to keep `import kitcodecs` fast.
    import json

    record = _native.check(_bytes(original), _bytes(file), format, options)
    finding: Finding = json.loads(record, object_hook=_from_json)
    return finding


def _from_json(record: dict[str, Any]) -> dict[str, Any]:
    """Turns an escaped `string` into bytes, and drops the keys that are only for display."""
    if record.get("string") is not None:
        record["string"] = record["string"].encode().decode("unicode_escape").encode("latin-1")
    return {key: value for key, value in record.items() if key not in ("file", "symbol")}


class Page:
    """An interactive page that steps through an algorithm. A notebook displays it.

    `html` is the complete document, which can be saved and opened in a browser.
    """

    def __init__(self, html: str) -> None:
        self.html = html

    def __repr__(self) -> str:
        return "<kitcodecs page: display it in a notebook, or save its .html to a file>"

    def _repr_html_(self) -> str:
        # The frame keeps the page's script and styles apart from the notebook's.
        source = self.html.replace("&", "&amp;").replace('"', "&quot;").replace("<", "&lt;")
        style = "width: 100%; height: 640px; border: 0; resize: vertical"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{source}"></iframe>'


def show(
    algorithm: Literal["huffman", "lzw"],
    text: Buffer | str,
    format: Format | None = None,
    *,
    decode: bool = False,
    **options: Unpack[Options],
) -> Page:
    """The page of `kit huff steps --html` or `kit lzw trace --html`, for a notebook.

    The other arguments are those of `huffman_steps` or of `lzw_steps`.
    """
    return Page(_native.page(algorithm, _bytes(text), format, dict(options, decode=decode)))


def _bytes(data: Buffer | str) -> bytes | memoryview:
    return data.encode() if isinstance(data, str) else readable(data)
