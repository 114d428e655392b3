using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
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
    /// <param name="unknown">The unknown whose mode is sought.</param>
    /// <param name="isHeldAtBoundary">
    /// False if a reaction or a time step holds what no boundary does, which leaves no such mode.
    /// </param>
    /// <param name="phases">The clock.</param>
    public static DomainScales Scales(Model model, Space space, Unknown unknown, bool isHeldAtBoundary, Phases phases)
    {
        var plain = DomainScales.Provisional(model.Scales[unknown.Index].Length);
        bool turns = unknown.Declaration.NearNullSpace == NearNullSpace.RigidMotions;
        var domain = new Domain(space, new Forms(model));
        plain = plain with { Conductivities = ConductivitySurvey.Of(domain, unknown) };
        if (!isHeldAtBoundary)
            return turns ? OfOutline(space.Mesh, plain) : plain;

        // Linear elements cannot turn without straining.
        int order = turns ? 2 : 1;
        domain = order == space.Order ? domain : new Domain(new Space(space.Mesh, order, space.Fields), domain.Forms);
        using var problem = new AuxiliaryProblem(domain, unknown, holdsAtRobin: true, phases);
        AuxiliaryProblem.Norms mode = problem.Measure(problem.LowestMode());
        DomainScales scales = mode.Strain > 0 ? Rounded(plain, mode.U / mode.Strain, mode.Gradient / mode.Strain) : plain;
        return scales.Conductivities is { } range ? WithConductivity(scales, range, domain, unknown, phases) : scales;
    }

    /// <summary>Collective. The constants of a cantilever as long as the body and as thick as it is on average.</summary>
    public static DomainScales OfOutline(Mesh mesh, DomainScales plain)
    {
        double[] measures =
        [
            Enumerable.Range(0, mesh.CellCount).Sum(cell => new CellMap(mesh, cell).Measure),
            mesh.BoundaryFacets().Sum(slot => new CellMap(mesh, slot / mesh.Corners).Facet(slot % mesh.Corners, new double[3])),
        ];
        mesh.World.Sum(measures);
        double slenderness = plain.Length * measures[1] / (mesh.Dimension * measures[0]);
        return Rounded(plain, plain.FriedrichsSquared * slenderness * slenderness, 9 * slenderness * slenderness);
    }

    // Where a formula gives the conductivity, a coarse mesh may bridge a soft gap, and so the weights assume the worst.
    private static DomainScales WithConductivity(
        DomainScales scales, ConductivityRange range, Domain domain, Unknown unknown, Phases phases)
    {
        using var problem = new AuxiliaryProblem(domain, unknown, holdsAtRobin: false, phases, withConductivity: true);
        double ratio = PowerOfTwo(2 * problem.SquaredLength(problem.LowestMode()) / scales.FriedrichsSquared);
        return !double.IsNormal(ratio) ? scales with { SoftestSquared = null } : scales with
        {
            SoftestSquared = ratio * scales.FriedrichsSquared,
            Conductivities =
                ConductivitySurvey.IsByRegion(domain.Model, unknown) ? range with { Floating = Math.Max(1, ratio) } : range,
        };
    }

    private static DomainScales Rounded(DomainScales plain, double friedrichs, double korn)
    {
        double softest = plain.FriedrichsSquared * PowerOfTwo(2 * friedrichs / plain.FriedrichsSquared);
        return plain with
        {
            FriedrichsSquared = Math.Max(plain.FriedrichsSquared, softest),
            SoftestSquared = softest,
            Korn = Math.Max(1, PowerOfTwo(korn)),
        };
    }

    // Powers of two keep the weights the same on any number of ranks and in any units.
    private static double PowerOfTwo(double value) => Math.Pow(2, Math.Round(Math.Log2(value)));
}
