"""Pictures are read back as a reader would: through their own axes and colour bars."""

import base64
import io
import re
import xml.etree.ElementTree as ET

import h5py
import numpy as np
import pytest
from matplotlib.image import imread

SVG = "{http://www.w3.org/2000/svg}"

# Nothing moves, so that the picture is of the initial field.
STILL = """
[mesh]
shape = rectangle
cells = 2, 2
[equations]
name = convection-diffusion
velocity = 0, 0
[discretization]
order = 4
[boundary *]
type = outflow
[time]
end = 1
dt = 1
[output]
vtk = off
"""
GAS = """
[mesh]
shape = rectangle
x = -1, 1
y = -1, 1
cells = 3, 3
[equations]
name = euler
[initial]
rho = 1
u = 2 + x*y
v = x^2
p = 10
[boundary *]
type = slip-wall
[time]
end = 1e-9
[average]
start = 0
"""
# Half a ring of curved cells, with radii from 1 to 2.
ARCH = ("mesh.map-x=(1+x)*cos(pi*y)", "mesh.map-y=(1+x)*sin(pi*y)", "mesh.cells=1,5")


def pixels(source):
    return np.rint(255 * imread(source, format="png")).astype(int)


def number(text):
    """The value of a label, or None."""
    exponent = "".join(span.text for span in text)
    digits = (text.text or "").replace("\u2212", "-")
    if exponent:
        digits = (digits[:-3] or "1") + "e" + exponent.replace("\u2212", "-")
    return float(digits) if re.fullmatch(r"-?[\d.]+(e-?\d+)?", digits) else None


def box_of(element):
    x, y, width, height = (float(element.get(k)) for k in ("x", "y", "width", "height"))
    return x, y, x + width, y + height


class Picture:
    def __init__(self, path):
        self.root = ET.parse(path).getroot()
        self.texts = list(self.root.iter(SVG + "text"))
        self.words = [text.text for text in self.texts]
        self.boxes = [box_of(rect) for rect in self.root.iter(SVG + "rect")]
        self.images = [(box_of(image), pixels(io.BytesIO(base64.b64decode(
            image.get("{http://www.w3.org/1999/xlink}href").split(",")[1], validate=True))))
            for image in self.root.iter(SVG + "image")]
        self.paths = [(path, np.array(re.findall(r"[ML](\S+) ([-\d.]+)", path.get("d")), float))
                      for path in self.root.iter(SVG + "path")]

    def ticks(self, box, side):
        """The places and values of the labels along one side of a box."""
        found = []
        for text in self.texts:
            x, y, anchor = float(text.get("x")), float(text.get("y")) - 10, text.get("text-anchor")
            along, low, high = (x, box[0], box[2]) if side == "bottom" else (y, box[1], box[3])
            gap = {"bottom": y - box[3], "left": box[0] - x, "right": x - box[2]}[side]
            aligned = anchor == {"bottom": "middle", "left": "end", "right": "start"}[side]
            if aligned and 0 < gap < 40 and low - 1 <= along <= high + 1:
                found += [(along, number(text))] if number(text) is not None else []
        return np.array(found).T

    def scale(self, box, side, function=lambda value: value):
        """From a place along that side to a value."""
        place, value = self.ticks(box, side)
        return np.poly1d(np.polyfit(place, function(value), 1))

    def window(self):
        box = self.boxes[0]
        x, y = self.scale(box, "bottom"), self.scale(box, "left")
        return x(box[0]), x(box[2]), y(box[3]), y(box[1])

    def bar(self):
        """Its colours, and their values, from low to high."""
        box, image = self.images[-1]
        if image.shape[0] < image.shape[1]:
            colours, side, ends = image[0, :, :3], "bottom", (box[0], box[2])
        else:
            colours, side, ends = image[::-1, 0, :3], "right", (box[3], box[1])
        return colours, self.scale(box, side)(np.linspace(*ends, len(colours)))

    def field(self):
        """x, y and the value that each pixel's colour stands for: NaN where it has none."""
        box, image = self.images[0]
        x, y = np.meshgrid(self.scale(box, "bottom")(np.arange(box[0], box[2]) + 0.5),
                           self.scale(box, "left")(np.arange(box[1], box[3]) + 0.5))
        colours, values = self.bar()
        code = [1 << 16, 1 << 8, 1]
        # With 8 bits, a few neighbours on the bar share a colour.
        known, group = np.unique(colours @ code, return_inverse=True)
        values, seen = np.bincount(group, values) / np.bincount(group), image[..., :3] @ code
        index = np.searchsorted(known, seen).clip(0, len(known) - 1)
        return x, y, np.where(known[index] == seen, values[index], np.nan)

    def error(self, exact):
        """The largest one, over the range of the colour bar."""
        x, y, value = self.field()
        return np.nanmax(abs(value - exact(x, y))) / np.ptp(self.bar()[1])

    def lines(self, width):
        """The points of the lines of one width, by colour."""
        lines = {}
        for path, points in self.paths:
            if path.get("stroke-width") == width:
                lines.setdefault(path.get("stroke"), []).append(points)
        return lines


