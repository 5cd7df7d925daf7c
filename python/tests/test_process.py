"""Threads, signals, memory and the install."""

from __future__ import annotations

import importlib.metadata
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from support import CASES, TEXT, command, in_new_python

import kitcodecs


def test_the_wheel_holds_the_command_and_the_types() -> None:
    assert command("--version").decode() == f"kit {kitcodecs.__version__}\n"
    names = {file.name for file in importlib.metadata.files("kit-codecs")}
    assert {"kit", "py.typed", "_native.pyi"} <= names
    assert "cp39-abi3" in importlib.metadata.distribution("kit-codecs").read_text("WHEEL")


def test_importing_brings_in_no_other_package() -> None:
    source = """
        import sys
        before = set(sys.modules)
        import kitcodecs, kitcodecs.safetensors
        from kitcodecs.compat import imagecodecs, ncompress, pypdf, uncompresspy
        for name in set(sys.modules) - before:
            if "site-packages" in (getattr(sys.modules[name], "__file__", None) or ""):
                print(name.split(".")[0])
    """
    assert set(in_new_python(source).split()) == {"kitcodecs"}


def test_an_input_is_not_copied() -> None:
    array = np.zeros(8 << 20, np.float32)
    packed = kitcodecs.compress(array, "Z")
    tracemalloc.start()
    kitcodecs.Compressor("Z").compress(array)
    kitcodecs.decompress_into(packed, array)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1 << 20


PACKED = kitcodecs.compress(TEXT * 20, "Z")


@pytest.mark.parametrize(
    "work",
    [
        lambda: kitcodecs.compress(TEXT * 20, "Z"),
        lambda: kitcodecs.compress(TEXT * 20),
        lambda: kitcodecs.decompress(PACKED),
        lambda: kitcodecs.decompress(PACKED, size=len(TEXT) * 20),
        lambda: kitcodecs.Compressor("Z").compress(TEXT * 20),
        lambda: kitcodecs.Decompressor().decompress(PACKED),
    ],
)
def test_the_gil_is_free_while_coding(work: Any) -> None:
    """With this interval, the other thread can run only when this one lets go."""
    may_run, has_run, interval = threading.Event(), threading.Event(), sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        threading.Thread(target=lambda: may_run.wait() and has_run.set()).start()
        may_run.set()
        assert any(work() is not None and has_run.is_set() for _ in range(100))
    finally:
        sys.setswitchinterval(interval)


def test_threads_do_not_share_their_buffers() -> None:
    def round_trip(number: int) -> bool:
        case, data = CASES[number % len(CASES)], TEXT[number : number * 700]
        return case.decompress(case.compress(data)) == data

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(round_trip, range(200)))


def bomb(size: int) -> bytes:
    """A .Z of at least `size` zeros: ever longer runs, and then the longest again and again."""
    codes, file, start = [0, *range(257, 1 << 16)], b"\x1f\x9d\x90", 0
    for width in range(9, 16):
        end = (1 << width) - 256
        bits = "".join(f"{code:0{width}b}" for code in reversed(codes[start:end]))
        file, start = file + int(bits, 2).to_bytes(len(bits) // 8, "little"), end
    repeats = (size - len(codes) ** 2 // 2) // len(codes) + 1
    return file + np.array(codes[start:], "<u2").tobytes() + b"\xff\xff" * repeats


# Unless it is interrupted, each of these runs for far longer than the processor time allowed.
@pytest.mark.parametrize(
    "work",
    [
        "kitcodecs.compress(zeros, 'codes')",
        "kitcodecs.compress(zeros, 'zap')",
        "kitcodecs.compress(zeros, threads=2)",
        "kitcodecs.Compressor('Z').compress(zeros)",
        "kitcodecs.decompress(pathlib.Path('bomb.Z').read_bytes(), offset=2**60)",
        "kitcodecs.open('bomb.Z').seek(0, 2)",
    ],
)
def test_ctrl_c_interrupts_long_work(work: str) -> None:
    if "bomb" in work:
        Path("bomb.Z").write_bytes(bomb(10**12))
    source = f"""
        import kitcodecs, mmap, os, pathlib, resource, signal, threading
        zeros = mmap.mmap(-1, 1 << 38, mmap.MAP_PRIVATE, mmap.PROT_READ)
        resource.setrlimit(resource.RLIMIT_CPU, (8, 8))
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            {work}
        except KeyboardInterrupt:
            print("interrupted")
    """
    assert in_new_python(source) == "interrupted\n"


@pytest.mark.parametrize("format", ["kit", "Z"])
def test_ten_gigabytes_are_read_in_bounded_memory(format: str) -> None:
    packed = bomb(10**10) if format == "Z" else kitcodecs.compress(bytes(10**7)) * 1000
    Path("large").write_bytes(packed)
    source = """
        import kitcodecs, pathlib, resource
        resource.setrlimit(resource.RLIMIT_AS, (256 << 20, 256 << 20))
        total, out = 0, bytearray(1 << 20)
        with kitcodecs.open("large") as file:
            while count := file.readinto(out):
                total += count
        print(total)
        try:
            kitcodecs.decompress(pathlib.Path("large").read_bytes())
        except MemoryError:
            print("too large")
    """
    total, verdict = in_new_python(source).splitlines()
    assert (int(total) >= 10**10, verdict) == (True, "too large")


def test_a_large_result_is_not_copied() -> None:
    source = """
        import kitcodecs, pathlib, re
        def peak():
            return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) << 10
        packed, before = pathlib.Path("a.kit").read_bytes(), peak()
        result = kitcodecs.decompress(packed, length=200 << 20)
        print((peak() - before) / len(result))
    """
    Path("a.kit").write_bytes(kitcodecs.compress(bytes(1 << 20)) * 100)
    assert 0.9 < float(in_new_python(source)) < 1.5
