"""Someone walks 1.2 m in a second, in whatever unit and at whatever frame rate the file has."""

import pedpy
import pytest

import exeunt
from exeunt.results.comparing import read_text_tracks

RATE = "# framerate: 10\n"


@pytest.fixture
def walk(tmp_path):
    def write(header, per_metre=1, fps=10, name="walk.txt"):
        rows = [f"1\t{frame}\t{1.2 * frame / fps * per_metre}\t{2 * per_metre}\t0" for frame in range(int(fps) + 1)]
        (tmp_path / name).write_text("\n".join([header, *rows]), encoding="latin-1")
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("header", "per_metre"),
    [
        ("# id frame x/cm y/cm z/cm", 100),
        ("#X,Y,Z: the agents coordinates (in cm)", 100),
        ("# X, Y in Centimetres", 100),
        ("# all values in centimeters", 100),
        ("# ID FR X[cm] Y[cm]", 100),
        ("# id frame x (cm) y (cm)", 100),
        ("# id frame x_cm y_cm", 100),
        ("# id frame x / cm y / cm", 100),
        ("# x/y/z in cm", 100),
        ("# x, y: cm", 100),
        ("# unit: cm", 100),
        ("  # Units = centimeter", 100),
        ("# Jülich, Koordinaten in Zentimetern", 100),
        ("# recorded in main hall\n# speed in m/s\n# in cm", 100),
        ("# id frame x/mm y/mm", 1000),
        ("# coordinates in millimetres", 1000),
        ("#X,Y,Z: the agents coordinates (in metres)\n#A, B: semi-axes in cm", 1),
        ("# door width in cm\n# id frame x/m y/m z/cm", 1),
        ("# project: /data/x/cm/run.pet\n# id frame x/m y/m", 1),
        ("# bottleneck of 120 cm\n# id frame x y", 1),
        ("#", 1),
    ],
)
def test_each_spelling_of_a_unit_is_understood(walk, header, per_metre):
    last = read_text_tracks(walk(RATE + header, per_metre))[-1]
    assert (last["time"], last["x"], last["y"]) == pytest.approx((1, 1.2, 2))


@pytest.mark.parametrize(
    ("header", "fps"),
    [
        ("#framerate: 16.00", 16),
        ("# framerate: 25 fps", 25),
        ("# framerate:25fps", 25),
        ("# framerate 25", 25),
        ("# Frame rate [1/s] = 25", 25),
        ("# frame_rate: 12,5", 12.5),
        ("# FPS: 25", 25),
        ("# run 3, 25 frames per second", 25),
        ("# the video's framerate: 50\n# filmed at 50 fps\n# framerate: 25", 25),
    ],
)
def test_each_spelling_of_a_frame_rate_is_understood(walk, header, fps):
    assert read_text_tracks(walk(header, fps=fps))["time"][1] == pytest.approx(1 / fps)


@pytest.mark.parametrize("header", ["# id frame x/cm y/cm", "# X,Y,Z: coordinates (in cm)", "# in m", "# x/m"])
def test_a_file_is_read_as_pedpy_reads_it(walk, header):
    path = walk(f"# framerate 10 fps\n{header}", 100 if "cm" in header else 1)
    theirs = pedpy.load_trajectory(trajectory_file=path).data
    assert read_text_tracks(path)["x"] == pytest.approx(theirs["x"].to_numpy())


@pytest.mark.parametrize(
    ("header", "per_metre", "reason"),
    [
        (RATE + "# id frame x y", 100, "if it is m, people move at an implausible 120 m/s"),
        (RATE + "# heights in cm", 1, "if it is cm, people move at an implausible 0.012 m/s"),
        (RATE + "# coordinates in cm\n# id frame x/m y/m", 1, "both cm and m"),
        (RATE + "# id frame x/m y/cm", 1, "both cm and m"),
        (RATE + "# id frame x/px y/px", 1, "gives px as the unit"),
        (RATE + "# framerate: 25", 1, "frame rates 10 and 25"),
        ("# framerate: 30000/1001", 1, "no frame rate"),
        ("# framerate: -10", 1, "impossible"),
        ("# id frame x/m y/m", 1, "no frame rate"),
    ],
)
def test_a_header_that_cannot_be_trusted_is_refused_with_the_reason(walk, header, per_metre, reason):
    with pytest.raises(exeunt.ExeuntError, match=f"walk.txt: .*{reason}"):
        exeunt.compare(walk(header, per_metre), walk(RATE, name="sound.txt"))