def plot(dg2d, *words, ranks=1):
    done = dg2d.call("plot", *words, "-o", "p.svg", ranks=ranks)
    assert done.returncode == 0, done.stderr
    return Picture(dg2d.folder / "p.svg")


def picture_of(dg2d, field, *settings):
    dg2d.run(STILL, f"initial.u={field}", *settings)
    return plot(dg2d, "out/checkpoint.h5")


@pytest.mark.core
@pytest.mark.parametrize("element", ["triangle", "quad"])
def test_shows_the_polynomial_inside_a_cell(dg2d, element):
    def exact(x, y):
        return 1 + 16 * x * (1 - x) * y * (1 - y) + x
    picture = picture_of(dg2d, "1 + 16*x*(1-x)*y*(1-y) + x", f"mesh.element={element}",
                         "mesh.cells=1,1", "output.picture=on")
    assert picture.window() == pytest.approx((0, 1, 0, 1), abs=2e-3)
    assert not np.isnan(picture.field()[2]).any()
    assert picture.error(exact) < 0.005
    # The run's PNG has the same pixels within the frame.
    box, image = picture.images[0]
    left, top, right, bottom = map(int, box)
    png = pixels(dg2d.folder / "out/solution.png")[top:bottom, left:right, :3]
    assert (png[3:-3, 3:-3] == image[3:-3, 3:-3, :3]).all()
    # A millionth of the cell.
    close = plot(dg2d, "out", "--window", "0.25,0.251,0.125,0.126")
    assert not np.isnan(close.field()[2]).any()
    assert close.error(exact) < 0.005


@pytest.mark.parametrize("element", ["triangle", "quad"])
def test_follows_curved_cells(dg2d, element):
    picture = picture_of(dg2d, "3 + x + y", *ARCH, f"mesh.element={element}")
    x, y, value = picture.field()
    inside = 0.5 - abs(np.hypot(x, y) - 1.5)  # a pixel is 0.003
    assert not np.isnan(value[(inside > 0.004) & (y > 0.004)]).any()
    assert np.isnan(value[inside < -0.004]).all()
    assert picture.error(lambda x, y: 3 + x + y) < 0.005


def test_cells_smaller_than_a_pixel(dg2d):
    picture = picture_of(dg2d, "1 + x*y", "mesh.cells=3000,3", "discretization.order=2")
    assert not np.isnan(picture.field()[2]).any()
    assert picture.error(lambda x, y: 1 + x * y) < 0.005


@pytest.mark.parametrize("mesh", [("mesh.cells=1,1",), (*ARCH, "mesh.cells=5,9")])
def test_does_not_depend_on_the_ranks(dg2d, mesh):
    """The first mesh leaves a rank without cells. The field jumps between cells."""
    settings = ("initial.u=sin(9*x*y)", "discretization.order=2", "output.picture=on", *mesh)
    dg2d.run(STILL, *settings, out="one")
    dg2d.run(STILL, *settings, out="three", ranks=3)
    assert dg2d.call("plot", "three/checkpoint.h5", ranks=4).returncode == 0
    names = ("one/solution.png", "three/solution.png", "checkpoint.png")
    assert len({(dg2d.folder / name).read_bytes() for name in names}) == 1


