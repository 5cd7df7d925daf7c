"""A right `.huf`, `.zap` and `.hc` program. The tests make each buggy one by changing a line."""

import itertools
import sys
from collections import Counter


def build(counts):
    queue = [(count, symbol) for symbol, count in counts.items()]
    while len(queue) > 1:
        queue.sort(key=lambda node: node[0])
        left, right, *queue = queue
        queue.append((left[0] + right[0], (left[1], right[1])))
    return queue[0][1]


def codes_of(tree, path=""):
    if isinstance(tree, int):
        return {tree: path}
    return codes_of(tree[0], path + "0") | codes_of(tree[1], path + "1")


def pack(bits, step):
    starts = range(0, len(bits), 8)
    return bytes(int(bits[at : at + 8].ljust(8, "0")[::step], 2) for at in starts)


def huf(data):
    counts = dict(sorted(Counter(data).items())) | {256: 1}
    codes = codes_of(build(counts))
    header = "{" + ", ".join(f"{key}:{count}" for key, count in counts.items()) + "}"
    return header.encode() + pack("".join(codes[symbol] for symbol in [*data, 256]), -1)


def unhuf(file):
    header, payload = file[1:].split(b"}", 1)
    root = build(dict(map(int, entry.split(b":")) for entry in header.split(b",")))
    bits = (byte >> shift & 1 for byte in payload for shift in range(8))
    output = bytearray()
    for node in itertools.repeat(root):
        while not isinstance(node, int):
            node = node[next(bits)]
        if node == 256:
            return output
        output.append(node)


def preorder(tree):
    if isinstance(tree, int):
        return b"L" + bytes([tree])
    return b"I" + preorder(tree[0]) + preorder(tree[1])


def zap(data):
    if not data:
        return b""
    tree = build(Counter(data))
    codes, text = codes_of(tree), preorder(tree)
    bits = "".join(codes[byte] or "0" for byte in data)
    size, bit_count = (len(part).to_bytes(4, "little") for part in (text, bits))
    return b"ZAP" + size + text + bit_count + pack(bits, 1)


def hc(data):
    with open(sys.argv[4], encoding="ascii") as table:
        codes = {int(byte): code for byte, code in map(str.split, table)}
    bits = "".join(codes[byte] for byte in data)
    filler = max(codes.values(), key=len)
    return pack(bits + filler[: -len(bits) % 8], 1)


convert = {"hc": hc, "huf": huf, "unhuf": unhuf, "zap": zap}[sys.argv[1]]
with open(sys.argv[2], "rb") as source, open(sys.argv[3], "wb") as target:
    target.write(convert(source.read()))
