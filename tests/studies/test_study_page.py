import csv
import re

import tomli_w

import exeunt
from tests.plans import room


def test_names_stay_text_in_a_studys_page_and_tables(visit, tmp_path):
    names = ["<script>alert(1)</script>", "=1+1", "$_{"]
    variants = {name: {"people.0.count": count} for name, count in zip(names, (3, 4, 9000), strict=True)}
    study = {"scenario": "room.toml", "seeds": 2, "variants": variants, "vary": {"exits.0.name": ["=1+1", "$^"]}}
    for name, tables in (("room", room(5)), ("study", study)):
        (tmp_path / f"{name}.toml").write_text(tomli_w.dumps(tables))
    exeunt.study(tmp_path / "study.toml", output=tmp_path, workers=1)
    page = visit(tmp_path / "study.html")
    assert all(name in page.inner_text("main") for name in names)
    assert not re.search(r"\b(nan|inf|None)\b", page.inner_text("main"))
    assert page.locator("script").count() == 0
    for table in ("runs", "summary", "differences"):
        cells = [cell for row in csv.reader((tmp_path / f"{table}.csv").read_text().splitlines()) for cell in row]
        assert any(cell.startswith("'=1+1") for cell in cells)
        assert not any(cell.startswith("=") for cell in cells)
