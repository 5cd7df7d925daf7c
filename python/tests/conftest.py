from __future__ import annotations

import os
import sys
from pathlib import Path

import pytest
from support import CASES, Case

OFFLINE = Path(__file__).parent / "offline"
exec((OFFLINE / "sitecustomize.py").read_text(), {})
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(OFFLINE), os.getenv("PYTHONPATH")]))
os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=CASES, ids=lambda case: case.format)
def case(request: pytest.FixtureRequest) -> Case:
    """Each format in turn."""
    return request.param
