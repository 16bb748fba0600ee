"""Cases and readers that the tests of a run's files share."""

import csv
import time
import xml.etree.ElementTree as ElementTree

import h5py
import numpy as np

# u = x - t + 2 y is in every space of order 1 and above, so the scheme has no error.
RAMP = """
[constants]
ramp = x - t + 2*y
[mesh]
shape = rectangle
cells = 3, 2
[equations]
name = convection-diffusion
velocity = 1, 0
[discretization]
order = 2
[initial]
u = ramp
[boundary *]
type = dirichlet
u = ramp
[time]
end = 0.2
dt = 0.01
"""

WAVY_GAS = """
[mesh]
shape = rectangle
cells = 5, 4
[equations]
name = euler
[discretization]
order = 2
[initial]
rho = 1 + 0.2*sin(2*pi*(x + y))
u = 1
v = 0.5
p = 1
[boundary left]
type = periodic
with = right
[boundary bottom]
type = periodic
with = top
[probe a]
at = 0.3, 0.4
[time]
end = 0.1
"""

BUMP = """
[mesh]
shape = rectangle
x = -1.5, 1.5
cells = 12, 4
map-y = y + (1 - y)*0.05*exp(-10*x^2)
[equations]
name = euler
[freestream]
mach = 0.5
[discretization]
order = 2
[boundary bottom, top]
type = slip-wall
[boundary left, right]
type = farfield
[forces floor]
boundary = bottom
"""

# One quad and two triangles.
MIXED_MESH = """$MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
6
1 0 0 0
2 1 0 0
3 2 0 0
4 0 1 0
5 1.2 1 0
6 2 1 0
$EndNodes
$Elements
3
1 2 2 7 1 2 3 6
2 3 2 8 1 1 2 5 4
3 2 2 7 1 2 6 5
$EndElements
"""


def mixed_mesh(folder):
    (folder / "mixed.msh").write_text(MIXED_MESH)
    return "mesh.shape=", "mesh.cells=", "mesh.file=mixed.msh"


def table(path):
    """A CSV file as an array for each column."""
    with open(path, newline="") as stream:
        header, *rows = csv.reader(stream)
    assert all(len(row) == len(header) for row in rows)
    return dict(zip(header, np.array(rows, dtype=float).T))


def series(folder):
    """The (time, file) of each frame."""
    entries = ElementTree.parse(folder / "solution.pvd").iter("DataSet")
    return [(float(entry.get("timestep")), entry.get("file")) for entry in entries]


def stored(folder):
    """The bytes of the time, the step and every dataset with a row for each cell."""
    with h5py.File(folder / "checkpoint.h5") as file:
        found = {f"{shape}/{name}": data[...].tobytes()
                 for shape in ("triangles", "quads") for name, data in file[shape].items()}
        return {**found, "time": file.attrs["time"], "step": file.attrs["step"]}


def wait_until(condition, process):
    deadline = time.monotonic() + 100
    while not condition():
        assert process.poll() is None, process.stderr.read()
        if time.monotonic() > deadline:
            process.terminate()
            raise TimeoutError
        time.sleep(0.02)
