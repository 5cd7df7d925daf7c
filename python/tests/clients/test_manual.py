"""The examples in the manual and the README run, and the benchmark prints its rows."""

from __future__ import annotations

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile
from support import ROOT, TEXT, in_new_python


@pytest.mark.parametrize("page", ["docs/python.md", "python/README.md"])
def test_the_examples_are_true(page: str) -> None:
    text = (ROOT / page).read_text()
    assert not re.search("```py(thon)?\n", text), "only pycon blocks are run"
    Path("examples").write_text("\n".join(re.findall(r"```pycon\n(.*?)```", text, re.DOTALL)))
    source = """
        import doctest, sys
        sys.stdout, results = sys.stderr, sys.stdout
        failed, attempted = doctest.testfile("examples", False, optionflags=doctest.ELLIPSIS)
        print(failed, attempted > 3, file=results)
    """
    assert in_new_python(source) == "0 True\n"


def test_the_benchmark_prints_its_table() -> None:
    Path("text").write_bytes(TEXT[:30_000])
    tifffile.imwrite("a.tif", np.frombuffer(TEXT, "u1").reshape(500, 600), compression="lzw")
    script = ROOT / "python/bench/table.py"
    line = [sys.executable, script, "--rounds", "1", "--corpus", "text", "--tiff", "a.tif"]
    rows = subprocess.check_output(line, text=True).splitlines()[2:]
    assert [row.split(" | ")[1] for row in rows] == ["ncompress", "ncompress", "imagecodecs"]
