"""Fast Huffman and LZW coders: .kit, .Z, pack, GIF, TIFF and PDF streams, and course formats.

>>> import kitcodecs
>>> kitcodecs.decompress(kitcodecs.compress(b"to be or not to be", "Z"))
b'to be or not to be'

The functions follow those of `gzip` and `lzma`. `Options` lists their keyword arguments.
"""

from ._errors import DataError, DataWarning, TruncatedError
from ._file import CompressedFile, open
from ._incremental import Compressor, Decompressor
from ._native import VERSION as __version__
from ._options import Format, Options
from ._steps import check, huffman_codes, huffman_steps, huffman_table, lzw_steps, show
from ._whole import compress, decompress, decompress_into

__all__ = [
    "CompressedFile",
    "Compressor",
    "DataError",
    "DataWarning",
    "Decompressor",
    "Format",
    "Options",
    "TruncatedError",
    "__version__",
    "check",
    "compress",
    "decompress",
    "decompress_into",
    "huffman_codes",
    "huffman_steps",
    "huffman_table",
    "lzw_steps",
    "open",
    "show",
]
