"""Random cases of every built-in equation, whose exact solutions are polynomials in space.

They are written in the unit square (X, Y) and the time T, and then given units: the length L, the
time tau, and A and M for whatever else is free. A solution is g(T) times a field. `rough` adds a
source that takes it out of the polynomials.
"""

import math
import random
from dataclasses import dataclass, field, replace

COMMON = """
U = L/tau
X = (x - x0)/L
Y = (y - y0)/L
g = steady ? 1 : start + sin(3*T)/2
dg = steady ? 0 : 1.5*cos(3*T)
w = 1 + X^2 + X*Y
seam = (exp(stretch_y/rows) - 1)/(exp(stretch_y) - 1)
kinked = (Y - seam)^2/(Y < seam ? 1 : 10) - seam^3/3 - (1 - seam)^3/30
bump = rough*sin(2*pi*X)*cos(4*Y)
[output]
vtk = off
[checkpoint]
enabled = off
[probe inner]
at = x0 + 0.37*L, y0 + 0.61*L
[mesh]
shape = rectangle
geometry-order = 1
map-x = x0 + L*(exp(stretch_x*x) - 1)/(exp(stretch_x) - 1)
map-y = y0 + L*(exp(stretch_y*y) - 1)/(exp(stretch_y) - 1)
"""
POISSON = """
[equations]
name = poisson
diffusivity = nu*U*L
reaction = 1/tau
[source]
u = A/tau*((dg + g)*w - 2*nu*g + bump)
[boundary right]
type = neumann
flux = nu*U*A*g*(2*X + Y)
[boundary top]
type = robin
coefficient = 2*nu*U
flux = nu*U*A*g*(X + 2*w)
[boundary *]
type = dirichlet
u = A*g*w
"""
INSULATED = """
[equations]
name = poisson
diffusivity = nu*U*L*(Y < seam ? 1 : 10)
[source]
u = A/tau*(dg*kinked - 2*nu*g + bump)
[boundary bottom]
type = neumann
flux = 2*nu*U*A*g*seam
[boundary top]
type = neumann
flux = 2*nu*U*A*g*(1 - seam)
[boundary *]
type = neumann
"""
CONVECTION = """
[equations]
name = convection-diffusion
velocity = U, U/2
diffusivity = nu/10*U*L
[source]
u = A/tau*(dg*w + g*(2.5*X + Y - nu/5) + bump)
[boundary *]
type = dirichlet
u = A*g*w
"""
WAVE = """
[equations]
name = wave
speed = U
[source]
u = A/tau*(dg*w + g*Y + bump)
qx = A/tau*(dg*X*Y + g*(2*X + Y))
qy = A/tau*g*X
[boundary bottom, top]
type = wall
[boundary *]
type = farfield
u = A*g*w
qx = A*g*X*Y
"""
HELMHOLTZ = """
[equations]
name = helmholtz
epsilon = U^2, 0
omega = 2/tau
[source]
re = A/tau^2*(bump - 2 - 4*w)
im = -4*A/tau^2*X*Y
[boundary right]
type = absorbing
flux = A*U/tau*(2*X + Y - 2*X*Y), A*U/tau*(Y + 2*w)
[boundary *]
type = dirichlet
re = A*w
im = A*X*Y
"""
ELASTICITY = """
[equations]
name = elasticity
young = M
poisson = 0.25
[source]
ux = M*A/L^2*(bump - 3.2)
[boundary right]
type = traction
tx = 2.8*M*A/L
ty = 0.4*Y*M*A/L
[boundary top]
type = traction
tx = 0.4*M*A/L
ty = 2*X*M*A/L
[forces wall]
boundary = left, bottom
"""
HELD = "[boundary left]\ntype = displacement\n[boundary bottom]\ntype = symmetry\n"
FREE = """
[boundary left]
type = traction
ty = -0.4*Y*M*A/L
[boundary bottom]
type = traction
ty = -2*X*M*A/L
"""
PLATE = """
[equations]
name = plate
rigidity = M
[source]
u = M*A/L^4*(384 + 100*bump)
[boundary *]
type = clamped
u = 16*A*X^2*(1 - X)^2
"""
CHANNEL = """
[equations]
name = {name}
viscosity = nu*U*L
[source]
u = U/tau*(4*dg*Y*(1 - Y) + bump)
[forces wall]
boundary = bottom
speed = U
[boundary bottom, top]
type = wall
"""
INLET = "type = velocity\nu = 4*U*g*Y*(1 - Y)\n"
# With the X at which the pressure is zero.
CHANNEL_ENDS = [
    ("[boundary left]\n" + INLET + "[boundary right]\ntype = outflow\n", 1),
    ("[boundary *]\n" + INLET, 0.5),
    ("[boundary *]\ntype = pressure\np = 8*nu*U^2*g*(1 - X)\n", 1)]
