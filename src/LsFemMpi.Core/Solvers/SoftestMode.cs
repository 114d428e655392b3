using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;
using LsFemMpi.Systems;

namespace LsFemMpi.Solvers;

/// <summary>Measures Friedrichs' and Korn's constants, which the weights must match for F to see the softest mode.</summary>
/// <remarks>They are measured rather than guessed from the outline, since a neck or a coil makes them far larger.</remarks>
internal static class SoftestMode
{
    /// <summary>Collective.</summary>
    /// <param name="model">The model with provisional scales.</param>
    /// <param name="space">The first level's space.</param>
    /// <param name="isHeldAtBoundary">False if only a reaction or a time step holds u, which leaves no such mode.</param>
    /// <param name="phases">The clock.</param>
    public static DomainScales Scales(Model model, Space space, bool isHeldAtBoundary, Phases phases)
    {
        DomainScales plain = model.Scales;
        if (!isHeldAtBoundary)
            return model.System.IsSolid ? OfOutline(space.Mesh, plain) : plain;

        // Linear elements cannot bend.
        int order = model.System.IsSolid ? 2 : 1;
        space = order == space.Element.Order ? space : new Space(space.Mesh, order, space.Components);
        var domain = new Domain(space, new Forms(model));
        using var problem = new AuxiliaryProblem(domain, holdsAtRobin: true, phases);
        AuxiliaryProblem.Norms mode = problem.Measure(problem.LowestMode());
        return mode.Strain > 0 ? Rounded(plain, mode.U / mode.Strain, mode.Gradient / mode.Strain) : plain;
    }

    // The constants of a cantilever as long as the body and as thick as it is on average.
    private static DomainScales OfOutline(Mesh mesh, DomainScales plain)
    {
        double[] measures =
        [
            Enumerable.Range(0, mesh.CellCount).Sum(cell => new CellMap(mesh, cell).Measure),
            mesh.BoundaryFacets().Sum(slot => new CellMap(mesh, slot / mesh.Corners).Facet(slot % mesh.Corners, new double[3])),
        ];
        mesh.World.Sum(measures);
        double slenderness = plain.Length * measures[1] / (mesh.Dimension * measures[0]);
        return Rounded(plain, plain.SquaredReach * slenderness * slenderness, 9 * slenderness * slenderness);
    }

    // Powers of two keep the weights the same on any number of ranks and in any units.
    private static DomainScales Rounded(DomainScales plain, double friedrichs, double korn)
    {
        static double PowerOfTwo(double value) => Math.Pow(2, Math.Max(0, Math.Round(Math.Log2(value))));
        double squaredReach = plain.SquaredReach * PowerOfTwo(2 * friedrichs / plain.SquaredReach);
        return plain with { SquaredReach = squaredReach, Korn = PowerOfTwo(korn) };
    }
}
