"""The command and Python give the same verdict on the same input, in the same words."""

from __future__ import annotations

import gzip
import json
import re
import subprocess
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import pytest
from support import KIT, TEXT, agrees

import kitcodecs
from kitcodecs import compress

WORDS = b"abababa cab abracadabra"
PAGE = b"<!DOCTYPE html>\n<html><body>Please log in</body></html>\n"
KIT_FILE, Z_FILE = compress(TEXT, codec="huff"), compress(TEXT, "Z")
DAMAGED = KIT_FILE[:99] + bytes(9) + KIT_FILE[108:]
JOINED = compress(b"abcdefg", "Z") + compress(b"a", "Z")


class Outcome(NamedTuple):
    verdict: str
    messages: list[str]
    result: Any


def without_spelling(message: str) -> str:
    """Writes an option in one way, whether it was given as a flag or as a keyword."""
    message = re.sub(r"(kit( huff| lzw)? decompress )?--([a-z-]+)", r"\3", message)
    message = message.replace("with kit huff or kit lzw and ", "with ")
    message = re.sub(
        r'(\w+)=(?:True|"(\w+)")?', lambda it: f"{it[1]} {it[2] or ''}".strip(), message
    )
    return message.replace("_", "-")


def outcome(failed: bool, messages: list[str], result: Any) -> Outcome:
    verdict = "error" if failed else "warning" if messages else "ok"
    return Outcome(verdict, list(map(without_spelling, messages)), None if failed else result)


def of_command(*arguments: str) -> Outcome:
    done = subprocess.run([KIT, *arguments], capture_output=True)
    lines = [re.sub("^kit: |warning: ", "", line) for line in done.stderr.decode().splitlines()]
    return outcome(done.returncode != 0, lines, done.stdout)


def of_python(call: Callable[[], Any]) -> Outcome:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", kitcodecs.DataWarning)
        try:
            result, errors = call(), []
        except kitcodecs.DataError as error:
            result, errors = None, [str(error)]
    return outcome(bool(errors), [str(it.message) for it in caught] + errors, result)


def reading(name: str, data: bytes, **options: Any) -> tuple[Outcome, Outcome]:
    Path(name).write_bytes(data)
    flags = [
        f"--{key.replace('_', '-')}={value}".removesuffix("=True") for key, value in options.items()
    ]
    theirs = of_command("cat", name, *flags)
    with kitcodecs.open(name, **options) as file:
        ours = of_python(file.read)
    if "." not in name:
        # A name without a suffix tells nothing, so the bytes alone must give the same.
        unnamed = ours._replace(messages=[it.removeprefix(f"{name}: ") for it in ours.messages])
        assert of_python(lambda: kitcodecs.decompress(data, **options)) == unnamed
    return ours, theirs


def writing(name: str, data: bytes) -> tuple[Outcome, Outcome]:
    def write() -> bytes:
        with kitcodecs.open(name, "wb") as file:
            file.write(data)
        return Path(name).read_bytes()

    Path("plain").write_bytes(data)
    theirs = of_command("compress", "plain", "-o", name)._replace(result=Path(name).read_bytes())
    return of_python(write), theirs


def checking(original: bytes, submission: bytes) -> tuple[Outcome, Outcome]:
    Path("original").write_bytes(original)
    Path("submission").write_bytes(submission)
    done = subprocess.run([KIT, "check", "original", "submission", "--json"], capture_output=True)
    ours, [theirs] = kitcodecs.check(original, submission), json.loads(done.stdout)
    assert agrees(ours, theirs)
    first, second = (
        Outcome(it["verdict"], [it["advice"], it["error"]], it["format"]) for it in (ours, theirs)
    )
    return first, second


