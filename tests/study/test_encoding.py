"""A config reads the same in each encoding that editors save."""

import pytest

from mcsim.study.bundled import bundled_configs
from mcsim.study.study import read_study


@pytest.mark.parametrize(("encoding", "notes"), [("utf-8", 0), ("utf-16", 0), ("cp1252", 1)])
def test_an_assumed_code_page_is_said(tmp_path, encoding, notes):
    text = bundled_configs()["starter"].read_text().replace("title: ", "title: Durée, ")
    path = tmp_path / "study.yaml"
    path.write_text(text, encoding=encoding)
    study = read_study(path)
    assert study.config.title.startswith("Durée, ")
    assert sum("Windows-1252" in remark for remark in study.remarks) == notes