def test_fields_of_a_gas(dg2d):
    def speed(x, y):
        return np.hypot(2 + x * y, x**2)
    dg2d.run(GAS, "discretization.order=4")
    usual = plot(dg2d, "out")
    assert "Mach number" in usual.words
    assert usual.error(lambda x, y: speed(x, y) / np.sqrt(14)) < 0.005
    for name, exact in {"speed": speed, "vorticity": lambda x, y: x,
                        "rhov": lambda x, y: x**2, "mean_u": lambda x, y: 2 + x * y}.items():
        assert plot(dg2d, "out", "--field", name).error(exact) < 0.005, name
    done = dg2d.call("plot", "out", "--field", "mahc", ranks=2)
    assert done.returncode == 2 and done.stderr.count("did you mean 'mach'") == 1
    assert "shocks = on" in dg2d.call("plot", "out", "--field", "sensor").stderr


def test_sensor_and_viscosity_are_those_of_the_checkpoint(dg2d):
    dg2d.run(GAS, "discretization.shocks=on", "initial.u=0", "initial.p=x < 0.1 ? 10 : 4",
             "initial.rho=x < 0.1 ? 2 : 1", "mesh.cells=8,2", "time.end=0.02")
    with h5py.File(dg2d.folder / "out/checkpoint.h5") as result:
        middle = result["triangles/x"][:].mean(axis=1)
        stored = {"sensor": result["triangles/sensor"][:],
                  "viscosity": result["triangles/viscosity"][:].mean(axis=1)}
    for name, values in stored.items():
        assert np.ptp(values) > 0
        x, y, shown = plot(dg2d, "out", "--field", name).field()
        at = [shown[abs(y[:, 0] - b).argmin(), abs(x[0] - a).argmin()] for a, b in middle]
        assert at == pytest.approx(values, abs=0.015 * np.ptp(values)), name


def test_an_expression_with_contours_and_streamlines(dg2d):
    dg2d.run(GAS, "initial.u=-y", "initial.v=x", "initial.p=10 + x^2 + y^2", "constants.base=10",
             "discretization.order=2")
    picture = plot(dg2d, "out", "--field", "p - base + x*dy(p) - y*dx(p)", "--range", "0,1",
                   "--contours", 3, "--streamlines", ranks=2)
    x, y, value = picture.field()
    square = x * x + y * y
    assert np.nanquantile(abs(value - square.clip(0, 1)), 0.999) < 0.005
    # Contours have none of the bar's colours.
    off = abs(square[..., None] - [0.25, 0.5, 0.75]).min(axis=2)
    assert np.isnan(value[off < 2e-4]).all() and not np.isnan(value[off > 0.005]).any()
    x, y = (picture.scale(picture.boxes[0], side) for side in ("bottom", "left"))
    (lines,) = picture.lines("1.6").values()
    assert len(lines) > 12
    for line in lines:
        z = x(line[:, 0]) + 1j * y(line[:, 1])
        assert np.ptp(abs(z)) < 0.004 and (np.angle(z[1:] / z[:-1]) > 0).all()


def test_frames_share_a_logarithmic_scale(dg2d):
    dg2d.run(STILL, "initial.u=x", "source.u=1", "output.vtk=on", "output.every=0.5")
    words = ("plot", "out/solution.pvd", "--field", "10^(u + t)", "--log", "-o", "f.svg")
    assert dg2d.call(*words, ranks=2).returncode == 0
    frames = [Picture(path) for path in sorted(dg2d.folder.glob("f-000?.svg"))]
    assert len(frames) == 3
    for k, frame in enumerate(frames):
        box, bar = frame.images[-1]
        assert frame.scale(box, "right", np.log10)([box[3], box[1]]) == pytest.approx(
            (0, 3), abs=0.01)
        image = frame.images[0][1]
        shade = abs(bar[::-1, 0] - image[9, image.shape[1] // 2]).sum(axis=1).argmin()
        assert 3 * shade / len(bar) == pytest.approx(0.5 + k, abs=0.02)
    path = dg2d.folder / "out/solution-0001.vtu"
    path.write_bytes(path.read_bytes()[:-100])
    done = dg2d.call(*words)
    assert done.returncode == 2 and "solution-0001.vtu is cut short" in done.stderr


def lightness(colours):
    """CIE L*, which is another measure than the one the maps are made in."""
    encoded = colours / 255
    linear = np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055)**2.4)
    return 116 * np.cbrt(linear @ [0.2126, 0.7152, 0.0722]) - 16


