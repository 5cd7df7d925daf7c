#!/usr/bin/env python3
"""Estimates the Huffman block's speed on ARM, NEON against the portable path, without an ARM.

qemu lists the instructions that one block takes, and llvm-mca times a sample of them. llvm-mca
knows no cache misses or mispredicted branches, so the result is an estimate.
"""

import argparse
import json
import os
import re
import shlex
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

TARGET = "aarch64-unknown-linux-gnu"
RUNNER = "CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER"
PROCESSORS = ["neoverse-n1", "neoverse-v2"]
BLOCK = 128 << 10
# The sample is this many stretches of the trace, evenly spread.
STRETCHES, STRETCH = 40, 1000
BRANCH, CALL, CALL_MASK = 0x1400_0000, 0x9400_0000, 0xFC00_0000

Trace = list[int]


def output_of(command: list[str], text: str = "") -> str:
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(f"{command[0]} failed:\n{done.stderr}")
    return done.stdout


def build() -> str:
    # Only a build for fuzzing lets a program choose the portable path.
    os.environ["RUSTFLAGS"] = "--cfg fuzzing"
    manifest = str(Path(__file__).with_name("Cargo.toml"))
    options = ["--release", "--examples", "--target", TARGET]
    options += ["--message-format", "json-render-diagnostics"]
    messages = output_of(["cargo", "build", "--manifest-path", manifest, *options]).splitlines()
    return str(next(path for line in messages if (path := json.loads(line).get("executable"))))


def marked_traces(log: Iterable[str]) -> list[Trace]:
    """qemu logs each run of instructions when it translates it, and its address at each use."""
    runs: dict[int, Trace] = {}
    traces: list[Trace] = [[]]
    run: Trace = []
    for line in log:
        if line.startswith("IN:"):
            run = []
        elif line.startswith("0x"):
            address, instruction = line.split()[:2]
            if not run:
                runs[int(address.rstrip(":"), 16)] = run
            run.append(int(instruction, 16))
        elif line.startswith("Trace") and line.endswith("trace_mark\n"):
            traces.append([])
        elif line.startswith("Trace"):
            traces[-1] += runs[int(line.split("/")[1], 16)]
    return traces[1::2]


def cycles(trace: Trace, processor: str, llvm: str) -> float:
    starts = range(0, len(trace) - STRETCH, len(trace) // STRETCHES)
    sample = [instruction for start in starts for instruction in trace[start : start + STRETCH]]
    # llvm-mca charges 100 cycles for a call, whose work the trace already holds.
    sample = [BRANCH if instruction & CALL_MASK == CALL else instruction for instruction in sample]
    code = " ".join(
        hex(byte) for instruction in sample for byte in instruction.to_bytes(4, "little")
    )
    assembly = output_of(
        [f"llvm-mc{llvm}", "--disassemble", "--triple=aarch64", f"--mcpu={processor}"], code
    )
    # It also makes a stepped address wait for the data stored there, which no processor does.
    assembly = re.sub(
        r"\[(x\d+)\], #(-?\d+)$", r"[\1]\nadd \1, \1, #\2", assembly, flags=re.MULTILINE
    )
    options = ["--iterations=1", "--all-views=false", "--summary-view"]
    report = output_of(
        [f"llvm-mca{llvm}", "--mtriple=aarch64", f"--mcpu={processor}", *options], assembly
    )
    return int(re.findall(r"Total Cycles: +(\d+)", report)[0]) * len(trace) / len(sample)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="each of 128 KiB at least")
    parser.add_argument("--llvm", default="-22", help="the suffix of llvm-mc and llvm-mca")
    parser.add_argument("--program", help="trace this build of src/main.rs rather than make one")
    args = parser.parse_args()
    qemu = shlex.split(os.environ.get(RUNNER, "qemu-aarch64 -L /usr/aarch64-linux-gnu"))
    program = args.program or build()

    print("A byte takes, with NEON / portably:\n")
    print(
        "| File | Work | Instructions |", " | ".join(f"Cycles, {name}" for name in PROCESSORS), "|"
    )
    print("|---|---|" + "--:|" * (1 + len(PROCESSORS)))
    for file in args.files:
        with tempfile.NamedTemporaryFile("r") as log:
            logging = ["-cpu", PROCESSORS[0], "-d", "in_asm,exec,nochain", "-D", log.name]
            output_of([*qemu, *logging, program, str(file)])
            traces = marked_traces(log)
        for work, pair in [("encode", traces[0::2]), ("decode", traces[1::2])]:
            costs = [[float(len(trace)) for trace in pair]]
            costs += [[cycles(trace, name, args.llvm) for trace in pair] for name in PROCESSORS]
            cells = (
                f"{neon / BLOCK:.2f} / {plain / BLOCK:.1f} ({plain / neon:.1f}x)"
                for neon, plain in costs
            )
            print(f"| {file.name} | {work} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
