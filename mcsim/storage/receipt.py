"""A block's receipt: its sums, its times and its Parquet's checksum, as JSON with a checksum."""

import json
import zlib
from pathlib import Path
from typing import Any


def receipt_bytes(receipt: dict[str, Any]) -> bytes:
    return _with_checksum(json.dumps(receipt).encode())


def _with_checksum(body: bytes) -> bytes:
    return b'{"crc32": "%08x", "block": %b}' % (zlib.crc32(body), body)


def read_receipt(path: Path) -> dict[str, Any] | None:
    """None if it is missing or damaged, or is another block's."""
    text = path.read_bytes() if path.is_file() else b""
    _, _, rest = text.partition(b', "block": ')
    body = rest.removesuffix(b"}")
    if not body or text != _with_checksum(body):
        return None
    receipt = json.loads(body)
    return receipt if receipt["name"] == path.stem else None
