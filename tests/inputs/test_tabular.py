import pytest

from mcsim import limits
from mcsim.errors import InputError
from mcsim.inputs.tabular import read_table

WANTED = ("method", "target", "printed")
COLUMNS = ["method", "ranks", "T", "printed"]


@pytest.mark.parametrize("wanted", [WANTED, ()])
@pytest.mark.parametrize(
    "text",
    [
        "method,ranks,T,printed\nmle,1 2,,0.0170\n",
        "method;ranks;T;printed\r\nmle;1 2;;0,0170\r\n",
        "sep=;\nmethod;ranks;T;printed\nmle;1 2;;0,0170\n",
        "method\tranks\tT\tprinted\nmle\t1 2\t\t0.0170\n",
        'method ranks T printed\nmle "1 2" "" 0.0170\n',
        "Table 2,,,\n,,,\n# from the paper\n method , ranks,T,printed,\n\nmle,1 2,,.0170,\n",
        '"","method","ranks","T","printed"\n"1","mle","1 2",,0.0170\n',
        '"method" "ranks" "T" "printed"\n"7" "mle" "1 2" "" 0.0170\n',
        "| method | ranks | T | printed |\n|---|---|---|---|\n| mle | 1 2 | | 0.0170 |\n",
    ],
)
def test_each_form_gives_the_same_table(write, text, wanted):
    table = read_table(write(text), wanted=wanted)
    assert table.columns == COLUMNS
    [[*words, printed]] = table.rows
    assert words == ["mle", "1 2", ""]
    assert table.lines == [text.count("\n")]
    assert table.number_text(printed, 1) == "0.0170"


@pytest.mark.parametrize(
    ("cells", "decimal", "clean"),
    [
        (["−0,50"], None, "-0.50"),
        (["1,234.50"], None, "1234.50"),
        (["1.234,50"], None, "1234.50"),
        (["1\u202f234"], None, "1234"),
        (["1,234,567"], None, "1234567"),
        (["1,50E-3"], None, "1.50E-3"),
        (["1.234"], None, "1.234"),
        (["1,234", "0,5"], None, "1.234"),
        (["1,234", "0.5"], None, "1234"),
        (["1,234"], ",", "1.234"),
        (["1,234"], ".", "1234"),
    ],
)
def test_numbers_keep_their_digits(write, cells, decimal, clean):
    text = "method\tprinted\n" + "".join(f"mle\t{cell}\n" for cell in cells)
    table = read_table(write(text), wanted=WANTED, decimal=decimal)
    assert table.number_text(table.rows[0][1], 2) == clean


@pytest.mark.parametrize("cell", ["1,234", "1.234"])
def test_an_ambiguous_number_asks_for_the_mark(write, cell):
    table = read_table(write(f"method;printed\nmle;{cell}\n"), wanted=WANTED)
    with pytest.raises(InputError, match=r"data\.csv, line 2: .*--decimal"):
        table.number_text(cell, 2)


def test_a_cell_may_span_lines(write):
    table = read_table(write('method,printed\n"a\nb",1\nc,2\n'), wanted=WANTED)
    assert (table.rows, table.lines) == ([["a\nb", "1"], ["c", "2"]], [2, 4])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no data"),
        ("method,printed\n", "line 1: no data below"),
        ("1,2,3\n4,5,6\n", "line 1: no header"),
        ("method,printed\nmle,1\nmle,0,5\n", "line 3: the header has 2 cells and this row 3"),
        ('method,printed\nmle,"1\nmle,2\n', "line 2: a cell runs on"),
        ("1,2\nmethod,printed\n3,4\n", "line 1: data above the header"),
    ],
)
def test_faulty_tables_are_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read_table(write(text), wanted=WANTED)


def test_a_workbook_shows_trailing_zeros_and_never_rounds(write_workbook):
    cells = [(0.017, "0.0000"), (1.2345, "0.00"), (0.95, "0.0%"), (0.0012, "0.00E+00"), 30, 1.234]
    path = write_workbook(A=[["Table 1"], [], ["method", "printed"], *(["a", c] for c in cells)])
    table = read_table(path, wanted=WANTED, decimal=",")
    numbers = [table.number_text(row[1], 0) for row in table.rows]
    assert numbers == ["0.0170", "1.2345", "0.950", "0.00120", "30", "1.234"]
    assert table.lines[0] == 4


def test_sheets_are_chosen_by_header_or_by_name(write_workbook):
    first, second = [["method"], ["a"]], [["method"], ["b"]]
    assert read_table(write_workbook(Notes=[["hi"]], B=second), wanted=WANTED).rows == [["b"]]
    path = write_workbook(A=first, B=second)
    assert read_table(path, wanted=WANTED, sheet="b").rows == [["b"]]
    with pytest.raises(InputError, match="--sheet"):
        read_table(path, wanted=WANTED)
    with pytest.raises(InputError, match="unknown sheet `C`"):
        read_table(path, sheet="C")


def test_a_formula_without_a_result_is_not_an_empty_row(write_workbook):
    with pytest.raises(InputError, match="line 3: the formula in A3"):
        read_table(write_workbook(A=[["printed"], [1], ["=A2*2"]]))


def test_a_workbook_is_measured_unpacked(write_workbook, monkeypatch):
    path = write_workbook(A=[["printed"], [1]])
    monkeypatch.setattr(limits, "DATA_BYTES", path.stat().st_size)
    with pytest.raises(InputError, match="unpacks to more"):
        read_table(path)


@pytest.mark.parametrize(
    ("start", "message"), [("\xd0\xcf\x11\xe0", r"old \.xls"), ("PK\x03\x04", "not a readable")]
)
def test_other_workbooks_are_refused(write, start, message):
    with pytest.raises(InputError, match=message):
        read_table(write(start + "\0" * 50, "latin-1"))