PRESSURE = "M*U^2/(1.4*mach^2)"
EULER = f"""
[equations]
name = euler
gas-constant = A
[source]
rho = M/tau*(0.2*dg*(X + Y) + 0.3*g + bump/5)
rhou = M/tau*(0.2*dg*(X + Y) + 0.3*g)*U
rhov = M/tau*(0.2*dg*(X + Y) + 0.3*g)*U/2
rhoe = M/tau*(0.2*dg*(X + Y) + 0.3*g)*U^2*0.625
[boundary *]
type = farfield
rho = M*(1 + 0.2*g*(X + Y))
u = U
v = U/2
p = {PRESSURE}
"""
COUETTE = f"""
[equations]
name = navier-stokes
gas-constant = A
viscosity = nu/10*M*U*L
[source]
rhou = M*U/tau*(dg*Y + bump/5)
rhoe = M*U^2/tau*(g*dg*Y^2 - nu/10*g^2)
[boundary left]
type = periodic
with = right
[boundary *]
type = wall
u = U*g*Y
temperature = {PRESSURE}/(M*A)
[forces wall]
boundary = bottom
density = M
speed = U
pressure = {PRESSURE}
"""
EXPLICIT, IMPLICIT = ["lsrk4", "rk4", "ssprk3"], ["bdf2", "esdirk3", "esdirk4"]
KINDS = [(name, "steady") for name in ("helmholtz", "elasticity", "plate")] + [
    ("wave", "explicit"), ("wave", "implicit")] + [
    (name, time) for name in ("stokes", "incompressible") for time in ("steady", "implicit")] + [
    (name, time) for name in ("poisson", "convection-diffusion", "euler", "navier-stokes")
    for time in ("steady", "explicit", "implicit")]
END = 0.5


@dataclass
class Case:
    equations: str
    fields: dict  # for each variable: its unit, its exact value in that, and a steady solve's start
    force: tuple  # on the wall: its unit, and the exact fx in that
    constants: dict
    settings: list
    ranks: int = 1
    units: dict = field(default_factory=lambda: dict(L=1, tau=1, A=1, M=1, x0=0, y0=0))

    def config(self):
        constants = {**self.units, **self.constants}
        exact = "".join(f"{name} = {unit}*({value})\n"
                        for name, (unit, value, _) in self.fields.items())
        start = "".join(f"{name} = {unit}*({value})\n"
                        for name, (unit, _, value) in self.fields.items())
        return ("[constants]\n" + "".join(f"{name} = {v!r}\n" for name, v in constants.items())
                + ("T = 0" if constants["steady"] else "T = t/tau") + COMMON
                + self.equations + "[exact]\n" + exact
                + "[initial]\n" + (start if constants["steady"] else exact))

    def value(self, formula):
        """Of a formula in the constants, at the end of the run."""
        names = {**self.units, **self.constants, "U": self.units["L"] / self.units["tau"]}
        names["g"] = 1 if names["steady"] else names["start"] + math.sin(3 * END) / 2
        return eval(formula.replace("^", "**"), names)

    def rough(self):
        return replace(self, constants={**self.constants, "rough": 1})

    def plain(self):
        """In units of 1, at the origin, and on one rank."""
        return Case(self.equations, self.fields, self.force, self.constants, self.settings)


