"""A block's receipt is JSON that carries its own checksum."""

import json
import zlib
from pathlib import Path
from typing import Any


def sealed(receipt: dict[str, Any]) -> bytes:
    return _with_checksum(json.dumps(receipt).encode())


def _with_checksum(body: bytes) -> bytes:
    return b'{"crc32": "%08x", "block": %b}' % (zlib.crc32(body), body)


def read_receipt(path: Path) -> dict[str, Any] | None:
    """None if it is missing or damaged, or is another block's."""
    text = path.read_bytes() if path.is_file() else b""
    body = text.partition(b', "block": ')[2][:-1]
    if not body or text != _with_checksum(body):
        return None
    receipt = json.loads(body)
    return receipt if receipt["name"] == path.stem else None
