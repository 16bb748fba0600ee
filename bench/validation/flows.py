"""Smooth flows, solved implicitly."""

import math

from . import Row, Runner, case

WORKSHOP = "High-Order CFD Workshop"


def bessel_i(order: int, x: float) -> float:
    return sum((x / 2) ** (2 * k + order) / (math.factorial(k) * math.factorial(k + order))
               for k in range(60))


@case
def convection_diffusion(run: Runner) -> list[Row]:
    """configs/convection-diffusion.ini. With a = 1/(2k), u - x is exp(a x) times a series of
    modified Bessel functions, which at the centre sums to I1(a)/I0(a)."""
    centre = run("convection-diffusion.ini")["probes"]["centre"]["u"]
    return [Row("u at the centre", centre, bessel_i(1, 10) / bessel_i(0, 10), 1e-6, "exact")]


@case
def couette(run: Runner) -> list[Row]:
    """configs/couette.ini, a steady solve in SI units."""
    result = run("couette.ini")
    return [Row("largest error of T, K", result["errors"]["temperature"]["linf"], 0, 1e-4, "exact"),
            Row("force on the floor, N/m", result["forces"]["floor"]["fx"], 1.8e-5 * 100, 1e-8,
                "exact")]


@case
def bump(run: Runner) -> list[Row]:
    """configs/bump.ini, on 48 x 16 cells of order 3. Another code's error is the reference, and
    ours may be up to twice that."""
    rows = []
    for element, published in ("triangle", 1.427e-6), ("quad", 3.816e-7):
        error = math.sqrt(run("bump.ini", f"mesh.element={element}")["integrals"]["entropy_error"])
        rows.append(Row(f"entropy error, {element}s", error, published, published,
                        f"XFlow, 4th {WORKSHOP} *"))
    return rows


@case
def naca_inviscid(run: Runner) -> list[Row]:
    """configs/naca-inviscid.ini: Mach 0.5, 2 degrees."""
    return [Row("Cd", run("naca-inviscid.ini")["forces"]["wing"]["cd"], 0, 5e-5, "exact")]


@case
def naca_laminar(run: Runner) -> list[Row]:
    """configs/naca-laminar.ini: Mach 0.5, 1 degree, Re 5000."""
    force, source = run("naca-laminar.ini")["forces"]["wing"], f"{WORKSHOP}, Aachen *"
    return [Row("Cd", force["cd"], 0.05531683, 3e-4, source),
            Row("Cl", force["cl"], 0.01827345, 1.5e-3, source)]


@case
def cylinder_steady(run: Runner) -> list[Row]:
    """configs/cylinder.ini as a steady solve at Re 40, with the far field at 1000 diameters.
    The reference is for incompressible flow, and this is Mach 0.05."""
    result = run("cylinder.ini", "freestream.reynolds=40", "freestream.mach=0.05", "initial.u=",
                 "initial.v=", "time.scheme=steady", "time.dt=", "time.end=", "output.every=",
                 "mesh.radius=1000", "mesh.cells=32,28")
    return [Row("Cd", result["forces"]["cylinder"]["cd"], 1.4931, 0.01, "Gautier et al. 2013 *")]


def upward_crossings(time: list[float], lift: list[float]) -> list[float]:
    """When the lift rises through zero. It has no curvature there, so a chord is accurate."""
    return [t0 - a * (t1 - t0) / (b - a)
            for t0, t1, a, b in zip(time, time[1:], lift, lift[1:]) if a < 0 <= b]


def time_mean(time: list[float], values: list[float], begin: float, end: float) -> float:
    total = 0.0
    for t0, t1, a, b in zip(time, time[1:], values, values[1:]):
        low, high = max(t0, begin), min(t1, end)
        if low < high:
            total += (high - low) * (a + (b - a) * ((low + high) / 2 - t0) / (t1 - t0))
    return total / (end - begin)


@case
def cylinder_shedding(run: Runner) -> list[Row]:
    """configs/cylinder.ini: Re 100, Mach 0.1, over its last three periods. The reference is for
    incompressible flow."""
    run("cylinder.ini")
    history, source = run.table(), "Qu et al. 2013 *"
    time, lift = history["time"], history["forces.cylinder.cl"]
    begin, _, _, end = upward_crossings(time, lift)[-4:]
    drag = time_mean(time, history["forces.cylinder.cd"], begin, end)
    swing = math.sqrt(time_mean(time, [cl * cl for cl in lift], begin, end))
    return [Row("Strouhal number", 3 / (end - begin), 0.1648, 0.003, source),
            Row("mean Cd", drag, 1.319, 0.03, source), Row("rms Cl", swing, 0.225, 0.015, source)]
