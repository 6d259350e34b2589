"""Short names for plain data, which change when the data do."""

import hashlib
import json
from typing import Any


def digest(*values: Any, length: int) -> str:
    """`length` hexadecimal digits. A value that JSON cannot hold counts by its repr."""
    text = json.dumps(values, sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()[:length]
