import subprocess
import sys

import pytest

from mcsim.errors import InputError
from mcsim.inputs.text import decode, plain, read_bytes

WIDE = ["utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"]


def read_text(path, *, limit, encoding=None):
    return decode(read_bytes(path, limit=limit), str(path), encoding)[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", *WIDE])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends_give_the_same_text(tmp_path, encoding, newline):
    path = tmp_path / "a.txt"
    path.write_bytes(f"durée{newline}12 €{newline}".encode(encoding))
    assert read_text(path, limit=1000) == "durée\n12 €\n"


def test_a_stray_byte_leaves_the_rest_as_utf8(tmp_path):
    path = tmp_path / "a.txt"
    path.write_bytes("θ = 1 ".encode() + b"\xb5s")
    assert read_text(path, limit=100) == "θ = 1 µs"


def test_a_stated_code_page_is_used(tmp_path):
    path = tmp_path / "a.txt"
    path.write_bytes("время".encode("cp1251"))
    assert read_text(path, limit=100, encoding="cp1251") == "время"


@pytest.mark.parametrize(
    ("content", "encoding", "message"),
    [
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", None, "binary data"),
        (b"x" * 101, None, "limit of 100 bytes"),
        (b"a\n\xe9", "utf-8", "line 2: not valid utf-8"),
        (b"a", "klingon", "unknown encoding `klingon`"),
    ],
)
def test_faulty_files_are_refused(tmp_path, content, encoding, message):
    path = tmp_path / "a.txt"
    path.write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_text(path, limit=100, encoding=encoding)


@pytest.mark.parametrize(
    ("name", "message"),
    [("absent", "no such file"), (".", "folder"), ("x" * 999, "cannot be read")],
)
def test_faulty_paths_are_refused(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / name, limit=100)


def test_plain_shows_control_characters_and_keeps_letters():
    assert plain("é\x1b[2J\n\t\u202eθ\x9b") == r"é\x1b[2J\n\t\u202eθ\x9b"


def test_reading_a_config_needs_no_numerical_library():
    code = "import sys, mcsim.inputs.yaml_document; print({'numpy', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
