"""The VTK library itself reads our cells, and evaluates them."""

import numpy as np
import pytest
from pytest import approx
from results_cases import RAMP, WAVY_GAS, mixed_mesh, series
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader


def read(path):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def inner_samples(grid, field):
    """(x, y, value) at random points of each cell, by VTK's own shape functions."""
    random, values = np.random.default_rng(1), grid.GetPointData().GetArray(field)
    for index in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(index)
        nodal = [values.GetValue(cell.GetPointId(k)) for k in range(cell.GetNumberOfPoints())]
        for xi in random.uniform(0.02, 0.48, (5, 2)):
            x, weights = [0.0] * 3, [0.0] * len(nodal)
            cell.EvaluateLocation(reference(0), [*xi, 0], x, weights)
            yield x[0], x[1], np.dot(weights, nodal)


@pytest.mark.parametrize("order", [0, 1, 2, 3, 4, 6, 8])
def test_a_polynomial_inside_the_cells(dg2d, order):
    dg2d.run(RAMP, *mixed_mesh(dg2d.folder), f"discretization.order={order}", "time.steps=1",
             "equations.velocity=0,0", f"initial.u=(0.3 + 0.4*x - y)^{order} + y^{order}")
    grid = read(dg2d.folder / "out/solution-0000.vtu")
    assert [grid.GetCellType(k) for k in range(3)] == [69, 69, 70]
    assert [grid.GetCellData().GetArray("cell").GetValue(k) for k in range(3)] == [0, 2, 1]
    assert [grid.GetCellData().GetArray("region").GetValue(k) for k in range(3)] == [7, 7, 8]
    x, y, u = np.array(list(inner_samples(grid, "u"))).T
    assert u == approx((0.3 + 0.4 * x - y)**order + y**order, abs=1e-11)


@pytest.mark.parametrize("element", ["triangle", "quad"])
def test_curved_cells_keep_their_shape_at_a_lower_order(dg2d, element):
    dg2d.run(RAMP, f"mesh.element={element}", "mesh.map-y=y + 0.3*x^3", "mesh.geometry-order=3",
             "discretization.order=1", "equations.velocity=0,0", "initial.u=y - 0.3*x^3",
             "time.steps=1")
    x, y, u = np.array(list(inner_samples(read(dg2d.folder / "out/solution-0000.vtu"), "u"))).T
    assert u == approx(y - 0.3 * x**3, abs=1e-12)


@pytest.mark.core
def test_a_series_is_the_same_on_any_ranks(dg2d):
    for ranks in (1, 3):
        dg2d.run(WAVY_GAS, "output.every=0.04", ranks=ranks, out=f"n{ranks}")
    frames = series(dg2d.folder / "n3")
    assert frames == [(t, f"solution-000{k}.vtu") for k, t in enumerate([0, 0.04, 0.08, 0.1])]
    for _, name in frames:
        assert (dg2d.folder / "n1" / name).read_bytes() == (dg2d.folder / "n3" / name).read_bytes()
    points = read(dg2d.folder / "n3/solution-0000.vtu").GetPointData()
    assert points.GetArray("velocity").GetTuple3(17) == approx((1, 0.5, 0))
    assert points.GetArray("p").GetRange() == approx((1, 1))


def test_more_cells_than_one_block(dg2d):
    dg2d.run(RAMP, "mesh.cells=110,100", "time.steps=1", "time.dt=1e-4", ranks=2)
    grid = read(dg2d.folder / "out/solution-0000.vtu")
    x = np.asarray(memoryview(grid.GetPoints().GetData()))
    u = np.asarray(memoryview(grid.GetPointData().GetArray("u")))
    assert len(u) == 6 * 22000 and np.abs(u - (x[:, 0] - 1e-4 + 2 * x[:, 1])).max() < 1e-12
