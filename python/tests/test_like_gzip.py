"""What every compressed file of the standard library does. gzip runs the same tests."""

from __future__ import annotations

import array
import gc
import gzip
import io
import os
import pickle
import tarfile
import threading
import weakref
from pathlib import Path
from typing import Any, NamedTuple

import pytest
from support import TEXT, in_new_python

import kitcodecs

LINES = TEXT.splitlines(keepends=True)


class Kind(NamedTuple):
    module: Any
    path: str

    def open(self, mode: str = "rb", **more: Any) -> Any:
        return self.module.open(self.path, mode, **more)

    def holding(self, data: bytes) -> Any:
        with self.open("wb") as file:
            file.write(data)
        return self.open()

    def contents(self) -> bytes:
        return self.module.decompress(Path(self.path).read_bytes())

    def run(self, source: str) -> str:
        start = f"import {self.module.__name__} as module; path = {self.path!r}"
        return in_new_python(start, source)


KINDS = [Kind(gzip, "a.gz"), *(Kind(kitcodecs, path) for path in ["a.kit", "a.Z", "a.z"])]


@pytest.fixture(params=KINDS, ids=lambda kind: kind.path)
def kind(request: pytest.FixtureRequest) -> Kind:
    return request.param


def test_reads_of_every_size(kind: Kind) -> None:
    with kind.holding(TEXT) as file:
        assert (file.read(0), file.read(1), file.read(99_999)) == (b"", TEXT[:1], TEXT[1:100_000])
        assert TEXT[100_000:].startswith(file.peek(1))
        piece = file.read1(10)
        assert 0 < len(piece) <= 10
        assert piece + file.read(None) == TEXT[100_000:]
        assert (file.read(), file.read1(), file.readline(), file.peek(1)) == (b"",) * 4


def test_readinto_takes_any_writable_buffer(kind: Kind) -> None:
    numbers, rest = array.array("I", [0] * 5), bytearray(len(TEXT))
    with kind.holding(TEXT) as file:
        assert (file.readinto(numbers), file.readinto(rest)) == (20, len(TEXT) - 20)
    assert numbers.tobytes() + rest[:-20] == TEXT


def test_lines(kind: Kind) -> None:
    with kind.holding(TEXT) as file:
        assert file.readline(3) + file.readline() == LINES[0]
        assert next(file) == LINES[1]
        assert file.readlines(1) == [LINES[2]]
        assert file.readlines() == LINES[3:]


def test_seeking_while_reading(kind: Kind) -> None:
    with kind.holding(TEXT) as file:
        assert file.seekable()
        for offset, whence, position in (200_000, 0, 200_000), (-9, 1, 199_995), (-4, 2, 299_996):
            assert file.seek(offset, whence) == file.tell() == position
            assert file.read(4) == TEXT[position : position + 4]
        assert file.seek(10**9) == len(TEXT)
        with pytest.raises(ValueError, match="whence"):
            file.seek(0, 9)
        with pytest.raises(TypeError):
            file.seek(None)


def test_a_writer_seeks_only_forwards(kind: Kind) -> None:
    with kind.open("wb") as file:
        file.write(b"ab")
        assert file.seek(file.tell()) == 2
        file.seek(4)
        file.flush()
        file.seek(1, io.SEEK_CUR)
        assert file.tell() == 5
        with pytest.raises(OSError, match=r"backwards|Negative"):
            file.seek(1)
        with pytest.raises(ValueError, match="end"):
            file.seek(0, io.SEEK_END)
    assert kind.contents() == b"ab\0\0\0"


def test_write_counts_bytes_and_does_not_keep_the_buffer(kind: Kind) -> None:
    numbers, reused = array.array("I", [1, 2, 3]), bytearray(b"abc")
    with kind.open("wb") as file:
        assert (file.write(numbers), file.write(b""), file.write(reused)) == (12, 0, 3)
        reused.clear()
        file.writelines(LINES)
        assert file.tell() == 15 + len(TEXT)
        with pytest.raises(TypeError):
            file.write("text")
    assert kind.contents() == numbers.tobytes() + b"abc" + TEXT


def test_a_file_goes_one_way(kind: Kind) -> None:
    with kind.open("wb") as file, pytest.raises(OSError, match="read"):
        file.read()
    with kind.open() as file, pytest.raises(OSError, match="writ"):
        file.write(b"a")


