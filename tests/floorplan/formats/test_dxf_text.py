"""Escapes and code pages, in labels and in names."""

import pytest

import exeunt
from exeunt.floorplan.plan_file import read_plan
from tests.drawings import areas, codes, hall, message, partition, swing

OFFICE = r"\U+041e\U+0444\U+0438\U+0441"


def labelled(text, kind="TEXT", version="R2000"):
    document = hall(version)
    plan = document.modelspace()
    if kind == "TEXT":
        plan.add_text(text, height=0.3).set_placement((5, 5))
    elif kind == "MTEXT":
        plan.add_mtext(text, dxfattribs={"insert": (5, 5), "char_height": 0.3})
    else:
        document.blocks.new("TAG")
        plan.add_blockref("TAG", (0, 0)).add_attrib("NAME", text, (5, 5))
    return document


def saved(document, path, code_page="ANSI_1252", fmt="asc", **raw):
    """The file, with this code page in its header and these bytes in the place of these words."""
    document.saveas(path, fmt=fmt)
    content = path.read_bytes().replace(b"ANSI_1252", code_page.encode())
    for word, replacement in raw.items():
        content = content.replace(word.encode(), replacement)
    path.write_bytes(content)
    return path


def name(building):
    return building.storeys[0].rooms[0].name


@pytest.mark.parametrize("kind", ["TEXT", "MTEXT", "ATTRIB"])
@pytest.mark.parametrize(
    ("text", "meant"),
    [
        (OFFICE, "Офис"),
        (OFFICE + "; 2", "Офис; 2"),
        (r"\M+5B0EC\M+5B9AB\M+5CAD2", "办公室"),
        (r"\M+18E96\M+196B1\M+18EBA", "事務室"),
        (r"\M+2BFEC\M+2A4BD\M+2ABC7", "辦公室"),
        (r"\M+3BBE7\M+3B9AB\M+3BDC7", "사무실"),
        (r"Hall \U+D842\U+DFB7", "Hall 𠮷"),
        (r"Hall \U+007B1\U+007D", "Hall {1}"),
        ("Plain", "Plain"),
    ],
)
def test_escapes_in_labels_are_decoded(flattened, kind, text, meant):
    assert [label.text for label in flattened(labelled(text, kind)).labels] == [meant]


def test_escapes_and_formatting_codes_are_told_apart(flattened):
    [label] = flattened(labelled(rf"{{\fArial|b0;{OFFICE}}}\P{{\H2x;A\\U+0041}}", "MTEXT")).labels
    assert label.text == r"Офис A\U+0041"


def test_escapes_in_a_dimension_are_decoded(flattened):
    document = hall("R2000")
    document.modelspace().add_linear_dim((0, -1), (0, 0), (30, 0), text=r"30 \U+043C").render()
    assert [each.text for each in flattened(document).dimensions] == ["30 м"]


@pytest.mark.parametrize("key", ["размеры", r"\U+0420\U+0430\U+0437*"])
def test_an_escaped_layer_name_tells_its_role_and_can_be_given_another(read, key):
    document = hall("R2000", walls="Стены")
    partition(document.modelspace(), layer="Размеры")
    assert areas(read(document)) == [300]
    assert areas(read(document, layers={key: "wall"})) == [148, 150]


@pytest.mark.parametrize(("block", "rooms"), [("Стул", [300]), ("Стена", [148, 150])])
def test_an_escaped_block_name_tells_its_role_in_any_case(read, block, rooms):
    document = hall("R2000")
    partition(document.blocks.new(block, base_point=(5, 0)), x=20, layer="0")
    document.modelspace().add_blockref(block.upper(), (0, 0))
    building = read(document)
    assert areas(building) == rooms
    assert "unread-objects" not in codes(building)