def physics(name, rng):
    scalar = {"u": ("A", "g*w", 0)}
    gas = {"p": (PRESSURE, 1, 1)}
    ends, level = rng.choice(CHANNEL_ENDS)
    channel = (CHANNEL.format(name=name) + ends,
               {"u": ("U", "4*g*Y*(1 - Y)", 0), "v": ("U", 0, 0),
                "p": ("8*U^2", f"nu*g*({level} - X)", 0)}, ("4*nu*U^2*L", "g"))
    # Where no boundary holds it, a solution has no mean and no mean rotation.
    solid, ux, uy = rng.choice([(HELD, "X^2", "X*Y"),
                                (FREE, "X^2 - 1/3 + (Y - 0.5)/4", "X*Y - 1/4 - (X - 0.5)/4")])
    return {
        "poisson": rng.choice([(POISSON, scalar, ()),
                               (INSULATED, {"u": ("A", "g*kinked", 0)}, ())]),
        "convection-diffusion": (CONVECTION, scalar, ()),
        "wave": (WAVE, {**scalar, "qx": ("A", "g*X*Y", 0), "qy": ("A", 0, 0)}, ()),
        "helmholtz": (HELMHOLTZ, {"re": ("A", "w", 0), "im": ("A", "X*Y", 0)}, ()),
        "elasticity": (ELASTICITY + solid, {"ux": ("A", ux, 0), "uy": ("A", uy, 0)}, ("M*A", "0")),
        "plate": (PLATE, {"u": ("A", "16*X^2*(1 - X)^2", 0)}, ()),
        "stokes": channel,
        "incompressible": channel,
        "euler": (EULER, {"rho": ("M", "1 + 0.2*g*(X + Y)", 1), "u": ("U", 1, 1),
                          "v": ("U", 0.5, 0.5), **gas}, ()),
        "navier-stokes": (COUETTE, {"rho": ("M", 1, 1), "u": ("U", "g*Y", 0), "v": ("U", 0, 0),
                                    **gas}, ("nu/10*M*U^2*L", "g"))}[name]


def draw(name, time, seed):
    rng = random.Random(f"{name} {time} {seed}")

    def decades(low, high):
        return float(f"{10**rng.uniform(low, high):.3g}")

    # The cells on a wall are down to 1e-5 thick; explicit steps and plates bear less.
    most = 1.5 if time == "explicit" else 5 if name == "plate" else 15
    stretch = rng.sample([round(rng.uniform(0.1, most), 1), round(rng.uniform(0.1, 1.5), 1)], 2)
    if name == "navier-stokes":  # if periodic, the thinnest cell would meet the thickest
        stretch.sort()
    constants = dict(steady=int(time == "steady"), start=rng.choice([0, 1]), rough=0,
                     rows=rng.randint(3, 4),
                     nu=decades(-2, -1) if time == "explicit" else decades(-1.3, 1),
                     mach=rng.choice([0.1, 0.5, 2]), stretch_x=stretch[0], stretch_y=stretch[1])
    settings = [f"mesh.cells={rng.randint(3, 4)}, rows"]
    if name != "plate":
        settings += [f"mesh.element={rng.choice(['triangle', 'quad'])}",
                     f"discretization.order={rng.randint(2, 3)}"]
    if name in ("poisson", "helmholtz", "elasticity", "stokes", "incompressible"):
        if time != "explicit" and rng.random() < 0.5:
            settings.append("discretization.space=c0")
    if name in ("poisson", "convection-diffusion", "navier-stokes") and "c0" not in settings[-1]:
        settings.append(f"discretization.viscous={rng.choice(['compact', 'compact', 'ldg'])}")
    if name in ("euler", "navier-stokes"):
        settings += [f"equations.flux={rng.choice(['roe', 'rusanov', 'hllc'])}",
                     f"discretization.shocks={rng.choice(['off', 'off', 'on'])}"]
    if time != "steady":
        explicit = EXPLICIT if "discretization.shocks=on" in settings else [*EXPLICIT, "multirate"]
        settings += [f"time.scheme={rng.choice(explicit if time == 'explicit' else IMPLICIT)}",
                     f"time.end={END}*tau"]
    if time == "implicit" and rng.random() < 0.3:
        settings.append(f"time.dt={END}*tau/30")
    L = decades(-6, 6)
    units = dict(L=L, tau=decades(-9, 9), A=decades(-20, 20), M=decades(-6, 9))
    # Coordinates keep eight digits of the thinnest cell.
    for origin, s in zip(("x0", "y0"), stretch):
        units[origin] = rng.choice([-L, 0, L]) * decades(0, 7 - s / 3)
    return Case(*physics(name, rng), constants, settings, rng.choice([1, 1, 1, 2, 3]), units)
