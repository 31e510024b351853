import csv
import hashlib
import json
import re

import pytest
import tomli_w
from click.testing import CliRunner

import exeunt
from exeunt.cli import main
from tests.drawings import two_rooms
from tests.plans import room, two_storeys

SCRIPT, FORMULA = "<script>alert(1)</script>", "=1+1"


@pytest.fixture(scope="module")
def audited(tmp_path_factory):
    folder, drawing = tmp_path_factory.mktemp("report"), two_rooms()
    drawing.modelspace().query("TEXT")[0].dxf.text = "=A1+1"
    drawing.modelspace().add_text(SCRIPT, height=0.2).set_placement((6, 3))
    drawing.saveas(folder / "plan.dxf")
    tables = {
        "plan": {"file": "plan.dxf"},
        "exits": [{"name": FORMULA, "line": [[-0.1, 3], [-0.1, 4.1]]}],
        "people": [{"name": f'"></script>{SCRIPT}', "rooms": SCRIPT, "count": 60}, {"rooms": "=A1+1", "count": 5}],
    }
    (folder / "a #1.toml").write_text(tomli_w.dumps(tables))
    options = ["-o", folder / "é #1.html", "--runs", "3", "--workers", "1", "--aset", "50", "--json"]
    outcome = CliRunner().invoke(main, list(map(str, ["audit", folder / "a #1.toml", *options])))
    assert outcome.exit_code == 3, outcome.output
    return folder, json.loads(outcome.stdout)


def test_the_first_screen_gives_the_verdict_and_the_worst_finding(visit, audited):
    folder, document = audited
    page = visit(folder / "é #1.html")
    assert page.inner_text(".verdict").startswith("Does not pass")
    assert document["findings"][0]["message"] in page.inner_text(".headlines")
    headlines = page.locator(".headlines").bounding_box()
    assert headlines["y"] + headlines["height"] < 720


def test_the_page_has_every_finding_of_the_json_and_the_drawings_hash(visit, audited):
    folder, document = audited
    text = visit(folder / "é #1.html").inner_text("main")
    assert all(finding["message"] in text for finding in document["findings"])
    assert hashlib.sha256((folder / "plan.dxf").read_bytes()).hexdigest() in text
    assert "certifies nothing" in text
    assert not re.search(r"\b(nan|inf|None)\b", text)


def test_names_stay_text_in_the_report_the_replay_and_the_tables(visit, audited):
    folder, _ = audited
    page = visit(folder / "é #1.html")
    assert f"{SCRIPT} holds 60 people" in page.inner_text("main")
    assert f"Exit {FORMULA}" in page.inner_text("main")
    assert page.locator("script").count() == 0
    page.click("#replay")
    page.wait_for_selector("#clock:has-text('0 of 65 out')")
    page.select_option("#colour", "group")
    assert SCRIPT in page.inner_text("#colour-key")
    assert page.locator("script").count() == 2
    [path] = exeunt.export(exeunt.run(folder / "a #1.toml"), output=folder / "doors.csv")
    assert next(csv.DictReader(path.read_text().splitlines()))["name"] == f"'{FORMULA}"


def test_it_prints_and_fits_a_telephone(visit, audited):
    page = visit(audited[0] / "é #1.html")
    assert 3 <= len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) <= 9
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    page.set_viewport_size({"width": 400, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 400


@pytest.mark.parametrize(
    "tables",
    [
        two_storeys({"count": 40, "population": {"adults": 9, "wheelchair": 1}}),
        room(run={"max_time": 2}),
        room(1) | {"exits": [{"line": [[8, 2], [8, 3]], "closes": 0}]},
        room() | {"people": [], "sources": [{"positions": [[1, 1]], "rate": 1, "count": 5}]},
    ],
    ids=["storeys", "unfinished", "no way out", "sources"],
)
def test_a_single_run_of_an_odd_building_still_gives_both_pages(visit, tmp_path, tables):
    document = exeunt.audit(tables, output=tmp_path / "report.html", runs=1, workers=1)
    json.dumps(document, allow_nan=False)
    page = visit(tmp_path / "report.html")
    assert not re.search(r"\b(nan|inf|None)\b", page.inner_text("main"))
    page.click("#replay")
    page.wait_for_selector("#clock:has-text('0.0 s')")


def test_a_failed_audit_leaves_an_earlier_report_as_it_was(tmp_path):
    (tmp_path / "report.html").write_text("earlier")
    with pytest.raises(exeunt.ExeuntError, match="do not fit"):
        exeunt.audit(room(1000), output=tmp_path / "report.html", workers=1)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("report.html", "earlier")]


def test_storeys_that_are_alike_share_their_findings_and_distance_maps(visit, tmp_path):
    overrides = {"run.max_time": 1, "audit.code": "adb"}
    document = exeunt.audit("sample:tower", output=tmp_path / "tower.html", runs=1, workers=2, overrides=overrides)
    text = visit(tmp_path / "tower.html").inner_text("main")
    assert sum(finding["code"] == "exit-count" for finding in document["findings"]) == 2 * 20
    assert text.count("The code asks for 2.") == 1 + 2 * 2
    assert "Storey 1 and 18 like it" in text
