using LsFemMpi.Meshes;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;

namespace LsFemMpi.Validation;

/// <summary>Tells a minimum of the potential energy from a saddle, at which Newton's method can stop just as well.</summary>
/// <remarks>
/// A perfect column past its buckling load never moves sideways, so no step meets the direction in which its stiffness is
/// negative. CG meets it under a load that has no symmetry (Steihaug, 1983).
/// </remarks>
internal static class Stability
{
    private const string Remedy =
        "the least disturbance would buckle the body, or snap it through. To follow it, add a small load "
        + "or imperfection in that direction, or start from a bent shape in initial.u.";

    // Of the squared energy of the response.
    private const double Accuracy = 1e-4;

    /// <summary>Collective. For the level that has just been solved.</summary>
    public static string? Warning(Level level, LevelSolver solver)
    {
        if (solver.HasLostStiffness)
            return $"The potential energy has no minimum near this equilibrium, so it is probably unstable: {Remedy}";
        foreach (GaussNewton stage in solver.Stages.All.Where(stage => stage.Problem is { IsOfEnergy: true, IsLinear: false }))
        {
            try
            {
                stage.Response(Disturbance(level.Space, level.Space[stage.Problem.Fields[0]]), energy => Accuracy * energy);
            }
            catch (SolverException failure)
            {
                return failure.IsIndefinite ? $"This equilibrium is unstable: {Remedy}" : null;
            }
        }

        return null;
    }

    // Forces at the vertices, in an oblique direction and growing along another.
    private static double[] Disturbance(Space space, DofMap map)
    {
        (double[] forces, var bounds) = (space.NewVector(), Bounds.Of(space.Mesh));
        for (int vertex = 0; vertex < space.Vertices.OwnedCount; vertex++)
        {
            ReadOnlySpan<double> position = space.Mesh.Vertex(space.Vertices.Vertices[vertex]);
            for (int component = 0; component < map.Components; component++)
            {
                double phase = component;
                for (int axis = 0; axis < position.Length; axis++)
                {
                    phase += Math.Sqrt(2 + axis + 3 * component) * (position[axis] - bounds.Low[axis])
                        / (bounds.High[axis] - bounds.Low[axis]);
                }

                forces[map.FirstOwned + vertex * map.Components + component] = Math.Cos(phase);
            }
        }

        return forces;
    }
}
