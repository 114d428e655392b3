using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;

namespace LsFemMpi.Solvers;

/// <summary>
/// Repairs a Gauss-Newton step that goes wrong in a few cells only, by solving the nonlinear problem around them.
/// </summary>
/// <remarks>At a singular corner the strain can be large where all else is nearly linear; it would hold up every step.</remarks>
internal sealed class LocalRelaxation(Domain domain, BoundaryValues boundary, int degree, Phases phases)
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
    /// <param name="fields">The fields after the step.</param>
    /// <param name="step">The step.</param>
    /// <param name="moment">The time.</param>
    /// <param name="allowed">By how much F may stay above its local minimum.</param>
    public bool TryRepair(double[]?[] fields, double[] step, Moment moment, double allowed)
    {
        using Phases.Scope phase = phases.Enter("local_solve");
        double[] before = [.. fields[0]!];
        Vectors.Add(before, -1, step);
        if (TroubledCells([before, fields[1], step], moment) is not { } cells)
            return false;

        var part = new Space(Submesh.Of(space.Mesh, cells), space.Element.Order, space.Components);
        var unknowns = new int[part.Size];
        for (int slot = 0; slot < part.CellNodes.Length; slot++)
        {
            int node = space.Nodes(cells[slot / space.Element.Count])[slot % space.Element.Count];
            for (int component = 0; component < space.Components; component++)
                unknowns[part.CellNodes[slot] * space.Components + component] = node * space.Components + component;
        }

        double[] isHeld = HeldBy(cells);
        var rim = new BoundaryValues(part, [.. Enumerable.Range(0, part.Size).Where(unknown => isHeld[unknowns[unknown]] > 0)]);
        double[]? Restricted(double[]? vector) => vector is null ? null : Array.ConvertAll(unknowns, unknown => vector[unknown]);
        double[]?[] local = [Restricted(before), Restricted(fields[1]), null];
        double[] target = Array.ConvertAll(rim.Fixed, unknown => fields[0]![unknowns[unknown]]);
        if (!Solve(part, rim, local, moment, target, allowed))
            return false;
        for (int unknown = 0; unknown < unknowns.Length; unknown++)
        {
            if (isHeld[unknowns[unknown]] == 0)
                fields[0]![unknowns[unknown]] = local[0]![unknown];
        }

        return true;
    }

    private bool Solve(Space part, BoundaryValues rim, double[]?[] fields, Moment moment, double[] target, double allowed)
    {
        var functional = new Functional(part, new Domain(part, domain.Forms).Terms, degree);
        using var newton = new GaussNewton(functional, rim, false, LinearSolver.WithFactor(functional, rim, phases), phases);
        try
        {
            double value = newton.Linearize(fields, moment);
            newton.Minimize(fields, moment, target, Math.Min(Math.Sqrt(allowed / value), 0.1), MostSteps);
            return true;
        }
        catch (SolverException)
        {
            // Running out of steps still leaves an improvement, which the caller's line search judges.
            return newton.Steps == MostSteps;
        }
    }

    // Null if the trouble is not local.
    private int[]? TroubledCells(double[]?[] fields, Moment moment)
    {
        Mesh mesh = space.Mesh;
        var remainders = new double[mesh.CellCount];
        foreach (var term in domain.Terms)
            new Integral(term.Cells, term.Tabulation(degree), term.Form.Remainder).AddSums(fields, moment, remainders);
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

            foreach (int node in space.Nodes(cell))
            {
                for (int component = 0; component < space.Components; component++)
                    isHeld[node * space.Components + component] = 1;
            }
        }

        Array.ForEach(boundary.Fixed, unknown => isHeld[unknown] = 1);
        space.Exchange.ShareLargest(isHeld, space.Components);
        return isHeld;
    }
}
