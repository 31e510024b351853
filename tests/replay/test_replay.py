import base64
import io
import subprocess

import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image
from shapely import box
from shapely.affinity import translate

import exeunt
from exeunt.cli import main
from exeunt.replay.tracks import tracks_of
from tests.plans import room, scenario, trajectory, two_storeys

FAR = 500_000


@pytest.fixture
def walker(visit, evacuate):
    """Someone who walks 20 m west at 1 m/s, far from the origin. At 0 s they are in the middle of the window."""
    floor, exit = translate(box(0, 0, 40, 4), FAR), {"name": "west", "line": [[FAR, 1], [FAR, 3]]}
    page = visit(exeunt.view(evacuate(scenario(floor, [exit], {"positions": [[FAR + 20, 2]], "speed": 1.0}))))
    page.wait_for_selector("#clock:has-text('0.0 s')")
    return page


def painted(page):
    """The place on the screen and the colour of every opaque pixel of the crowd."""
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    data = page.evaluate("document.getElementById('crowd').toDataURL()")
    pixels = np.array(Image.open(io.BytesIO(base64.b64decode(data.partition(",")[2]))))
    rows, columns = np.nonzero(pixels[..., 3] > 150)
    return np.column_stack([columns, rows + page.locator("#crowd").bounding_box()["y"]]), pixels[rows, columns, :3]


def place(page):
    return painted(page)[0].mean(axis=0)


def test_scrubbing_puts_a_walker_where_they_were(walker):
    pixels_per_metre = 1280 / 44
    assert place(walker)[0] == pytest.approx(640, abs=2)
    walker.fill("#time", "10.1")
    assert place(walker)[0] == pytest.approx(640 - 10.1 * pixels_per_metre, abs=3)
    walker.press("#time", "End")
    assert len(painted(walker)[0]) == 0
    assert "1 of 1 out" in walker.inner_text("#clock")


def test_it_plays_pauses_and_ends(walker):
    walker.select_option("#pace", "0.5")
    walker.click("#play")
    walker.wait_for_selector("#clock:not(:has-text('0.0 s'))")
    walker.click("#play")
    assert np.array_equal(place(walker), place(walker))
    walker.select_option("#pace", "60")
    walker.click("#play")
    walker.wait_for_selector("#clock:has-text('1 of 1 out')")
    assert walker.inner_text("#play") == "Play"


def test_it_pans_and_zooms_and_a_click_shows_the_path(walker):
    before, size = place(walker), len(painted(walker)[0])
    walker.mouse.move(300, 300)
    walker.mouse.down()
    walker.mouse.move(400, 350)
    walker.mouse.up()
    assert place(walker) - before == pytest.approx([100, 50], abs=1)
    walker.click("#in")
    assert len(painted(walker)[0]) == pytest.approx(1.5**2 * size, rel=0.2)
    walker.click("#fit")
    walker.mouse.click(*place(walker))
    assert painted(walker)[0][:, 0].min() == pytest.approx(640 - 20 * 1280 / 44, abs=4)
    assert "Out by west at 20." in walker.inner_text("#person")


def test_storeys_colours_and_density(visit, evacuate):
    people = [{"name": name, "storey": "1", "count": 30} for name in ("Staff", "Guests")]
    behaviours = {"wayfinding": {"knowledge": 0.5}, "panic": {}, "hazards": [{"storey": "1", "position": [1, 1]}]}
    page = visit(exeunt.view(evacuate(two_storeys(people, **behaviours, run={"max_time": 8}))))
    page.wait_for_selector("#clock:has-text('0.0 s')")
    page.fill("#time", "4")

    def colours():
        _, counts = np.unique(painted(page)[1], axis=0, return_counts=True)
        return np.count_nonzero(counts > 300)

    for scheme, label in (("group", "Guests"), ("knowledge", "Stranger"), ("panic", "over 0.7"), ("speed", "m/s")):
        page.select_option("#colour", scheme)
        assert colours() == 2 if scheme in ("group", "knowledge") else colours() > 1
        assert label in page.inner_text("#colour-key")
    bodies = len(painted(page)[0])
    page.check("#density")
    assert len(painted(page)[0]) > 1.5 * bodies
    page.select_option("#storey", "0")
    assert len(painted(page)[0]) == 0


def test_a_long_run_loses_frames_first_and_then_people(evacuate):
    result = evacuate(room(60))
    rows = len(trajectory(result))
    fewer_frames, fewer_people = tracks_of(result, rows // 3), tracks_of(result, rows // 25)
    assert (fewer_frames.one_in, fewer_people.one_in, fewer_people.interval) == (1, 3, 2.0)
    assert len(fewer_frames.rows) <= rows // 3 + 60
    assert set(fewer_people.rows["id"]) == set(range(0, 60, 3))


def test_view_opens_the_page_unless_told_not_to(evacuate, monkeypatch):
    opened, result = [], evacuate(room(3))
    monkeypatch.setattr("webbrowser.open", opened.append)
    for options in ([], ["--no-open"], ["--json"]):
        assert CliRunner().invoke(main, ["view", str(result.path), *options]).exit_code == 0
    assert opened == [result.path.with_suffix(".html").as_uri()]
    with pytest.raises(exeunt.ExeuntError, match=r"must end in \.html"):
        exeunt.view(result, output=result.path)
    with pytest.raises(exeunt.ExeuntError, match="no trajectories"):
        exeunt.view(evacuate(room(3, output={"fps": 0})))


def test_films_last_as_long_as_a_short_run(evacuate, tmp_path, monkeypatch):
    result = evacuate(scenario(box(0, 0, 4, 2), [[[0, 0], [0, 2]]], {"positions": [[2, 1]], "speed": 1.0}))
    [gif], [mp4] = (exeunt.export(result, output=tmp_path / name) for name in ("run.gif", "run.mp4"))
    assert Image.open(gif).n_frames == pytest.approx(10 * result.timing["simulated"], abs=2)
    probe = ["ffprobe", "-v", "error", "-show_entries", "format=duration", "-of", "csv=p=0", mp4]
    assert float(subprocess.check_output(probe)) == pytest.approx(result.timing["simulated"], abs=0.1)
    monkeypatch.setenv("PATH", "")
    with pytest.raises(exeunt.ExeuntError, match=r"needs the program ffmpeg.*\.gif"):
        exeunt.export(result, output=tmp_path / "other.mp4")