def test_a_closed_file_refuses_work(kind: Kind) -> None:
    writer, reader = kind.open("wb"), kind.open()
    for file in writer, reader, writer, reader:
        file.close()
        assert file.closed
    for call in reader.read, reader.__enter__, writer.flush, lambda: writer.write(b"a"):
        with pytest.raises(ValueError, match="closed"):
            call()
    assert kind.contents() == b""


def test_modes_and_names(kind: Kind) -> None:
    with kind.module.open(Path(kind.path), "x") as file:
        assert file.name == kind.path
        assert os.path.samestat(os.fstat(file.fileno()), os.stat(kind.path))
    with pytest.raises(FileExistsError):
        kind.open("x")
    for mode, more in ("z", {}), ("rbt", {}), ("rb", {"encoding": "ascii"}):
        with pytest.raises(ValueError, match="mode"):
            kind.open(mode, **more)
    with pytest.raises(TypeError):
        kind.module.open(1.5)
    with pytest.raises(FileNotFoundError):
        kind.module.open("missing")


def test_text(kind: Kind) -> None:
    with kind.open("wt", encoding="ascii", errors="replace", newline="\r\n") as file:
        file.write("é\nb")
    assert kind.contents() == b"?\r\nb"
    with kind.open("rt", encoding="ascii") as file:
        assert list(file) == ["?\n", "b"]


def test_an_exception_in_the_block_still_ends_the_stream(kind: Kind) -> None:
    with pytest.raises(ZeroDivisionError), kind.open("wb") as file:
        file.write(b"kept") / 0
    assert kind.contents() == b"kept"


def test_close_lets_go_of_a_given_file_and_leaves_it_open(kind: Kind) -> None:
    with open(kind.path, "wb") as inner:
        file = kind.module.open(inner, "wb")
        file.close()
        assert not inner.closed
    alive = weakref.ref(inner)
    del inner
    assert alive() is None


def test_a_given_file_is_whole_after_close(kind: Kind) -> None:
    file = kind.module.open(open(kind.path, "wb"), "wb")  # noqa: SIM115
    file.write(b"hello")
    file.close()
    assert kind.contents() == b"hello"


def test_a_forgotten_file_is_finished(kind: Kind) -> None:
    kind.open("wb").write(TEXT)
    gc.collect()
    assert kind.contents() == TEXT


@pytest.mark.parametrize(
    "source",
    [
        "f = module.open(path, 'wb'); f.write(b'hello\\n')",
        "f = module.open(path, 'wt'); f.write('hello\\n')",
        """
        class Log:
            def __del__(self):
                self.file.write(b"hello\\n")
                self.file.close()
        log = Log()
        log.file = module.open(path, "wb")
        """,
        """
        import os
        class Sink:
            name, descriptor = path, os.open(path, os.O_WRONLY | os.O_CREAT)
            def write(self, data):
                return os.write(self.descriptor, data)
        f = module.open(Sink(), "wb")
        f.write(b"hello\\n")
        """,
    ],
    ids=["binary", "text", "__del__", "own class"],
)
def test_a_file_left_open_is_finished_at_exit(kind: Kind, source: str) -> None:
    kind.run(source)
    assert kind.contents() == b"hello\n"


def test_threads_may_share_a_reader(kind: Kind) -> None:
    pieces = []
    with kind.holding(TEXT) as file:
        work = lambda: pieces.extend(iter(lambda: file.read(1000), b""))  # noqa: E731
        threads = [threading.Thread(target=work) for _ in range(4)]
        for step in threading.Thread.start, threading.Thread.join:
            list(map(step, threads))
    assert sorted(pieces) == sorted(TEXT[at : at + 1000] for at in range(0, len(TEXT), 1000))


def test_pickle_and_tarfile_work_through_it(kind: Kind) -> None:
    with kind.open("wb") as file:
        pickle.dump(LINES, file)
        pickle.dump(pickle.PickleBuffer(TEXT), file, protocol=5)
    with kind.open() as file:
        assert (pickle.load(file), pickle.load(file)) == (LINES, TEXT)
    Path("member").write_bytes(TEXT)
    with kind.open("wb") as file, tarfile.open(fileobj=file, mode="w") as tar:
        tar.add("member")
    with kind.open() as file, tarfile.open(fileobj=file) as tar:
        assert tar.extractfile("member").read() == TEXT
