from __future__ import annotations

import random
import re
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import Any, NamedTuple

import kitcodecs

ROOT = Path(__file__).parents[2]
KIT = Path(sys.executable).parent / "kit"


def text(size: int) -> bytes:
    generator = random.Random(1)
    words = ["".join(generator.choices("etaoinshrdlu", k=2 + n % 7)) for n in range(900)] + ["\n"]
    return " ".join(generator.choices(words, k=size // 4 + 9)).encode()[:size]


TEXT = text(300_000)


class Case(NamedTuple):
    format: Any
    options: dict[str, Any]

    def compress(self, data: Any, **more: Any) -> bytes:
        return kitcodecs.compress(data, self.format, **self.options, **more)

    def decompress(self, data: Any, **more: Any) -> bytes:
        return kitcodecs.decompress(data, self.format, **self.options, **more)

    def open(self, file: Any, mode: Any = "rb", **more: Any) -> Any:
        return kitcodecs.open(file, mode, self.format, **self.options, **more)

    def decompressor(self, **more: Any) -> kitcodecs.Decompressor:
        return kitcodecs.Decompressor(self.format, **self.options, **more)


CASES = [
    *(Case(name, {}) for name in ["kit", "Z", "pack", "gif", "tiff", "pdf", "codes", "zap"]),
    # A short file may fit both rules, which is warned of.
    Case("huf", {"ties": "fifo"}),
    Case("hc", {"table": kitcodecs.huffman_table(TEXT)}),
]


def command(*arguments: str, input: bytes = b"") -> bytes:
    """The output of the `kit` that was installed with the package."""
    return subprocess.run([KIT, *arguments], input=input, stdout=subprocess.PIPE).stdout


def agrees(ours: Any, theirs: Any) -> bool:
    """Compares with `--json`, which has strings for bytes, omits empty keys, and has extras."""
    if isinstance(ours, dict):
        return all(
            agrees(value, theirs.get(key)) for key, value in ours.items() if value or key in theirs
        )
    if isinstance(ours, list):
        return len(ours) == len(theirs) and all(map(agrees, ours, theirs))
    return (ours.decode() if isinstance(ours, bytes) else ours) == theirs


def in_new_python(*sources: str) -> str:
    line = [sys.executable, "-c", "\n".join(map(textwrap.dedent, sources))]
    return subprocess.check_output(line, text=True, timeout=300)


def run_examples(page: str, set_up: str = "") -> None:
    """Runs a page's `pycon` blocks, and the `kit` commands in its `sh` blocks, after `set_up`."""
    text, examples = (ROOT / page).read_text(), []
    assert not re.search("```py(thon)?\n", text), "only pycon blocks are run"
    for language, block in re.findall(r"```(pycon|sh)\n(.*?)```", text, re.DOTALL):
        commands = [f">>> os.system({line!r})\n0" for line in re.findall("(?m)^kit .*", block)]
        examples += [block] if language == "pycon" else commands
    Path("examples").write_text("\n".join(examples))
    source = """
        import doctest, os, sys
        sys.stdout, results = sys.stderr, sys.stdout
        flags = doctest.ELLIPSIS
        failed, tried = doctest.testfile("examples", False, globs=globals(), optionflags=flags)
        print(failed, tried > 3, file=results)
    """
    assert in_new_python(set_up, source) == "0 True\n"


# For `in_new_python`. `measure(work)` gives the rise in peak memory, and the bytes read from files.
MEASURING = """
    def counter(file, name):
        with open(f"/proc/self/{file}") as lines:
            return next(int(line.split()[1]) for line in lines if line.startswith(name))

    def measure(work):
        memory, read = counter("status", "VmRSS"), counter("io", "rchar")
        work()
        return (counter("status", "VmHWM") - memory) * 1024, counter("io", "rchar") - read
"""
