"""Ways in which a file object could lose data silently. Most of them catch gzip's too."""

from __future__ import annotations

import gc
import io
import os
import random
import subprocess
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from support import TEXT, in_new_python

import kitcodecs
from kitcodecs import DataError, DataWarning, compress, decompress

NOISE = random.Random(4).randbytes(1 << 20)


def contents(path: str) -> bytes:
    return decompress(Path(path).read_bytes(), strict=True)


@pytest.mark.parametrize(
    "opening",
    [
        "f = kitcodecs.open('a.Z', 'wt'); f.write('hello')",
        "f = kitcodecs.open(open('a.Z', 'wb'), 'wb'); f.write(b'hello')",
        "import os; os.f = kitcodecs.open('a.Z', 'wb'); os.f.write(b'hello'); os.k = kitcodecs",
    ],
)
def test_the_order_of_finalizers_at_exit_does_not_matter(opening: str) -> None:
    # A function puts the script's globals in a cycle, whose objects are finalized in any order.
    in_new_python("import kitcodecs\ndef function(): pass", opening)
    assert contents("a.Z") == b"hello"


@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_a_file_in_a_garbage_cycle_is_finished(mode: str) -> None:
    # The collector finalizes the oldest object first, which here is the innermost file.
    gc.collect()
    cycle = [kitcodecs.open(open("a.Z", "wb"), mode)]  # noqa: SIM115
    cycle[0].write("hello" if mode == "wt" else b"hello")
    cycle.append(cycle)
    del cycle
    gc.collect()
    assert contents("a.Z") == b"hello"


@pytest.mark.parametrize("path", ["a.kit", "a.Z", "a.z"])
@pytest.mark.parametrize("modules", ["logging, kitcodecs", "kitcodecs, logging"])
def test_a_logging_stream_is_finished_at_exit(path: str, modules: str) -> None:
    source = f"""
        import atexit
        atexit.register(lambda: logging.warning("goodbye"))
        import {modules}
        logging.basicConfig(stream=kitcodecs.open({path!r}, "wt"), format="%(message)s")
        logging.warning("hello")
        logging.root.handlers[0].stream.fileno()
    """
    in_new_python(source)
    assert contents(path) == b"hello\ngoodbye\n"


def test_errors_and_warnings_can_still_be_raised_at_exit() -> None:
    source = """
        import kitcodecs, os
        class Late:
            def __del__(self):
                try:
                    kitcodecs.decompress(b"\\x1f\\x9d\\x90a", "Z")
                    kitcodecs.decompress(b"", "kit")
                except kitcodecs.DataError:
                    os.write(1, b"caught")
        late = Late()
    """
    assert in_new_python(source) == "caught"


@pytest.mark.parametrize("path", ["a.kit", "a.Z", "a.z"])
@pytest.mark.parametrize("leaving", ["sys.exit()", "f.flush(); f.close(); os._exit(0)"])
def test_a_forked_child_leaves_its_parents_file_alone(path: str, leaving: str) -> None:
    source = f"""
        import kitcodecs, os, sys
        with kitcodecs.open({path!r}, "wt", threads=2) as f:
            f.writelines(f"{{number}}\\n" for number in range(300_000))
            if os.fork() == 0:
                {leaving}
            assert os.wait()[1] == 0
            f.write("end")
    """
    in_new_python(source)
    assert contents(path).split() == [b"%d" % number for number in range(300_000)] + [b"end"]


def test_a_forked_child_that_writes_takes_the_file_over() -> None:
    source = """
        import kitcodecs, os
        f = kitcodecs.open("a.kit", "wb")
        f.write(b"parent, ")
        if os.fork():
            os._exit(os.wait()[1])
        f.write(b"child")
    """
    in_new_python(source)
    assert contents("a.kit") == b"parent, child"


def test_salvage_gets_all_that_was_flushed() -> None:
    source = """
        import kitcodecs, os
        f = kitcodecs.open("a.kit", "wt")
        for number in range(5000):
            print(number, file=f, flush=True)
        os._exit(0)
    """
    in_new_python(source)
    with pytest.warns(DataWarning):
        saved = decompress(Path("a.kit").read_bytes(), salvage=True)
    assert saved == b"".join(b"%d\n" % number for number in range(5000))


