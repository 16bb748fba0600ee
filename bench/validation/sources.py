"""Flows that a source of the solution drives."""

from . import Row, Runner, case


@case
def heated_cavity(run: Runner) -> list[Row]:
    """configs/heated-cavity.ini on 16 x 16 cells: Ra 1e6, with constant viscosity. The reference is
    for the limit of low Mach numbers."""
    found = run("heated-cavity.ini", "mesh.cells=16,16")["integrals"]
    source = "Le Quere et al. 2005 *"
    return [Row("Nusselt number", found["nusselt"], 8.85978, 1e-3, source),
            Row("pressure, over the first", found["pressure"], 0.856338, 1e-4, source)]


@case
def boussinesq(run: Runner) -> list[Row]:
    """configs/modules/boussinesq.ini. De Vahl Davis puts his own error at 1% or less."""
    rows = []
    for power, published in (3, 1.118), (4, 2.243), (5, 4.519), (6, 8.800):
        found = run("modules/boussinesq.ini", f"constants.rayleigh=1e{power}")["integrals"]
        rows.append(Row(f"Nusselt number, Ra 1e{power}", found["nusselt"], published,
                        round(0.005 * published, 3), "de Vahl Davis 1983 *"))
    return rows