def test_colour_maps_are_perceptual(dg2d):
    light = lightness(picture_of(dg2d, "x").bar()[0])
    assert light[-1] - light[0] > 70
    assert abs(light - np.linspace(light[0], light[-1], len(light))).max() < 4
    colours, values = picture_of(dg2d, "3*x - 1").bar()
    light = lightness(colours)
    assert (values[0], values[-1]) == pytest.approx((-2, 2), abs=0.01)
    assert abs(values[light.argmax()]) < 0.02 and abs(light - light[::-1]).max() < 5
    assert colours[0][2] > 2 * colours[0][0] and colours[-1][0] > 2 * colours[-1][2]


def test_constant_field_is_one_colour(dg2d):
    picture = picture_of(dg2d, "101325", *ARCH)
    image = picture.images[0][1]
    assert len(np.unique(image[image[..., 3] > 0] @ [1 << 24, 1 << 16, 1 << 8, 1])) == 1
    assert list(picture.ticks(picture.images[1][0], "right")[1]) == [101325]


def test_singular_peak_is_cut_and_a_pulse_is_not(dg2d):
    fine = ("mesh.cells=40,40", "mesh.element=quad")
    # Half a per cent of the square has r < 0.08, where 1/r is 12.5.
    assert picture_of(dg2d, "1/sqrt(x^2+y^2)", *fine).bar()[1][-1] == pytest.approx(12.5, rel=0.05)
    assert plot(dg2d, "out", "--range", "1,40").bar()[1][[0, -1]] == pytest.approx((1, 40), abs=0.1)
    pulse = picture_of(dg2d, "exp(-((x-0.5)^2+(y-0.5)^2)/0.025^2)", *fine)
    assert pulse.bar()[1][-1] == pytest.approx(1, abs=0.02)


def test_thin_domain_is_stretched(dg2d):
    picture = picture_of(dg2d, "x + 1000*y", "mesh.y=0,0.001")
    assert "t = 1, y stretched 250\u00d7" in picture.words
    assert picture.error(lambda x, y: x + 1000 * y) < 0.005


def test_frames_a_body_in_a_huge_far_field(dg2d):
    def ring(radius):
        return (f"mesh.map-x=3+{radius}^x*cos(2*pi*y)", f"mesh.map-y={radius}^x*sin(2*pi*y)",
                "mesh.cells=6,12", "boundary top.type=periodic", "boundary top.with=bottom")
    left, right, bottom, top = picture_of(dg2d, "x", *ring(100)).window()
    assert -3 < left < 1.5 and 4.5 < right < 9 and -6 < bottom < -1.5 and 1.5 < top < 6
    assert plot(dg2d, "out", "--window", "all").window()[1] == pytest.approx(103, abs=1)
    assert picture_of(dg2d, "x", *ring(5)).window() == pytest.approx((-2, 8, -5, 5), abs=0.05)


def test_run_outlives_its_picture(dg2d):
    (dg2d.folder / "out/solution.png.partial").mkdir(parents=True)
    done = dg2d.call(*dg2d.words(STILL), ranks=2)
    assert done.returncode == 0 and done.stderr.count("no solution.png") == 1
    assert dg2d.summary()["status"] == "finished" and (dg2d.folder / "out/checkpoint.h5").exists()


@pytest.mark.core
def test_mesh_with_its_boundaries(dg2d):
    picture = plot(dg2d, *dg2d.words(STILL, *ARCH))
    assert "10 triangles" in picture.words
    colour = dict(zip(picture.words[-4:], picture.lines("6")))
    x, y = (picture.scale(picture.boxes[0], side) for side in ("bottom", "left"))
    for name, radius in (("left", 1), ("right", 2)):
        points = np.vstack(picture.lines("5")[colour[name]])
        for at in (points, (points[1:] + points[:-1]) / 2):
            assert np.hypot(x(at[:, 0]), y(at[:, 1])) == pytest.approx(radius, abs=0.004)


def test_partition(dg2d):
    (dg2d.folder / "case.ini").write_text("[mesh]\nshape = rectangle\ncells = 8, 6\n")
    picture = plot(dg2d, "case.ini", "--parts", "3", ranks=2)
    fills = [path.get("fill") for path, _ in picture.paths if path.get("stroke-width") == "0.6"]
    assert len(fills) == 96 and "96 triangles in 3 parts" in picture.words
    assert [fills.count(fill) for fill in set(fills)] == pytest.approx([32] * 3, abs=2)


