"""Keeps the tests, and every Python that they start, off the network."""

from __future__ import annotations

import sys
from typing import Any

LOCAL = (None, "127.0.0.1", "::1", "localhost")


def refuse_other_hosts(event: str, arguments: tuple[Any, ...]) -> None:
    if event in ("socket.bind", "socket.connect", "socket.sendto"):
        host = arguments[1][0] if isinstance(arguments[1], tuple) else None
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    else:
        return
    if host not in LOCAL:
        raise PermissionError(f"{event}: the tests may use only the loopback address, not {host!r}")


sys.addaudithook(refuse_other_hosts)
