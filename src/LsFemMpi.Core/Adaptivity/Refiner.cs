using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;

namespace LsFemMpi.Adaptivity;

/// <summary>Goes from one mesh to the next, as far as the tolerance asks and the limits allow.</summary>
internal sealed class Refiner(RefinementSettings limits, LevelSolver solver, LinearSolverKind linear, Phases phases)
{
    // Why the ranks could not hold the last refinement.
    private string? obstacle;

    /// <summary>The meshes so far, over all time steps. This is what <c>refinement.levels</c> limits.</summary>
    public int Meshes { get; set; } = 1;

    /// <summary>The estimator that is small enough. A relative tolerance needs an estimate of the solution's size.</summary>
    public double Goal(Estimate? estimate) => Math.Max(
        Math.Sqrt(solver.Floor),
        Math.Max(limits.Tolerance ?? 0, (limits.RelativeTolerance ?? 0) * Math.Sqrt(estimate?.Size ?? 0)));

    public bool IsAccurate(Estimate estimate) => Math.Sqrt(estimate.Functional + estimate.Oscillation) <= Goal(estimate);

    /// <summary>Why a level on which refinement has ended misses the tolerance, if it does.</summary>
    public string? Shortfall(Level level)
    {
        Estimate estimate = level.Estimate!;
        if (obstacle is not null)
            return $"Refinement has stopped: the next level would have {obstacle}, or lower refinement.max_dofs.";
        if (IsAccurate(estimate) || (limits.Tolerance ?? limits.RelativeTolerance) is null)
            return null;
        string time = level.Time is { } now ? $" at t = {now:G6}" : "";
        string remedy = limits.Mode == RefinementMode.None
            ? "Set refinement.mode = \"adaptive\"."
            : "Raise refinement.max_dofs or refinement.levels.";
        double reached = Math.Sqrt(estimate.Functional + estimate.Oscillation);
        return $"The estimator with the boundary oscillation is {reached:G3}{time}, "
            + $"above the tolerance of {Goal(estimate):G3}. {remedy}";
    }

    /// <summary>Collective. The run's next mesh, or null if the limits allow none.</summary>
    public Refinement? Next(Level level, double[] indicators)
    {
        if (limits.Mode == RefinementMode.None || Meshes >= limits.Levels)
            return null;
        return Refine(level, limits.Mode == RefinementMode.Uniform ? null : indicators, limits.MaxDofs);
    }

    /// <summary>Collective. Refines by the indicators, or everywhere. Null if that adds no unknowns, or too many.</summary>
    /// <remarks>With an <paramref name="order"/>, the memory must do for that one.</remarks>
    public Refinement? Refine(Level level, double[]? indicators, long? mostDofs, int? order = null)
    {
        int[]? marked;
        using (phases.Enter("mark"))
            marked = indicators is null ? null : Marking.Mark(level.Mesh, indicators, limits.Theta);
        using Phases.Scope phase = phases.Enter("refine");
        Refinement refinement = marked is null ? Bisection.RefineAll(level.Mesh) : Bisection.Refine(level.Mesh, marked);
        long dofs = level.Space.GlobalSizeOn(refinement.Mesh);
        if (dofs > mostDofs || dofs == level.Space.GlobalSize)
            return null;
        (Space space, long cells) = (level.Space, level.Space.World.Sum(refinement.Mesh.CellCount));
        double unknowns = order is { } higher ? MeshSize.Of(refinement.Mesh).Unknowns(higher, space.Components) : dofs;
        var next = new Footprint(level.Mesh.Dimension, order ?? space.Element.Order, space.Components, linear, cells, unknowns);
        obstacle = next.Beyond(space.World);
        return obstacle is null ? refinement : null;
    }

    /// <summary>Collective. Carries a level over to a refinement of its mesh, in the same or a higher order.</summary>
    public Level Carry(Level level, Refinement refinement, int? order = null)
    {
        using Phases.Scope phase = phases.Enter("transfer");
        solver.Dispose();
        Meshes++;
        Level carried = level.On(refinement, order ?? level.Space.Element.Order) with { Estimate = level.Estimate };

        // In the first time step u_old is the user's formula, of which the finer mesh resolves more.
        if (carried.Previous is { } initial && level.Moment.Time == level.Moment.Step)
        {
            var start = new Moment(0, level.Moment.Step);
            Interpolation.SetU(carried.Space, label => level.Forms.Model.MaterialOf(label).Initial, start, initial);
        }

        return carried;
    }
}
