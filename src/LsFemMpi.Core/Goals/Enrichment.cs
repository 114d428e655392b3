using LsFemMpi.Elements;
using LsFemMpi.LeastSquares;
using LsFemMpi.Parallel;
using LsFemMpi.Quantities;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;

namespace LsFemMpi.Goals;

/// <summary>A level's problem one order higher on the same cells, roughly solved. All members are collective.</summary>
/// <remarks>
/// The residual is orthogonal to the level's own space, so an adjoint from that space says nothing of the discretisation error.
/// Here both have something left to find. One such solve serves all quantities.
/// </remarks>
internal sealed class Enrichment : IDisposable
{
    // Of its own estimator. The adjoint takes up what is left.
    private const double Tolerance = 0.15;

    // No cell is taken to keep more than this share of its error.
    private const double MostKept = 0.98;

    private readonly Domain domain;
    private readonly Stages stages;
    private readonly CellShares shares;
    private readonly Phases phases;

    public Enrichment(Level level, int degree, SolverSettings settings, Phases phases)
    {
        (this.phases, var space) = (phases, new Space(level.Mesh, level.Space.Order + 1, level.Space.Fields));
        (domain, shares) = (new Domain(space, level.Forms), new CellShares(space));
        Gauges = new Gauges(domain, []);
        stages = new Stages(
            domain,
            Math.Min(degree + 2, Quadrature.HighestDegree),
            settings with { Tolerance = Tolerance },
            [.. Enumerable.Range(0, Stages.Most).Select(_ => new ErrorBound())],
            phases);
    }

    public Gauges Gauges { get; }

    /// <summary>The better solution, with the level's own as the other vector.</summary>
    public State State { get; private set; } = new([]);

    /// <summary>The squared error that each cell causes in the level's solution, in the norm of the operators.</summary>
    public double[] Errors { get; private set; } = [];

    /// <summary>The share of that which the better solution keeps: small where it is smooth, near 1 at a singularity.</summary>
    public double[] Kept { get; private set; } = [];

    /// <summary>Where the solve fails, the level's own solution stands in, and keeps nearly all of its error.</summary>
    /// <exception cref="SolverException">Not even that can be linearised.</exception>
    public void Solve(Level level, Action<Level> afterTransfer)
    {
        double[] own = Embed(level.Space, level.State.Current);
        State start = level.State with
        {
            Current = own,
            Previous = level.State.Previous is { } previous ? Embed(level.Space, previous) : null,
        };
        var embedded = new Level(domain.Space, level.Forms, start) { Estimate = level.Estimate };
        afterTransfer(embedded);
        double[] before = level.Estimate!.Indicators, after = before;
        Errors = LocalErrors(embedded);
        Level better = embedded.Copy();
        try
        {
            stages.Minimize(better, hasNewLoad: true, _ => { });
            using Phases.Scope phase = phases.Enter("estimate");
            after = Estimator.Of(domain, better.State, Math.Min(stages.Degree + 2, Quadrature.HighestDegree)).Indicators;
        }
        catch (SolverException)
        {
            better = embedded;
            foreach (GaussNewton stage in stages.All)
                stage.Linearize(start);
        }

        (State, Kept) = (better.State with { Other = own }, new double[before.Length]);
        for (int cell = 0; cell < before.Length; cell++)
            Kept[cell] = double.MinNumber(Math.Sqrt(after[cell] / before[cell]), MostKept);
    }

    /// <summary>Tests the level's adjoint against this space.</summary>
    /// <param name="space">The level's.</param>
    /// <param name="adjoint">The adjoint solution there.</param>
    /// <param name="derivative">The quantity's, in this space.</param>
    /// <returns>
    /// What the unfinished solve still owes the quantity; each cell's squared error of the adjoint; and what the better
    /// boundary values on each cell have done to the quantity.
    /// </returns>
    public (double Owed, double[] Errors, double[] OfBoundary) Test(Space space, double[] adjoint, double[] derivative)
    {
        double[] embedded = Embed(space, adjoint), residual = Adjoint.Residual(stages, State, derivative, embedded);
        (double owed, var squares, var ofBoundary) = (0.0, new double[residual.Length], new double[residual.Length]);
        foreach (GaussNewton stage in stages.All)
        {
            owed += Vectors.Dot(stage.Descent, embedded);
            stage.Problem.MeanZero?.ProjectTransposed(residual);
            AddSquares(stage, residual, squares);
            foreach (int dof in stage.Problem.Boundary.OwnedFixed)
                ofBoundary[dof] = residual[dof] * (State.Current[dof] - State.Other![dof]);
        }

        return (space.World.Sum(owed), shares.Of(squares), shares.Of(ofBoundary));
    }

    /// <summary>A linear form on this space as one on the level's, both in their owned parts.</summary>
    public double[] Restrict(Space space, double[] form)
    {
        double[] restricted = space.NewVector(), parts = shares.Split(form);
        foreach ((DofMap low, DofMap high) in space.Maps.Zip(domain.Space.Maps))
        {
            double[] embedding = low.Element.ToOrder(high.Element);
            for (int cell = 0; cell < space.Mesh.CellCount; cell++)
            {
                ReadOnlySpan<int> rows = high.Of(cell), columns = low.Of(cell);
                for (int row = 0; row < rows.Length; row++)
                {
                    for (int component = 0; component < low.Components; component++)
                    {
                        double part = parts[rows[row] + component];
                        for (int column = 0; column < columns.Length && part != 0; column++)
                            restricted[columns[column] + component] += embedding[row * columns.Length + column] * part;
                    }
                }
            }

            // A jump's function is made of the higher jumps on its facet, and of its cell's bubbles.
            foreach ((int slot, int dof) in low.Jumps)
            {
                (int cell, int column) = Math.DivRem(slot, low.Element.Count);
                ReadOnlySpan<int> rows = high.WithJumpsOf(cell);
                for (int row = 0; row < rows.Length; row++)
                {
                    for (int component = 0; component < low.Components; component++)
                        restricted[dof + component] += embedding[row * low.Element.Count + column] * parts[rows[row] + component];
                }
            }
        }

        space.Exchange.AddToOwners(restricted, 1);
        return restricted;
    }

    public void Dispose() => stages.Dispose();

    // r²/d for each free dof, which is the hierarchical estimate of a squared error (Bank and Smith, 1993).
    private static void AddSquares(GaussNewton stage, ReadOnlySpan<double> residual, double[] squares)
    {
        double[] diagonal = stage.Diagonal;
        foreach (DofMap map in stage.Problem.Fields.Select(field => stage.Problem.Space[field]))
        {
            for (int dof = map.FirstOwned; dof < map.FirstOwned + map.OwnedSize; dof++)
                squares[dof] = diagonal[dof] > 0 ? residual[dof] * residual[dof] / diagonal[dof] : 0;
        }

        Array.ForEach(stage.Problem.Boundary.OwnedFixed, dof => squares[dof] = 0);
    }

    // The estimator will not do: it also has the error that a cell gets from afar, which refining that cell does not lower.
    private double[] LocalErrors(Level embedded)
    {
        var squares = new double[domain.Space.Size];
        foreach (GaussNewton stage in stages.All)
        {
            stages.Start(stage, embedded);
            AddSquares(stage, stage.Descent, squares);
        }

        return shares.Of(squares);
    }

    private double[] Embed(Space space, double[] vector) =>
        CellCoefficients.Of(space, [vector]).InOrder(domain.Space.Order).ToVectors(domain.Space)[0];
}
