"""Reading users' files as they were really saved, without knowing what they are about.

`text` decodes a file's bytes. From there, a file becomes one of two things:

- A `Document` is a YAML file as plain data, with the line of each setting.
- A `Table` is named columns of text. It is cut from `RawCells`, which are all the rows of a text
  file or a workbook's sheet, titles included. Its `Numerals` read the numbers in its cells, with
  whichever decimal mark the file uses.

Both keep their line numbers, so that a later error can point to its place::

    document = read_yaml(Path("study.yaml"))
    document.locate("censoring", "n")  # "study.yaml, line 4"

    table = read_table(Path("published.csv"), wanted=["method", "printed"])
    table.number_text(table.rows[0][-1], table.lines[0])  # "0.250", from the cell 0,250
"""
