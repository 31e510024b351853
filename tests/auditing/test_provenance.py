import hashlib

import exeunt
from tests.drawings import two_rooms


def test_the_report_has_the_hash_of_the_drawing_that_was_read(tmp_path):
    two_rooms().saveas(plan := tmp_path / "plan.dxf")
    digest = hashlib.sha256(plan.read_bytes()).hexdigest()
    report, brief = tmp_path / "report.html", {"run.max_time": 1}
    exeunt.audit(plan, output=report, runs=1, workers=1, overrides=brief, progress=lambda *_: plan.write_text("saved"))
    assert digest in report.read_text(encoding="utf-8")
