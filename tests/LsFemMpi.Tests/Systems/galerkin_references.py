"""Prints the Galerkin references that the tests quote, on two graded meshes each. It needs DOLFINx 0.5, and no test runs it."""
import numpy as np
import ufl
from dolfinx import fem, mesh, nls
from mpi4py import MPI


def graded(breaks, cells):
    """Points that crowd towards each break."""
    s = np.linspace(0, 1, cells + 1)
    s = s**3 / (s**3 + (1 - s)**3)
    return np.unique(np.round(np.concatenate([a + (b - a) * s for a, b in zip(breaks, breaks[1:])]), 14))


def rectangle(xs, ys):
    grid = mesh.create_rectangle(MPI.COMM_SELF, [[0, 0], [len(xs) - 1, len(ys) - 1]], [len(xs) - 1, len(ys) - 1])
    for axis, points in enumerate([xs, ys]):
        grid.geometry.x[:, axis] = points[np.rint(grid.geometry.x[:, axis]).astype(int)]
    return grid


def side(space, x, value):
    dofs = fem.locate_dofs_geometrical(space, lambda p: abs(p[0] - x) < 1e-12)
    return fem.dirichletbc(np.array(value, dtype=float), dofs, space)


def solve(energy, u, conditions):
    residual = ufl.derivative(energy, u, ufl.TestFunction(u.function_space))
    solver = nls.petsc.NewtonSolver(MPI.COMM_SELF, fem.petsc.NonlinearProblem(residual, u, conditions))
    solver.convergence_criterion, solver.rtol, solver.atol = "incremental", 1e-5, 1e-5
    solver.solve(u)


def value_at(u, x, y):
    points = u.function_space.tabulate_dof_coordinates()
    return u.x.array.reshape(-1, 2)[np.argmin(np.hypot(points[:, 0] - x, points[:, 1] - y))]


def cantilever(length, poisson, cells):
    grid = rectangle(np.union1d(graded([0, 2], 2 * cells)[:cells], np.linspace(1, length, length * cells // 4)),
                     graded([0, 1], cells))
    u = fem.Function(fem.VectorFunctionSpace(grid, ("Lagrange", 4)))
    mu, lame = fem.Constant(grid, 0.5 / (1 + poisson)), fem.Constant(grid, poisson / (1 + poisson) / (1 - 2 * poisson))
    traction, end = fem.Constant(grid, 0.0), fem.Constant(grid, length - 1e-9)
    strain = ufl.sym(ufl.grad(u)) + ufl.grad(u).T * ufl.grad(u) / 2
    work = ufl.conditional(ufl.SpatialCoordinate(grid)[0] > end, -traction * u[1], 0) * ufl.ds
    energy = (mu * ufl.inner(strain, strain) + lame / 2 * ufl.tr(strain)**2) * ufl.dx(degree=8) - work
    for load in np.linspace(0.1, 1, 10):
        traction.value = load / (12 * (1 - poisson**2) * length**2)
        solve(energy, u, [side(u.function_space, 0, [0, 0])])
    return value_at(u, length, 0.5)


def inclusion(kappa, cells):
    grid = rectangle(*[graded([0, 0.3, 0.7, 1], cells)] * 2)
    u, x = fem.Function(fem.FunctionSpace(grid, ("Lagrange", 3))), ufl.SpatialCoordinate(grid)
    inside = ufl.And(abs(x[0] - 0.5) < 0.2, abs(x[1] - 0.5) < 0.2)
    energy = ufl.conditional(inside, fem.Constant(grid, kappa), 1) * ufl.grad(u)**2 * ufl.dx
    solve(energy, u, [side(u.function_space, 0, 1), side(u.function_space, 1, 0)])
    return fem.assemble_scalar(fem.form(energy))


def neo_hookean_plate(cells):
    grid = rectangle(*[graded([0, 1], cells)] * 2)
    u = fem.Function(fem.VectorFunctionSpace(grid, ("Lagrange", 3)))
    u.interpolate(lambda p: np.array([0.3 * p[0], 0 * p[1]]))
    deformation = ufl.Identity(2) + ufl.grad(u)
    volume = ufl.ln(ufl.det(deformation))
    energy = (ufl.inner(deformation, deformation) / 2 - volume + volume**2) * ufl.dx(degree=8)
    solve(energy, u, [side(u.function_space, 0, [0, 0]), side(u.function_space, 1, [0.3, 0])])
    return value_at(u, 0.5, 1)


for count in [4, 8]:
    for slenderness in [10, 50]:
        for ratio in [0.3, 0.49]:
            print("cantilever", slenderness, ratio, count, cantilever(slenderness, ratio, count), flush=True)
    print("inclusion", count, inclusion(1e6, count), inclusion(1e-6, count), flush=True)
    print("neo-Hookean plate", count, neo_hookean_plate(count), flush=True)
