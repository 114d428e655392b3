using LsFemMpi.Elements;
using LsFemMpi.Parallel;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;

namespace LsFemMpi.Sizing;

/// <summary>What it takes to solve one level: memory, and indices that fit 32 bits.</summary>
internal sealed record Footprint(
    int Dimension, int Order, IReadOnlyList<Field> Fields, LinearSolverKind Solver, double Cells, double Unknowns)
{
    /// <summary>The runtime, MPI and PETSc.</summary>
    public const double BytesPerRank = 90 << 20;

    // A factor fills in: its bytes for each unknown were measured at this size, and grow with this power of the size.
    private const double MeasuredUnknowns = 1e5;
    private const double FillExponent2D = 0.08;
    private const double FillExponent3D = 1.0 / 3;

    // Peak bytes for each unknown, by order. A factor's are those of one scalar field with its flux.
    private static readonly double[] MultigridBytes2D = [1100, 600, 400, 400];
    private static readonly double[] MultigridBytes3D = [1400, 600, 400, 400];
    private static readonly double[] DirectBytes2D = [2100, 2800, 4200, 6000];
    private static readonly double[] DirectBytes3D = [5100, 7500, 13000, 20000];

    /// <summary>The peak over all ranks, without <see cref="BytesPerRank"/>.</summary>
    public double Bytes => Unknowns * (Solver, Dimension) switch
    {
        (LinearSolverKind.Direct, 2) => DirectBytes2D[Order - 1] * Fill(FillExponent2D),
        (LinearSolverKind.Direct, _) => DirectBytes3D[Order - 1] * Fill(FillExponent3D),
        (_, 2) => MultigridBytes2D[Order - 1],
        _ => MultigridBytes3D[Order - 1],
    };

    /// <summary>With fewer ranks, the longest array of one would have more entries than a 32-bit index can number.</summary>
    public double FewestRanks
    {
        get
        {
            // That array holds the cells' matrices, of all functions for a factor and else of the lowest order, or their nodes.
            int functions = Fields.Sum(each => Element.Of(each.Family, Dimension, Order).Count);
            double rows = Solver == LinearSolverKind.Direct
                ? Fields.Sum(each => each.Components * Element.Of(each.Family, Dimension, Order).Count)
                : Fields.Max(each => each.Components) * (Dimension + 1);
            return Math.Ceiling(Cells * Math.Max(rows * rows, functions) / Array.MaxLength);
        }
    }

    /// <summary>Why this PETSc cannot solve the level on any machine, if it cannot.</summary>
    public string? BeyondPetsc => Unknowns < Math.Pow(2, Petsc.Net.Petsc.IndexBits - 1) ? null
        : $"{SizeText.Count(Unknowns)} unknowns, more than PETSc's {Petsc.Net.Petsc.IndexBits}-bit indices can number. "
            + (Petsc.Net.Petsc.IndexBits == 32 ? "Build with a PETSc that has 64-bit indices" : "Check the numbers");

    /// <summary>Collective. Why these ranks cannot solve the level, if they cannot.</summary>
    /// <returns>The unknowns and the cause, then an open sentence with one remedy, to which the caller adds another.</returns>
    public string? Beyond(Communicator world)
    {
        if (BeyondPetsc is { } overflow)
            return overflow;
        (double needed, double available) = (Bytes + world.Size * BytesPerRank, world.Size * AvailableMemory.PerRank(world));
        if (needed > available)
        {
            return $"{SizeText.Count(Unknowns)} unknowns, which need about {SizeText.Size(needed)} of memory"
                + (Solver == LinearSolverKind.Direct ? " with solver.linear = \"direct\"" : "")
                + $", and this run has {SizeText.Size(available)} ({AvailableMemory.Variable} overrides that). Use more nodes";
        }

        return FewestRanks > world.Size
            ? $"{SizeText.Count(Unknowns)} unknowns, too many for each rank's 32-bit indices. Use at least {FewestRanks} ranks"
            : null;
    }

    private double Fill(double exponent) =>
        Fields.Sum(field => field.Components) / 2.0 * Math.Pow(Unknowns / MeasuredUnknowns, exponent);
}