# fmt: off
TABLE = {
    "kit":                 ("ok", lambda: reading("a", KIT_FILE)),
    "Z named .gz":         ("ok", lambda: reading("a.gz", Z_FILE)),
    "Z named .kit":        ("ok", lambda: reading("a.kit", Z_FILE)),
    "joined kit":          ("ok", lambda: reading("a", KIT_FILE * 2)),
    "joined Z":            ("warning", lambda: reading("a", JOINED)),
    "joined Z, strict":    ("error", lambda: reading("a", JOINED, strict=True)),
    "long joined Z":       ("error", lambda: reading("a", Z_FILE * 2, strict=True)),
    "gzip":                ("error", lambda: reading("a", gzip.compress(TEXT))),
    "gzip named .Z":       ("error", lambda: reading("a.Z", gzip.compress(TEXT))),
    "web page":            ("error", lambda: reading("a", PAGE)),
    "web page named .Z":   ("error", lambda: reading("a.Z", PAGE)),
    "404 named .kit":      ("error", lambda: reading("a.kit", b"404")),
    "plain text":          ("error", lambda: reading("a", TEXT)),
    "whole GIF":           ("error", lambda: reading("a", b"GIF89a" + bytes(99))),
    "raw TIFF strip":      ("error", lambda: reading("a", compress(TEXT, "tiff"))),
    "weights":             ("error", lambda: reading("a.safetensors", bytes(range(128, 256)))),
    "empty":               ("error", lambda: reading("a", b"")),
    "empty named .Z":      ("error", lambda: reading("a.Z", b"")),
    "cut kit":             ("error", lambda: reading("a", KIT_FILE[:999])),
    "kit cut later":       ("error", lambda: reading("a", KIT_FILE[:-999])),
    "cut Z":               ("warning", lambda: reading("a", Z_FILE[:4])),
    "cut Z, strict":       ("error", lambda: reading("a", Z_FILE[:4], strict=True)),
    "cut pack":            ("error", lambda: reading("a", compress(TEXT, "pack")[:999])),
    "damaged kit":         ("error", lambda: reading("a", DAMAGED)),
    "damaged magic":       ("error", lambda: reading("a.kit", b"\xee" * 4 + KIT_FILE[4:])),
    "over the limit":      ("error", lambda: reading("a", KIT_FILE, max_output=99)),
    "guessed code text":   ("warning", lambda: reading("a", compress(WORDS, "codes"))),
    "guess, strict":       ("error", lambda: reading("a", compress(WORDS, "codes"), strict=True)),
    "guessed huf":         ("warning", lambda: reading("a", compress(TEXT, "huf"))),
    "huf named .huf":      ("ok", lambda: reading("a.huf", compress(TEXT, "huf"))),
    "compout.txt":         ("ok", lambda: reading("compout.txt", compress(WORDS, "codes"))),
    "write .taz":          ("ok", lambda: writing("p.taz", TEXT)),
    "write .z":            ("ok", lambda: writing("p.z", TEXT)),
    "write .KIT":          ("ok", lambda: writing("p.KIT", TEXT)),
    "write .gz":           ("warning", lambda: writing("p.gz", TEXT)),
    "right zap":           ("right", lambda: checking(WORDS, compress(WORDS, "zap"))),
    "wrong first entry":   ("wrong", lambda: checking(b"abababab", b"97 98 257 259 98")),
    "huf of another text": ("wrong", lambda: checking(WORDS, compress(WORDS + b"a", "huf"))),
    "Z handed in":         ("unreadable", lambda: checking(WORDS, compress(WORDS, "Z"))),
    "endless output":      ("unreadable", lambda: checking(WORDS, b"97 " * (6 << 20))),
}
# fmt: on


@pytest.mark.parametrize("row", TABLE)
def test_both_give_the_same_verdict_and_words(row: str) -> None:
    verdict, run_both = TABLE[row]
    ours, theirs = run_both()
    assert (ours.verdict, ours.messages) == (theirs.verdict, theirs.messages)
    assert ours.verdict == verdict
    assert ours.result == theirs.result
