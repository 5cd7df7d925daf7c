"""usage: wheel_files.py WHEEL COPY COMMAND NOTICES

Copies a wheel that maturin built, and adds the `kit` command and the third-party notices.
"""

from __future__ import annotations

import base64
import hashlib
import stat
import sys
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo


def copy_wheel(source: Path, target: Path, command: Path, notices: Path | None = None) -> None:
    with ZipFile(source) as old, ZipFile(target, "w") as new:
        *entries, record = sorted(old.infolist(), key=lambda it: it.filename.endswith("/RECORD"))
        name = record.filename.removesuffix(".dist-info/RECORD")

        def add(folder: str, file: Path, mode: int) -> bytes:
            """Returns the file's row in RECORD."""
            entry, content = ZipInfo(f"{folder}/{file.name}", record.date_time), file.read_bytes()
            entry.external_attr = (stat.S_IFREG | mode) << 16
            new.writestr(entry, content, ZIP_DEFLATED)
            digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
            return f"{entry.filename},sha256={digest},{len(content)}\n".encode()

        rows = add(f"{name}.data/scripts", command, 0o755)
        for entry in entries:
            new.writestr(entry, old.read(entry))
        if notices:
            rows += add(f"{name}.dist-info/licenses", notices, 0o644)
        new.writestr(record, rows + old.read(record))


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    copy_wheel(*map(Path, sys.argv[1:]))
