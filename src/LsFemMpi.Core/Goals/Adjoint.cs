using LsFemMpi.LeastSquares;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;

namespace LsFemMpi.Goals;

/// <summary>A quantity's adjoint solution z, whose product with a residual is what that residual does to the quantity.</summary>
/// <remarks>
/// Least squares is symmetric, so z solves R'ᵀR' z = J' with the level's own operator and preconditioner. Stages are taken in
/// reverse, each with what the later ones owe to its fields (Becker and Rannacher, 2001). All members are collective.
/// </remarks>
internal sealed class Adjoint(Space space, Stages stages)
{
    private const int MostSweeps = 8;

    // Another sweep follows while the last one changed z by this many times the accuracy.
    private const double Unsettled = 10;

    private readonly double[] energies = new double[stages.All.Count];

    /// <summary>With its ghosts.</summary>
    public double[] Solution { get; } = space.NewVector();

    /// <summary>In the operator's norm.</summary>
    public double Norm => Math.Sqrt(energies.Sum());

    /// <summary>J' - R'ᵀR' z in its owned part. On the fixed dofs that is the derivative of J by the boundary values.</summary>
    public static double[] Residual(Stages stages, State state, double[] derivative, double[] solution)
    {
        Space space = stages.All[0].Problem.Space;
        double[] residual = space.NewVector();
        foreach (LinearizedTerm term in stages.All.SelectMany(stage => stage.Problem.Functional.Terms))
            term.With(term.Term.Form.Adjoint).AddTests(state with { Other = solution }, residual);
        space.Exchange.AddToOwners(residual, 1);
        Vectors.Add(residual.AsSpan(0, space.OwnedSize), 1, derivative);
        return residual;
    }

    /// <summary>Solves to a relative accuracy, from the solution for the time step before if there was one.</summary>
    /// <exception cref="SolverException">The linear solver failed.</exception>
    public void Solve(State state, double[] derivative, double accuracy)
    {
        foreach (GaussNewton stage in stages.All.Where(stage => space.World.All(stage.Descent.IsEmpty)))
            stage.Linearize(state);
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            double change = 0;
            for (int index = energies.Length - 1; index >= 0; index--)
            {
                double[] right = Norm > 0 ? Residual(stages, state, derivative, Solution) : Pinned(derivative);
                double known = energies[index];
                double[] step = stages.All[index].Response(right, energy => accuracy * accuracy * Math.Max(known, energy));
                double gained = space.World.Sum(Vectors.Dot(right.AsSpan(0, space.OwnedSize), step));
                Vectors.Add(Solution, 1, step);
                (energies[index], change) = (Math.Max(known, gained), change + gained);
            }

            if (stages.All is [{ Problem.IsSymmetrized: false }] || Math.Sqrt(change) <= Unsettled * accuracy * Norm)
                return;
        }
    }

    /// <summary>Not collective. For each cell, by how much another rule would change the residual times z.</summary>
    public double[] QuadratureErrors(State state)
    {
        (var finer, var coarser) = (new double[space.Mesh.CellCount], new double[space.Mesh.CellCount]);
        int degree = Math.Min(stages.Degree + 2, Elements.Quadrature.HighestDegree);
        foreach (LinearizedTerm linearized in stages.All.SelectMany(stage => stage.Problem.Functional.Terms))
        {
            if (linearized.Term is not { Form.HasData: true } term)
                continue;
            new Integral(term.Cells, term.Tabulation(degree), term.Form.Tested).AddSums(state with { Other = Solution }, finer);
            new Integral(term.Cells, term.Tabulation(degree - 2), term.Form.Tested)
                .AddSums(state with { Other = Solution }, coarser);
        }

        Vectors.Add(finer, -1, coarser);
        return finer;
    }

    private double[] Pinned(double[] vector)
    {
        double[] copy = space.NewVector();
        vector.CopyTo(copy, 0);
        return copy;
    }
}
