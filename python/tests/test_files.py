from __future__ import annotations

import io
import os
import random
import threading
from pathlib import Path
from typing import Any

import pytest
from support import TEXT, Case

import kitcodecs
from kitcodecs import DataError, DataWarning, compress, decompress


class Counted(io.BytesIO):
    taken = 0

    def read1(self, size: Any = -1) -> bytes:
        data = super().read1(size)
        self.taken += len(data)
        return data


class Trickle:
    """Has nothing but `read` and `write`, and moves a few bytes a call."""

    def __init__(self, data: bytes = b"") -> None:
        self.inner = io.BytesIO(data)

    def read(self, size: int) -> bytes:
        return self.inner.read(min(size, 3))

    def write(self, data: bytes) -> int:
        return self.inner.write(data[:3])


def test_every_format_is_written_and_read(case: Case) -> None:
    with case.open("file", "wb") as file:
        assert file.write(TEXT[:1000]) == 1000
        if case.format != "kit":
            file.flush()
        file.writelines([memoryview(TEXT)[1000:]])
        assert file.tell() == len(TEXT)
    assert Path("file").read_bytes() == case.compress(TEXT)
    with case.open(Path("file")) as file:
        assert file.peek(1)[:1] == TEXT[:1]
        assert list(file) == TEXT.splitlines(keepends=True)


def test_the_plainest_file_objects_will_do(case: Case) -> None:
    target = Trickle()
    with case.open(target, "wb") as file:
        file.write(TEXT[:3000])
    with case.open(Trickle(target.inner.getvalue())) as file:
        assert not file.seekable()
        assert file.read() == TEXT[:3000]


def test_seeking_anywhere_in_a_file_that_starts_late(case: Case) -> None:
    inner, generator = io.BytesIO(b"before" + case.compress(TEXT)), random.Random(3)
    inner.seek(6)
    with case.open(inner, max_output=len(TEXT)) as file:
        for offset in generator.sample(range(len(TEXT)), 12):
            assert file.seek(offset) == offset
            assert file.read(999) == TEXT[offset : offset + 999]
        assert file.seek(-5, io.SEEK_END) == len(TEXT) - 5
        assert file.seek(-100_000, io.SEEK_CUR) == len(TEXT) - 100_005
        assert file.read() == TEXT[-100_005:]
        assert file.seek(10**12) == file.tell() == len(TEXT)
        file.seek(0)
        assert file.read() == TEXT
    assert not inner.closed


def test_kit_seeks_by_blocks() -> None:
    data = TEXT * 60
    inner = Counted(compress(data, codec="huff"))
    with kitcodecs.open(inner) as file:
        for offset in 17_000_000, 5_000_000:
            file.seek(offset)
            assert file.read(10) == data[offset : offset + 10]
        assert file.seek(0, io.SEEK_END) == len(data)
    assert 0 < inner.taken < len(inner.getvalue()) / 10


@pytest.mark.parametrize(
    ("name", "format"),
    [("a.Z", "Z"), ("a.z", "pack"), ("a.zap", "zap"), ("a.huf", "huf"), ("a.txt", "kit")],
)
def test_text_in_the_format_of_the_suffix(name: str, format: Any) -> None:
    with kitcodecs.open(name, "xt", encoding="latin-1", newline="\r\n") as file:
        file.write("é\nà\n")
    assert decompress(Path(name).read_bytes(), format) == b"\xe9\r\n\xe0\r\n"
    with kitcodecs.open(os.fsencode(name), "rt", encoding="latin-1") as file:
        assert list(file) == ["é\n", "à\n"]
    with pytest.raises(FileExistsError):
        kitcodecs.open(name, "x")


def test_only_kit_is_appended_to() -> None:
    for part in b"one", b"two":
        with kitcodecs.open("a.kit", "ab") as file:
            file.write(part)
    with kitcodecs.open("a.kit") as file:
        assert file.read() == b"onetwo"
    with pytest.raises(ValueError, match="only the kit format"):
        kitcodecs.open("a.Z", "ab")
    Path("b.kit").write_bytes(compress(b"one", "Z"))
    with pytest.raises(DataError, match="only the kit format"):
        kitcodecs.open("b.kit", "ab")