def test_close_flushes_a_given_file() -> None:
    with open("a.Z", "wb") as inner:
        with kitcodecs.open(inner, "wb") as file:
            file.write(b"hello")
        assert contents("a.Z") == b"hello"


@pytest.mark.parametrize("path", ["a.kit", "a.Z", "a.z"])
@pytest.mark.parametrize(
    "bypass",
    [lambda file: subprocess.run(["echo", "x"], stdout=file), np.arange(9).tofile],
    ids=["subprocess", "numpy"],
)
def test_writing_to_the_descriptor_is_an_error(path: str, bypass: Any) -> None:
    with pytest.raises(OSError, match="bypassing the compressor"):  # noqa: PT012, SIM117
        with kitcodecs.open(path, "wb") as file:
            file.write(b"hello")
            bypass(file)
    assert file.closed


def test_other_uses_of_the_descriptor_are_harmless() -> None:
    with open("a.kit", "wb") as inner, kitcodecs.open(inner, "wb") as file:
        for _ in range(3):
            file.write(TEXT)
            os.fsync(file.fileno())
    assert contents("a.kit") == TEXT * 3


@pytest.mark.parametrize("buffering", [0, -1])
@pytest.mark.parametrize("format", [None, "Z"])
def test_an_empty_non_blocking_pipe_is_not_the_end(buffering: int, format: Any) -> None:
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    with open(reading, "rb", buffering) as source, open(writing, "wb", 0) as target:
        target.write(compress(TEXT, "Z")[:5000])
        with pytest.raises(OSError, match="non-blocking"):
            kitcodecs.open(source, "rb", format).read()


def test_a_full_non_blocking_pipe_is_an_error() -> None:
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    with open(reading, "rb"), open(writing, "wb", 0) as target:  # noqa: SIM117
        with pytest.raises(BlockingIOError), kitcodecs.open(target, "wb") as file:
            file.write(NOISE)


def test_what_a_blocked_file_took_is_not_sent_again() -> None:
    class Slow(io.BytesIO):
        def write(self, data: Any) -> int:
            raise BlockingIOError(0, "full", super().write(data[:1000]))

    with kitcodecs.open(target := Slow(), "wb") as file:
        file.write(TEXT)
    assert decompress(target.getvalue()) == TEXT


def test_joined_z_files_are_noticed_however_they_are_read() -> None:
    joined = compress(b"abcdefg", "Z") + compress(b"a", "Z")  # This pair decodes, to wrong bytes.
    decompressor = kitcodecs.Decompressor(strict=True)
    for read in (
        lambda: decompress(joined, strict=True),
        lambda: decompress(joined, strict=True, length=1 << 20),
        lambda: kitcodecs.decompress_into(joined, bytearray(999), strict=True),
        lambda: kitcodecs.open(io.BytesIO(joined), strict=True).read(),
        lambda: decompressor.decompress(joined) + decompressor.flush(),
    ):
        with pytest.raises(DataError, match=r"joined \.Z files cannot be read"):
            read()


def test_threads_may_share_a_writer_and_the_incremental_coders() -> None:
    piece, start = b"a" * 200_000, threading.Barrier(4)

    def in_four_threads(call: Any) -> list[Any]:
        with ThreadPoolExecutor(4) as pool:
            return list(pool.map(lambda _: (start.wait(), call())[1], range(8)))

    with kitcodecs.open("a.Z", "wb") as file:
        in_four_threads(lambda: file.write(piece))
    assert contents("a.Z") == piece * 8
    compressor = kitcodecs.Compressor("pack")
    assert in_four_threads(lambda: compressor.compress(piece)) == [b""] * 8
    decompressor = kitcodecs.Decompressor()
    decompressor.decompress(compressor.flush(), 0)
    assert in_four_threads(lambda: decompressor.flush(len(piece))) == [piece] * 8


def test_zipfile_and_savez_write_through_it() -> None:
    with kitcodecs.open("a.kit", "wb") as file:
        np.savez(file, first=np.arange(9), second=np.ones(3))
    with kitcodecs.open("a.kit") as file, zipfile.ZipFile(file) as archive:
        assert (archive.testzip(), archive.namelist()) == (None, ["first.npy", "second.npy"])