@pytest.mark.parametrize("name", ["m.msh", "m.h5"])
def test_mesh_files(dg2d, name):
    (dg2d.folder / "case.ini").write_text("[mesh]\nshape = rectangle\ncells = 3, 2\n")
    assert dg2d.call("mesh", "case.ini", "-o", name).returncode == 0
    assert {"12 triangles", "left", "right", "top", "bottom"} <= set(plot(dg2d, name).words)


def write_table(path, header, *columns, **options):
    rows = [",".join(map(str, row)) for row in zip(*columns)]
    path.write_text("\n".join([header, *rows, ""]), **options)


@pytest.mark.core
def test_history(dg2d):
    step = np.arange(60)
    path = dg2d.folder / "h.csv"
    write_table(path, "step,time,residual,forces.w.fx,forces.w.cd", step, 0 * step,
                10.0**(-step / 6), step, np.cos(step / 9))
    path.write_text(path.read_text() + "60,0,1e")  # the run is still writing
    picture = plot(dg2d, "h.csv")
    assert {"step", "residual", "forces.w.cd"} <= set(picture.words) and len(picture.boxes) == 2
    (residual, drag), = picture.lines("3.5").values()
    x = picture.scale(picture.boxes[1], "bottom")
    assert x(drag[-1, 0]) == pytest.approx(59, abs=0.1)
    assert picture.scale(picture.boxes[0], "left", np.log10)(residual[:, 1]) == pytest.approx(
        -x(residual[:, 0]) / 6, abs=0.03)
    assert picture.scale(picture.boxes[1], "left")(drag[:, 1]) == pytest.approx(
        np.cos(x(drag[:, 0]) / 9), abs=0.01)
    close = plot(dg2d, "h.csv", "--field", "residual", "--window", "0,9,0.03,1")
    assert list(close.ticks(close.boxes[0], "left")[1]) == [0.05, 0.1, 0.2, 0.5, 1]
    chosen = plot(dg2d, "h.csv", "--field", "fx,cd")
    assert len(chosen.boxes) == 1 and len(chosen.lines("3.5")) == 2


def test_surface_has_cp_upside_down_and_a_curve_per_chain(dg2d):
    x = np.linspace(0, 1, 50)
    write_table(dg2d.folder / "s.csv", "x,y,s,cp,cf,chain", x, 0 * x, x, 1 - 3 * x, 0 * x,
                (x > 0.5) * 1)
    picture = plot(dg2d, "s.csv")
    (first, second), = picture.lines("3.5").values()
    cp = picture.scale(picture.boxes[0], "left")
    assert (cp(first[0, 1]), cp(second[-1, 1])) == pytest.approx((1, -2), abs=0.01)
    assert second[-1, 1] < first[0, 1]  # suction is higher on the page


def test_text_stays_text(dg2d):
    write_table(dg2d.folder / "t.csv", 'x,"<b>&amp; ""caf\u00e9"", %s",\x01', *np.eye(3),
                encoding="cp1252", newline="\r\n")
    assert {'<b>&amp; "caf\u00e9", %s', "\ufffd"} <= set(plot(dg2d, "t.csv").words)
    assert dg2d.call("plot", "t.csv").returncode == 0
    assert (pixels(dg2d.folder / "t.png")[..., :3] < 255).any()


@pytest.mark.parametrize("words, status, message", [
    ("t.csv -o p.jpg", 2, "must end in .png or .svg"),
    ("t.csv -o absent/p.png", 1, "cannot write absent/p.png"),
    ("t.csv --field drga", 2, "did you mean 'drag'"),
    ("t.csv --feild drag", 2, "did you mean '--field'"),
    ("t.csv --window 1,0,0,1", 2, "x0 < x1"),
    ("t.csv --parts 2", 2, "--parts does not apply"),
    ("bad.csv", 2, "bad.csv:3: 'two' in the column 'b' is not a number"),
    ("case.ini --window 5,6,5,6", 2, "the window misses the mesh"),
    ("absent.h5", 2, "absent.h5")])
def test_refusals(dg2d, words, status, message):
    (dg2d.folder / "t.csv").write_text("x,drag\n0,1\n")
    (dg2d.folder / "bad.csv").write_text("a,b\n0,1\n1,two\n")
    (dg2d.folder / "case.ini").write_text(STILL)
    done = dg2d.call("plot", *words.split())
    assert done.returncode == status and message in done.stderr, done.stderr
    assert not list(dg2d.folder.glob("*.png*"))
