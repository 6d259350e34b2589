from data_files import write, write_workbook  # noqa: F401 (fixtures)
