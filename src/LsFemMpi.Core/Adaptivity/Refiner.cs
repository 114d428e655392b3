using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using LsFemMpi.Sizing;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;

namespace LsFemMpi.Adaptivity;

/// <summary>Goes from one mesh to the next, as far as the limits and the memory allow.</summary>
internal sealed class Refiner(RefinementSettings limits, LinearSolverKind linear, Phases phases)
{
    // Why the ranks could not hold the last refinement.
    private string? obstacle;

    /// <summary>The meshes so far, over all time steps. This is what <c>refinement.levels</c> limits.</summary>
    public int Meshes { get; set; } = 1;

    /// <summary>Collective. What else is done to a level that has been carried to a new mesh.</summary>
    public Action<Level>? AfterTransfer { get; init; }

    public bool MayRefine => limits.Mode != RefinementMode.None && !(Meshes >= limits.Levels);

    /// <summary>Why the ranks could go no further, if that has ended the refinement.</summary>
    public string? Shortfall =>
        obstacle is null ? null : $"Refinement has stopped: the next level would have {obstacle}, or lower refinement.max_dofs.";

    /// <summary>Collective. A mesh several levels ahead, and how many. Null if an ordinary step should follow.</summary>
    public (Refinement Refinement, int Levels)? Leap(Level level, Demand demand, bool mayGoFar)
    {
        using Phases.Scope phase = phases.Enter("mark");
        for (var leap = Adaptivity.Leap.From(level, demand, limits, Meshes, mayGoFar); leap is not null;)
        {
            using Phases.Scope refining = phases.Enter("refine");
            Refinement refinement = leap.Refine();
            long dofs = level.Space.GlobalSizeOn(refinement.Mesh);
            if (Fits(level.Space, refinement.Mesh, dofs, limits.MaxDofs))
                return (refinement, leap.Levels);
            leap = leap.Shorter(limits.MaxDofs / (double)dofs);
        }

        return null;
    }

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

    /// <summary>Collective. A refinement in some order that is not part of the run, and so is bound only by the memory.</summary>
    public Refinement? Trial(Level level, int order)
    {
        string? own = obstacle;
        Refinement? refinement = Refine(level, MarkBulk(level, level.Estimate!.Indicators), null, order);
        obstacle = own;
        return refinement;
    }

    /// <summary>Collective. Carries a level over to a refinement of its mesh, in the same or a higher order.</summary>
    /// <exception cref="StopException">The run is to stop, and so need not.</exception>
    public Level Transfer(Level level, Refinement refinement, int? order = null)
    {
        level.Space.World.StopIfAsked();
        using Phases.Scope phase = phases.Enter("transfer");
        Meshes++;
        Level carried = level.On(refinement, order ?? level.Space.Order) with { Estimate = level.Estimate };
        AfterTransfer?.Invoke(carried);
        return carried;
    }

    private bool Fits(Space space, Mesh mesh, long dofs, long? mostDofs, int? order = null)
    {
        if (dofs > mostDofs || dofs == space.GlobalSize)
            return false;

        // Error bars are found one order higher.
        order ??= limits.HasGoals ? space.Order + 1 : null;
        double unknowns = order is { } higher ? MeshSize.Of(mesh).Unknowns(higher, space.Fields) : dofs;
        obstacle =
            new Footprint(mesh.Dimension, order ?? space.Order, space.Fields, linear, space.World.Sum(mesh.CellCount), unknowns)
            .Beyond(space.World);
        return obstacle is null;
    }
}