@pytest.mark.parametrize(
    "wrong",
    [
        {"mode": "w", "bits": 99},
        {"mode": "w", "format": "gif", "min_code_size": 1},
        {"mode": "w", "encoding": "ascii"},
        {"mode": "wt", "newline": "x"},
        {"mode": "wbt"},
        {"mode": ""},
    ],
)
def test_a_wrong_argument_leaves_the_file_alone(wrong: Any) -> None:
    Path("a.Z").write_bytes(b"precious")
    with pytest.raises(ValueError, match=r"must be|text mode|newline|invalid mode"):
        kitcodecs.open("a.Z", **wrong)
    assert Path("a.Z").read_bytes() == b"precious"


def test_bad_data_raises_at_each_read_and_names_the_file() -> None:
    Path("page.Z").write_text("<html>")
    with kitcodecs.open("page.Z") as file:
        for _ in range(2):
            with pytest.raises(DataError, match=r"^page\.Z: this is a web page"):
                file.read(1)


def test_a_warning_comes_once_however_often_the_file_is_reread() -> None:
    Path("a").write_bytes(compress(TEXT, "tiff")[:-3])
    with kitcodecs.open("a", format="tiff") as file:
        with pytest.warns(DataWarning, match="^a: the stream has no end code"):
            data = file.read()
        file.seek(0)
        assert file.read() == data


def test_a_files_own_errors_come_out_unchanged() -> None:
    class Failing(io.BytesIO):
        def fail(self, _: Any) -> Any:
            raise InterruptedError("mine")

        read1 = write = fail

    for format in "kit", "Z":
        with pytest.raises(InterruptedError, match="mine"):
            kitcodecs.open(Failing(), format=format).read()
    file = kitcodecs.open(Failing(), "w")
    with pytest.raises(InterruptedError, match="mine"):
        file.close()
    assert file.closed
    with pytest.raises(TypeError, match="binary mode"):
        kitcodecs.open(io.StringIO("text")).read()


def test_misuse_raises_as_with_any_file() -> None:
    with kitcodecs.open("a", "w") as file, pytest.raises(io.UnsupportedOperation):
        file.read()
    with kitcodecs.open("a") as file, pytest.raises(io.UnsupportedOperation):
        file.write(b"a")
    file.close()
    for call in file.read, file.tell, file.readable, file.fileno:
        with pytest.raises(ValueError, match="closed"):
            call()


def test_a_pipe_gives_a_line_without_waiting_for_more() -> None:
    reading, writing = os.pipe()
    with open(reading, "rb") as source, open(writing, "wb", buffering=0) as target:
        target.write(compress(b"first\nsecond\n", "Z"))
        assert kitcodecs.open(source).readline() == b"first\n"


@pytest.mark.parametrize(
    ("arguments", "options", "error", "message"),
    [
        (
            ["wb", 6],
            {},
            TypeError,
            'format must be a name such as "kit" or "Z", not 6; there are no',
        ),
        (["wb"], {"compresslevel": 6}, TypeError, "only fast=True and best=True"),
        (["rb"], {"salvage": True}, ValueError, "salvage works only with decompress"),
        (["rb"], {"offset": 1}, TypeError, "use seek and read"),
    ],
)
def test_open_says_what_is_really_wrong(
    arguments: Any, options: Any, error: Any, message: str
) -> None:
    with pytest.raises(error, match=message):
        kitcodecs.open("a.kit", *arguments, **options)
    assert not Path("a.kit").exists()


def test_size_works_in_every_format(case: Case) -> None:
    with case.open(io.BytesIO(case.compress(TEXT)), size=777) as file:
        assert file.read() == TEXT[:777]
        file.seek(5)
        assert file.read() == TEXT[5:777]


def test_a_kit_file_is_written_on_threads() -> None:
    data, seen, is_done = TEXT * 20, set(), threading.Event()

    def watch() -> None:
        while not is_done.wait(0.001):
            seen.update(os.listdir("/proc/self/task"))

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    before = set(os.listdir("/proc/self/task"))
    with kitcodecs.open("a.kit", "wb", threads=2) as file:
        # The threads are brief, so keep writing until the watcher has seen one.
        count = next(n for n in range(1, 50) if file.write(data) and seen - before)
    is_done.set()
    watcher.join()
    assert Path("a.kit").read_bytes() == compress(data * count)