@pytest.mark.parametrize(
    ("version", "header", "codec", "text", "is_guess"),
    [
        ("R12", "DOS850", "cp850", "Büro", False),
        ("R12", "dos437", "cp437", "Café", False),
        ("R12", "DOS852", "cp852", "Łazienka", False),
        ("R12", "DOS866", "cp866", "шаг тип", False),
        ("R12", "DOS866", "cp866", "тип", False),
        ("R2000", "ISO8859-2", "iso8859-2", "Świetlica", False),
        ("R2000", "BIG5", "cp950", "辦公室", False),
        ("R2000", "ANSI_1252", "cp1252", "Salle d’été 20 m³", False),
        ("R2000", "ANSI_1250", "cp1250", "Příčka", False),
        ("R2000", "ANSI_1251", "cp1251", "Офис", False),
        ("R2000", "ANSI_1251", "cp1251", "ГЕНПЛАН1 кВ", False),
        ("R2000", "ANSI_936", "gbk", "楼", False),
        ("R2010", "ANSI_1252", "utf-8", "Łazienka", False),
        ("R12", "ANSI_1252", "cp850", "Büro", True),
        ("R2000", "ANSI_1252", "cp1251", "Офис", True),
        ("R2000", "ANSI_1252", "gbk", "办公室", True),
        ("R2000", "ANSI_1252", "utf-8", "ŁAZIENKA", True),
        ("R2000", "ANSI_1252", "utf-8", "Büro", True),
        ("R2000", "ANSI_1251", "utf-8", "Офис", True),
        ("R2000", "ANSI_936", "utf-8", "会议", True),
        ("R2010", "ANSI_1252", "cp1252", "Büro", True),
        ("R2010", "ANSI_1252", "cp1252", "Dégagement", True),
        ("R2010", "ANSI_1252", "cp1252", "Größe", True),
        ("R2010", "ANSI_1252", "cp1252", "RECEPÇÃO", True),
        ("R2010", "ANSI_1250", "cp1250", "Świetlica", True),
        ("R2010", "ANSI_1251", "cp1251", "Бухгалтерия", True),
    ],
)
@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_a_label_is_read_in_the_code_page_it_was_written_in(tmp_path, version, header, codec, text, is_guess, fmt):
    path = saved(labelled("LABEL", version=version), tmp_path / "plan.dxf", header, fmt, LABEL=text.encode(codec))
    building = read_plan(path)
    assert name(building) == text
    assert (text in message(building, "code-page")) == is_guess


@pytest.mark.parametrize(
    ("version", "header", "codec"),
    [("R12", "DOS850", "cp850"), ("R2000", "ANSI_1252", "utf-8"), ("R2010", "ANSI_1252", "cp1252")],
)
@pytest.mark.parametrize("is_damaged", [False, True])
def test_names_of_layers_and_blocks_are_read_in_their_code_page(tmp_path, version, header, codec, is_damaged):
    document = hall(version)
    partition(document.modelspace(), layer="FURNITURE")
    swing(document.blocks.new("DOORBLOCK"), 30.2, 4.5, "0")
    document.modelspace().add_blockref("DOORBLOCK", (0, 0))
    raw = {"FURNITURE": "Stühle".encode(codec), "DOORBLOCK": "Tür".encode(codec)}
    path = saved(document, tmp_path / "plan.dxf", header, **raw | ({"15.2": b"15,2"} if is_damaged else {}))
    building = read_plan(path)
    assert (areas(building), len(building.storeys[0].exits)) == ([300], 2)
    assert "layer Stühle" in [guess.subject for guess in building.guesses]
    assert ("repaired" in codes(building)) == is_damaged


def test_one_bad_label_does_not_spoil_the_others(tmp_path):
    document = labelled("LABEL", version="R2010")
    partition(document.modelspace())
    document.modelspace().add_text("Küche").set_placement((20, 5))
    rooms = read_plan(saved(document, tmp_path / "plan.dxf", LABEL=b"B\xfcro")).storeys[0].rooms
    assert [room.name for room in rooms] == ["Büro", "Küche"]


@pytest.mark.parametrize("raw", [b"Hall \x81\x8d\xff", rb"Hall \U+D800", rb"Hall \U+DC81\U+0000", rb"Hall \M+5FFFF"])
@pytest.mark.parametrize("version", ["R2000", "R2010"])
def test_text_that_is_no_text_can_still_be_written_out(tmp_path, raw, version):
    document = labelled("LABEL", version=version)
    partition(document.modelspace(), layer="LABEL")
    document.modelspace().add_blockref("LABEL", (0, 0))
    reading = exeunt.inspect(saved(document, tmp_path / "plan.dxf", LABEL=raw))
    texts = [each["message"] for each in reading["warnings"]] + [each["subject"] for each in reading["guesses"]]
    texts += [room["name"] for room in reading["storeys"][0]["rooms"]]
    assert b"\0" not in "".join(texts).encode("utf-8")
    assert "code-page" in [each["code"] for each in reading["warnings"]]
