"""Prints the speed of kitcodecs beside its peers: one thread, and each call returns new bytes.

pip install ncompress imagecodecs tifffile blosc2 && pip install --no-deps zipnn
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import kitcodecs

ROUNDS = 5
SMALL_CALL = 10_000


@dataclass
class Coder:
    name: str
    encode: Callable[[Any], Any]
    # Takes the compressed bytes and the plain size.
    decode: Callable[[Any, int], Any]
    # Done to each input of `encode` before the clock starts.
    prepare: Callable[[bytes], Any] = bytes


@dataclass
class Contest:
    title: str
    plains: Sequence[bytes]
    ours: Coder
    peers: Sequence[Coder]
    # What all sides decode, if they share a format. Otherwise each decodes its own output.
    streams: Sequence[bytes] | None = None


def unix_compress(paths: Sequence[Path]) -> Iterator[Contest]:
    import ncompress

    ours = Coder("", partial(kitcodecs.compress, format="Z"), lambda z, _: kitcodecs.decompress(z))
    peer = Coder("ncompress", ncompress.compress, lambda z, _: ncompress.decompress(z))
    files = [path.read_bytes() for path in paths]
    pieces = [
        file[start : start + SMALL_CALL]
        for file in files
        for start in range(0, len(file), max(SMALL_CALL, len(file) // 50))
    ]
    for title, plains in ("`.Z`, whole files", files), ("`.Z`, 10 KB a call", pieces):
        yield Contest(title, plains, ours, [peer], [peer.encode(plain) for plain in plains])


def tiff_strips(paths: Sequence[Path]) -> Iterator[Contest]:
    import imagecodecs
    import tifffile

    strips = []
    for path in paths:
        file, page = path.read_bytes(), tifffile.TiffFile(path).pages.first
        for offset, count in zip(page.dataoffsets, page.databytecounts):
            strips.append(file[offset : offset + count])
    ours = Coder(
        "",
        partial(kitcodecs.compress, format="tiff"),
        lambda strip, size: kitcodecs.decompress(strip, "tiff", size=size),
    )
    peer = Coder(
        "imagecodecs",
        imagecodecs.lzw_encode,
        lambda strip, size: imagecodecs.lzw_decode(strip, out=size),
    )
    plains = [bytes(imagecodecs.lzw_decode(strip)) for strip in strips]
    yield Contest("TIFF strips", plains, ours, [peer], strips)


def weights(title: str, path: Path, element: int) -> Iterator[Contest]:
    import blosc2
    import zipnn_core

    data = path.read_bytes()
    if path.suffix == ".safetensors":
        # The peers need the numbers to start at the first byte.
        data = data[8 + int.from_bytes(data[:8], "little") :]
    layout, header = (element, 1, {2: 10, 4: 220}[element]), 32
    zipnn = Coder(
        "ZipNN",
        lambda own: zipnn_core.zipnn_core(bytearray(header), own, *layout, 0, 1 << 18, 0.95, 10, 1),
        lambda packed, size: zipnn_core.combine_dtype(packed[header:], *layout, 1 << 18, size, 1),
        # It changes its input.
        prepare=bytearray,
    )
    blosc = Coder(
        "Blosc2",
        partial(blosc2.compress2, typesize=element, codec=blosc2.Codec.ZSTD, clevel=1, nthreads=1),
        lambda packed, _: blosc2.decompress2(packed, nthreads=1),
    )
    ours = Coder("", kitcodecs.compress, lambda packed, _: kitcodecs.decompress(packed))
    yield Contest(title, [data], ours, [zipnn, blosc])


@dataclass
class Score:
    encode_seconds: float
    decode_seconds: float
    size: int


def seconds(call: Callable[..., object], *columns: Sequence[object]) -> float:
    start = time.perf_counter()
    for arguments in zip(*columns):
        call(*arguments)
    return time.perf_counter() - start


def score(contest: Contest, coder: Coder, rounds: int) -> Score:
    """The best of several rounds, once the coder has been seen to restore the data."""
    sizes = [len(plain) for plain in contest.plains]
    own = [coder.encode(coder.prepare(plain)) for plain in contest.plains]
    streams = contest.streams or own
    for packed in own, streams:
        if list(map(coder.decode, packed, sizes)) != contest.plains:
            raise SystemExit(f"{contest.title}: {coder.name or 'kitcodecs'} lost data")
    return Score(
        min(seconds(coder.encode, [*map(coder.prepare, contest.plains)]) for _ in range(rounds)),
        min(seconds(coder.decode, streams, sizes) for _ in range(rounds)),
        sum(map(len, own)),
    )


def rows(contest: Contest, rounds: int) -> Iterator[str]:
    total, ours = sum(map(len, contest.plains)), score(contest, contest.ours, rounds)

    def speeds(own: float, other: float) -> str:
        return f"{other / own:.1f}x ({total / own / 1e6:.0f} / {total / other / 1e6:.0f})"

    for peer in contest.peers:
        theirs = score(contest, peer, rounds)
        encode = speeds(ours.encode_seconds, theirs.encode_seconds)
        decode = speeds(ours.decode_seconds, theirs.decode_seconds)
        size = f"{ours.size / total:.1%} / {theirs.size / total:.1%}"
        yield f"| {contest.title} | {peer.name} | {encode} | {decode} | {size} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--corpus", type=Path, nargs="+", metavar="FILE", help="plain files")
    parser.add_argument("--tiff", type=Path, nargs="+", metavar="FILE", help="TIFFs that use LZW")
    parser.add_argument("--bf16", type=Path, metavar="FILE", help="raw, or .safetensors")
    parser.add_argument("--fp32", type=Path, metavar="FILE", help="raw, or .safetensors")
    parser.add_argument("--rounds", type=int, default=ROUNDS, metavar="N")
    args = parser.parse_args()
    if not (args.corpus or args.tiff or args.bf16 or args.fp32):
        parser.error("name the files for one row at least")
    print("| Work | Peer | Encode (MB/s) | Decode (MB/s) | Size |\n|---|---|--:|--:|--:|")
    for contests in (
        args.corpus and unix_compress(args.corpus),
        args.tiff and tiff_strips(args.tiff),
        args.bf16 and weights("bf16 weights", args.bf16, 2),
        args.fp32 and weights("fp32 weights", args.fp32, 4),
    ):
        for contest in contests or ():
            print(*rows(contest, args.rounds), sep="\n", flush=True)


if __name__ == "__main__":
    main()
