using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;

namespace LsFemMpi.Solvers;

/// <summary>
/// Repairs a Gauss-Newton step that goes wrong in a few cells only, by solving the nonlinear problem around them.
/// </summary>
/// <remarks>At a singular corner the strain can be large where all else is nearly linear; it would hold up every step.</remarks>
internal sealed class LocalRelaxation(Domain domain, EssentialBoundary boundary, int degree, Phases phases)
{
    // The cells with this much of the largest remainder, and so many layers around them.
    private const double Troubled = 1e-3;
    private const int Layers = 2;

    // Beyond these a local solve is not much cheaper than a global one.
    private const double LargestShare = 0.1;
    private const long MostUnknowns = 10_000;

    private const int MostSteps = 40;

    private readonly Space space = domain.Space;

    /// <summary>Collective. Returns whether it changed the iterate.</summary>
    /// <param name="state">The iterate after the step.</param>
    /// <param name="step">The step.</param>
    /// <param name="allowed">By how much F may stay above its local minimum.</param>
    public bool TryRepair(State state, double[] step, double allowed)
    {
        using Phases.Scope phase = phases.Enter("local_solve");
        double[] before = [.. state.Current];
        Vectors.Add(before, -1, step);
        if (TroubledCells(state with { Current = before, Other = step }) is not { } cells)
            return false;

        var part = new Space(Submesh.Of(space.Mesh, cells), space.Order, space.Fields);
        int[] dofs = DofsOf(part, cells);
        double[] isHeld = HeldBy(cells);
        var held = new EssentialBoundary(part, Enumerable.Range(0, part.Size).Where(dof => isHeld[dofs[dof]] > 0).ToArray());
        double[]? Restricted(double[]? vector) => vector is null ? null : Array.ConvertAll(dofs, dof => vector[dof]);
        State local = state with { Current = Restricted(before)!, Previous = Restricted(state.Previous) };
        var problem = DiscreteProblem.Of(new Domain(part, domain.Forms), domain.Model.Unknowns, degree, held);
        if (!Solve(problem, local, Array.ConvertAll(held.Fixed, dof => state.Current[dofs[dof]]), allowed))
            return false;
        for (int dof = 0; dof < dofs.Length; dof++)
        {
            if (isHeld[dofs[dof]] == 0)
                state.Current[dofs[dof]] = local.Current[dof];
        }

        return true;
    }

    // For each dof of a space on some of the cells, the same dof in the whole space.
    private int[] DofsOf(Space part, int[] cells)
    {
        var dofs = new int[part.Size];
        foreach ((DofMap local, DofMap whole) in part.Maps.Zip(space.Maps))
        {
            for (int slot = 0, count = local.Element.Count; slot < local.CellDofs.Length; slot++)
            {
                for (int component = 0; component < local.Components; component++)
                    dofs[local.CellDofs[slot] + component] = whole.Of(cells[slot / count])[slot % count] + component;
            }

            foreach ((int slot, int dof) in local.Jumps)
            {
                (int cell, int function) = Math.DivRem(slot, local.Element.Count);
                for (int component = 0; component < local.Components; component++)
                    dofs[dof + component] = whole.WithJumpsOf(cells[cell])[function] + component;
            }
        }

        return dofs;
    }

    private bool Solve(DiscreteProblem problem, State state, double[] target, double allowed)
    {
        using var newton = new GaussNewton(problem, LinearSolver.WithFactor(problem, phases), phases);
        try
        {
            double value = newton.Linearize(state);
            newton.Minimize(state, target, Math.Min(Math.Sqrt(allowed / value), 0.1), MostSteps);
            return true;
        }
        catch (SolverException)
        {
            // Running out of steps still leaves an improvement, which the caller's line search judges.
            return newton.Steps == MostSteps;
        }
    }

    // Null if the trouble is not local.
    private int[]? TroubledCells(State state)
    {
        Mesh mesh = space.Mesh;
        var remainders = new double[mesh.CellCount];
        foreach (var term in domain.Terms)
            new Integral(term.Cells, term.Tabulation(degree), term.Form.Remainder).AddSums(state, remainders);
        double largest =
            space.World.Max(remainders.Length == 0 ? 0 : remainders.Max(remainder => double.IsFinite(remainder) ? remainder : 0));
        bool[] chosen = Array.ConvertAll(remainders, remainder => !(remainder < Troubled * largest));

        int[] vertices = space.Vertices.OfCells;
        var reached = new double[space.Vertices.Count];
        for (int layer = 0; layer < Layers; layer++)
        {
            for (int slot = 0; slot < vertices.Length; slot++)
                reached[vertices[slot]] += chosen[slot / mesh.Corners] ? 1 : 0;
            space.Vertices.Exchange.ShareLargest(reached, 1);
            for (int slot = 0; slot < vertices.Length; slot++)
                chosen[slot / mesh.Corners] |= reached[vertices[slot]] > 0;
        }

        int[] cells = [.. Enumerable.Range(0, mesh.CellCount).Where(cell => chosen[cell])];
        double share = (double)space.World.Sum((long)cells.Length) / space.World.Sum((long)mesh.CellCount);
        return share <= LargestShare && share * space.GlobalSize <= MostUnknowns ? cells : null;
    }

    // Positive for the unknowns that are fixed, or that reach into another cell.
    private double[] HeldBy(int[] cells)
    {
        var isHeld = new double[space.Size];
        for (int cell = 0, next = 0; cell < space.Mesh.CellCount; cell++)
        {
            if (next < cells.Length && cells[next] == cell)
            {
                next++;
                continue;
            }

            foreach (DofMap map in space.Maps)
            {
                foreach (int dof in map.Of(cell))
                    isHeld.AsSpan(dof, map.Components).Fill(1);
            }
        }

        Array.ForEach(boundary.Fixed, unknown => isHeld[unknown] = 1);
        space.Exchange.ShareLargest(isHeld, 1);
        return isHeld;
    }
}
