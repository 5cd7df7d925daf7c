"""The plain data says what the command's JSON says."""

from __future__ import annotations

import html.parser
import json
from pathlib import Path
from typing import Any

import pytest
from support import agrees, command

import kitcodecs
from kitcodecs import DataError, DataWarning, check, compress, huffman_codes, lzw_steps

WORDS = b"abababa cab abracadabra"


def shown(*arguments: str, input: bytes = WORDS) -> Any:
    return json.loads(command(*arguments, "--json", input=input))


@pytest.mark.parametrize("format", ["zap", "huf", "pack", "duke", "algs4", "cs106b", "hbt"])
def test_the_codes_of_a_text_and_of_its_file(format: Any) -> None:
    codes = huffman_codes(WORDS, format)
    assert agrees(codes, shown("huff", "codes", "-", "--format", format)["codes"])
    assert huffman_codes(compress(WORDS, format), format, decode=True) == codes


def test_a_damaged_file_shows_its_codes_with_a_warning() -> None:
    cut = compress(WORDS, "huf")[:-2]
    with pytest.warns(DataWarning, match="cut short"):
        assert len(huffman_codes(cut, "huf", decode=True)) == 7
    with pytest.raises(EOFError):
        huffman_codes(cut, "huf", decode=True, strict=True)
    with pytest.raises(DataError, match="limit"):
        huffman_codes(compress(WORDS, "zap"), decode=True, max_output=3)


def test_the_merges() -> None:
    steps = kitcodecs.huffman_steps(WORDS.decode(), "huf", ties="heap")
    assert agrees(steps, shown("huff", "steps", "-", "--format", "huf", "--ties", "heap"))
    with pytest.raises(ValueError, match="queue"):
        kitcodecs.huffman_steps(WORDS, "pack")


def test_the_table() -> None:
    assert kitcodecs.huffman_table(WORDS).encode() == command("huff", "table", "-", input=WORDS)
    with pytest.warns(DataWarning, match="2 of its bytes are over 127"):
        kitcodecs.huffman_table("é")


def test_the_lzw_steps_both_ways() -> None:
    assert agrees(lzw_steps(WORDS, controls=True), shown("lzw", "trace", "-", "--controls"))
    codes = compress(WORDS, "codes")
    steps = lzw_steps(codes, decode=True)
    assert agrees(steps, shown("lzw", "trace", "-", "--decode", input=codes))
    assert any(step["text_q_fc_q"] for step in steps)
    with pytest.raises(DataError, match="limit of 5 bytes"):
        lzw_steps(codes, decode=True, max_output=5)


@pytest.mark.parametrize(
    ("file", "format", "verdict"),
    [
        (compress(WORDS, "zap"), "zap", "right"),
        (compress(WORDS, "huf", ties="heap"), "huf", "right"),
        (compress(WORDS + b"a", "huf"), "huf", "wrong"),
        (compress(WORDS, "codes", first_code=1), "codes", "wrong"),
        (b"97 98 999", "codes", "wrong"),
        (WORDS[:-1], "plain", "wrong"),
        (b"{", "huf", "unreadable"),
    ],
)
def test_the_judgement(file: bytes, format: Any, verdict: str) -> None:
    Path("file").write_bytes(file)
    finding, [theirs] = check(WORDS, file, format), shown("check", "-", "file", "--format", format)
    assert finding["verdict"] == verdict
    assert set(finding) == set(theirs) - {"file"}
    assert agrees(finding, theirs)
    if verdict != "unreadable":
        assert check(WORDS, file) == finding


def test_check_gives_bytes_for_strings_and_ignores_the_options_of_other_formats() -> None:
    original = b"\\n\n\xff'\"" * 9
    wrong = check(original, compress(original[:-1] + b"?", "codes"), "codes", ties="heap")
    assert original[wrong["offset"] :].startswith(wrong["expected"]["string"])
    assert all(
        original.startswith(row["expected"]["string"], row["offset"]) for row in wrong["context"]
    )


@pytest.mark.parametrize(
    ("algorithm", "options", "arguments"),
    [
        ("huffman", {}, "huff steps"),
        ("huffman", {"format": "huf", "ties": "heap"}, "huff steps --format huf --ties heap"),
        ("lzw", {"controls": True}, "lzw trace --controls"),
    ],
)
def test_show_puts_the_commands_page_in_a_sandbox(
    algorithm: Any, options: Any, arguments: str
) -> None:
    text, tags = 'a "b" &amp; </iframe></script> \u00e9', []
    Path("text").write_text(text, "utf-8")
    page, parser = kitcodecs.show(algorithm, text, **options), html.parser.HTMLParser()
    assert page.html == command(*arguments.split(), "text", "--html").decode()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(page._repr_html_())
    [(tag, attributes)] = tags
    assert (tag, attributes["sandbox"], attributes["srcdoc"]) == (
        "iframe",
        "allow-scripts",
        page.html,
    )


def test_show_says_what_it_cannot_show() -> None:
    with pytest.raises(ValueError, match="must be huffman or lzw, not 'zip'"):
        kitcodecs.show("zip", "a")
    with pytest.raises(ValueError, match="bits goes with"):
        kitcodecs.show("lzw", "a", bits=12)
    with pytest.raises(DataError, match="at most 4096 bytes"):
        kitcodecs.show("huffman", "a" * 5000)


@pytest.mark.parametrize(
    "format", ["duke", "utexas", "utexas-counts", "algs4", "algs4-lzw", "cs106b", "hbt"]
)
def test_the_newer_course_formats_are_written_read_and_checked(format: Any) -> None:
    file = compress(WORDS, format)
    assert kitcodecs.decompress(file, format) == WORDS
    finding = check(WORDS, file)
    assert (finding["verdict"], finding["format"]) == ("right", format)


def test_the_steps_of_algs4s_lzw() -> None:
    file = compress(b"ABABABA", "algs4", codec="lzw")
    for steps in lzw_steps(b"ABABABA", "algs4"), lzw_steps(file, "algs4", decode=True):
        assert [step["code"] for step in steps] == [65, 66, 257, 259, 256]
