"""A right LZW program, as a student writes it. The tests make each buggy one by changing a line."""

import sys


def compress(data):
    table = {bytes([byte]): byte for byte in range(256)}
    next_code, word, codes = 256, b"", []
    for byte in data:
        longer = word + bytes([byte])
        if longer in table:
            word = longer
            continue
        codes.append(table[word])
        if next_code < 4096:
            table[longer] = next_code
            next_code += 1
        word = bytes([byte])
    if word:
        codes.append(table[word])
    return "".join(f"{code} " for code in codes).encode()


def decompress(text):
    strings = [bytes([byte]) for byte in range(256)]
    previous, output = None, []
    for code in map(int, text.split()):
        if previous is not None and len(strings) < 4096:
            known = strings[code] if code < len(strings) else previous
            strings.append(previous + known[:1])
        previous = strings[code]
        output.append(previous)
    return b"".join(output)


convert, source, target = {
    "c": (compress, "compin", "compout"),
    "d": (decompress, "compout", "decompout"),
}[sys.argv[1]]
with open(source, "rb") as file:
    data = file.read()
with open(target, "wb") as file:
    file.write(convert(data))
