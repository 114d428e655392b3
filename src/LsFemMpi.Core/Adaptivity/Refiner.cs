using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using LsFemMpi.Sizing;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;

namespace LsFemMpi.Adaptivity;

/// <summary>Goes from one mesh to the next, as far as the limits and the memory allow.</summary>
internal sealed class Refiner(RefinementSettings limits, LinearSolverKind linear, Phases phases)
{
    // Smaller levels cost next to nothing, and are too coarse to predict from.
    private static readonly double FewestToLeap = 10_000;
    private static readonly double MostGrowth = 6;

    // With half of the error in fewer than this fraction of the cells, they are singular and defy prediction.
    private static readonly double LeastSpread = 0.005;

    // A leap aims at these fractions of the tolerance and of the most unknowns.
    private static readonly double OfTolerance = 0.9;
    private const double OfMostDofs = 0.95;

    // Why the ranks could not hold the last refinement.
    private string? obstacle;

    // The levels that the last refinement passes over.
    private int skipped;

    /// <summary>The meshes so far, over all time steps. This is what <c>refinement.levels</c> limits.</summary>
    public int Meshes { get; set; } = 1;

    /// <summary>Collective. What else is done to a level that has been carried to a new mesh.</summary>
    public Action<Level>? AfterTransfer { get; init; }

    public bool MayRefine => limits.Mode != RefinementMode.None && !(Meshes >= limits.Levels);

    /// <summary>Why a level on which refinement has ended misses the tolerance, if it does.</summary>
    public string? Shortfall(Level level)
    {
        Estimate estimate = level.Estimate!;
        if (obstacle is not null)
            return $"Refinement has stopped: the next level would have {obstacle}, or lower refinement.max_dofs.";
        if (limits.IsMetBy(estimate) || (limits.Tolerance ?? limits.RelativeTolerance) is null)
            return null;
        string time = level.Time is { } now ? $" at t = {now:G6}" : "";
        string remedy = limits.Mode == RefinementMode.None
            ? "Set refinement.mode = \"adaptive\"."
            : "Raise refinement.max_dofs or refinement.levels.";
        double reached = Math.Sqrt(estimate.Functional + estimate.Oscillation);
        return $"The estimator with the boundary oscillation is {reached:G3}{time}, "
            + $"above the tolerance of {limits.Goal(estimate):G3}. {remedy}";
    }

    /// <summary>Collective. The next mesh of the adaptive loop. Null if the limits allow none.</summary>
    public Refinement? MarkAndRefine(Level level) =>
        (limits is { Leaps: true, Mode: not RefinementMode.Uniform } && level.Space.GlobalSize >= FewestToLeap ? LeapFrom(level) : null)
        ?? Refine(level, Mark(level, level.Estimate!.Indicators), limits.MaxDofs);

    /// <summary>Collective. The cells to refine; null for all of them, in the uniform mode.</summary>
    public int[]? Mark(Level level, double[] indicators) => limits.Mode == RefinementMode.Uniform
        ? null
        : MarkBulk(level, indicators);

    /// <summary>Collective. The cells that hold the share theta of the indicators.</summary>
    public int[] MarkBulk(Level level, double[] indicators)
    {
        using Phases.Scope phase = phases.Enter("mark");
        return Marking.Mark(level.Mesh, indicators, limits.Theta);
    }

    /// <summary>Collective. Bisects the marked cells, or all. Null if that adds no unknowns, or too many.</summary>
    /// <remarks>With an <paramref name="order"/>, the memory must do for that one.</remarks>
    public Refinement? Refine(Level level, int[]? marked, long? mostDofs, int? order = null)
    {
        using Phases.Scope phase = phases.Enter("refine");
        Refinement refinement = marked is null ? Bisection.RefineAll(level.Mesh) : Bisection.Refine(level.Mesh, marked);
        return Fits(level.Space, refinement.Mesh, level.Space.GlobalSizeOn(refinement.Mesh), mostDofs, order) ? refinement : null;
    }

    /// <summary>Collective. Carries a level over to a refinement of its mesh, in the same or a higher order.</summary>
    /// <exception cref="StopException">The run is to stop, and so need not.</exception>
    public Level Transfer(Level level, Refinement refinement, int? order = null)
    {
        level.Space.World.StopIfAsked();
        using Phases.Scope phase = phases.Enter("transfer");
        (Meshes, skipped) = (Meshes + 1 + skipped, 0);
        Level carried = level.On(refinement, order ?? level.Space.Order) with { Estimate = level.Estimate };
        AfterTransfer?.Invoke(carried);
        return carried;
    }

    private bool Fits(Space space, Mesh mesh, long dofs, long? mostDofs, int? order = null)
    {
        if (dofs > mostDofs || dofs == space.GlobalSize)
            return false;
        double unknowns = order is { } higher ? MeshSize.Of(mesh).Unknowns(higher, space.Fields) : dofs;
        obstacle = new Footprint(mesh.Dimension, order ?? space.Order, space.Fields, linear, space.World.Sum(mesh.CellCount), unknowns)
            .Beyond(space.World);
        return obstacle is null;
    }

    // Divides the way to the nearest limit into equal leaps, and takes the first. Null if one of Dörfler's steps goes as far.
    private Refinement? LeapFrom(Level level)
    {
        using Phases.Scope phase = phases.Enter("mark");
        (Space space, Estimate estimate) = (level.Space, level.Estimate!);
        var leap = new Leap(space, estimate.Indicators);
        if (!(leap.Spread >= LeastSpread))
            return null;
        double GainAt(double growth) => leap.Gain(Leap.DepthFor(leap.Growth, growth));

        // The gain of one of Dörfler's steps. Measured: with conformity, it reaches as much as 0.7 d markings in a row would.
        double step = -Math.Log(1 - (1 - Math.Pow(1 - limits.Theta, 0.7 * level.Mesh.Dimension)) * (1 - Math.Pow(4, -space.Order)));
        double toLastLevel = step * (limits.Levels - Meshes) ?? double.PositiveInfinity;
        double toEnd = Math.Min(
            Math.Min(toLastLevel, GainAt(OfMostDofs * limits.MaxDofs / space.GlobalSize ?? double.PositiveInfinity)),
            Math.Log(estimate.Functional + estimate.Oscillation) - 2 * Math.Log(OfTolerance * limits.Goal(estimate)));
        double gain = toEnd / Math.Ceiling(toEnd / GainAt(MostGrowth));
        gain = toEnd == toLastLevel ? step * Math.Floor(gain / step + 1e-9) : gain;
        for (int depth = Leap.DepthFor(leap.Gain, gain); gain > 1.001 * step; gain = Math.Min(gain, leap.Gain(depth)))
        {
            using Phases.Scope refining = phases.Enter("refine");
            Refinement refinement = leap.Refine(depth);
            long dofs = space.GlobalSizeOn(refinement.Mesh);
            if (Fits(space, refinement.Mesh, dofs, limits.MaxDofs))
            {
                skipped = (int)Math.Round(gain / step) - 1;
                return refinement;
            }

            // Conformity has added more cells than there is room for.
            double less = dofs > limits.MaxDofs ? OfMostDofs * limits.MaxDofs.Value / dofs : 0.7;
            depth = Math.Max(0, Leap.DepthFor(leap.Growth, less * leap.Growth(depth)) - 1);
        }

        return null;
    }
}
