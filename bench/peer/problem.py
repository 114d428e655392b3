"""A problem file (see docs/problem-file.md) as UFL expressions."""

import re
import tomllib
from pathlib import Path

import ufl

PIOLA = "(I + grad(u)) * (2*mu*green + lambda*tr(green)*I)"
SYSTEMS = {
    "heat": dict(
        equations=["div(sigma) = f", "sigma = -kappa*grad(u)"],
        weights=["omega", 1],
        defaults=dict(f=0, kappa=1),
    ),
    "relu": dict(
        equations=["div(sigma) = max(u, 0) - f", "sigma = grad(u)"],
        weights=["omega", 1],
        defaults=dict(f=0),
    ),
    "elasticity": dict(
        unknown="vector",
        equations=["div(sigma) = -f", f"sigma = {PIOLA}"],
        weights=["omega", 1],
        defaults=dict(f=0, mu=1, green="sym(grad(u)) + transpose(grad(u))*grad(u)/2"),
    ),
    "sea-ice": dict(
        unknown="vector",
        equations=[
            "div(sigma) = beta*(u - u_old) + drag*norm(u)*u - f",
            "sigma = 2*eta*(sym(grad(u)) - sym(grad(v_o)))",
        ],
        weights=["1/beta", "1/(2*eta)"],
        defaults=dict(f="0*position", u_old="0*position"),
    ),
}

FUNCTIONS = {
    name: getattr(ufl, name)
    for name in "sin cos tan asin acos atan sinh cosh tanh exp sqrt grad div sym tr det inv dot inner outer dev transpose".split()
} | dict(
    pi=ufl.pi,
    abs=abs,
    log=ufl.ln,
    atan2=ufl.atan_2,
    max=lambda a, b: ufl.conditional(ufl.gt(a, b), a, b),
    min=lambda a, b: ufl.conditional(ufl.lt(a, b), a, b),
    norm=lambda v: ufl.sqrt(ufl.inner(v, v) + 1e-60),
    if_=ufl.conditional,
)


def load(path: Path, overrides: list[str]) -> dict:
    """The file's tables, with `--set` applied and a built-in system's equations filled in."""
    problem = tomllib.loads(path.read_text())
    for override in overrides:
        key, text = override.split("=", 1)
        *tables, last = key.split(".")
        table = problem
        for name in tables:
            table = table.setdefault(name, {})
        try:
            table[last] = tomllib.loads(f"v = {text}")["v"]
        except tomllib.TOMLDecodeError:
            table[last] = text
    system = SYSTEMS.get(problem["system"], {})
    problem["parameters"] = system.get("defaults", {}) | problem.get("parameters", {})
    if "file" in problem["mesh"]:
        problem["mesh"]["file"] = path.parent / problem["mesh"]["file"]
    return dict(unknown="scalar", order=2, weights=[1, 1]) | system | problem


class Scope(dict):
    """Evaluates formulas; a parameter is expanded where it is used, so it may depend on u."""

    def __init__(self, mesh, parameters: dict, **fields):
        position = ufl.SpatialCoordinate(mesh)
        super().__init__(FUNCTIONS, position=position, I=ufl.Identity(len(position)), **fields)
        self.update(zip("xyz", position))
        self.parameters = parameters

    def __missing__(self, name: str):
        return self.value(self.parameters[name.removesuffix("_")])

    def value(self, formula):
        if isinstance(formula, list):
            return ufl.as_tensor([self.value(entry) for entry in formula])
        if not isinstance(formula, str):
            return ufl.as_ufl(float(formula))
        # Python's eval keeps this tool short: give it only files you wrote.
        source = re.sub(r"\b(lambda|if)\b", r"\1_", formula).replace("^", "**")
        return ufl.as_ufl(eval(source, {"__builtins__": {}}, self))

    def residual(self, equation: str):
        left, right = re.split(r"(?<![<>])=", equation)
        return self.value(left) if self.value(right) == 0 else self.value(left) - self.value(right)
