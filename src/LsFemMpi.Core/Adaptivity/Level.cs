using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.Adaptivity;

/// <summary>A mesh with its space and the state on it.</summary>
/// <param name="Space">The space.</param>
/// <param name="Forms">The model and its kernels.</param>
/// <param name="Moment">The time of the solution.</param>
/// <param name="Solution">The solution, or the guess from which it is found.</param>
/// <param name="Previous">The solution of the time step before, if the model uses it.</param>
internal sealed record Level(Space Space, Forms Forms, Moment Moment, double[] Solution, double[]? Previous) : ILevelView
{
    /// <summary>What was measured of the solution, once it is found.</summary>
    public Estimate? Estimate { get; init; }

    /// <summary>The solutions of the levels before, where they are to be compared with an overkill solution.</summary>
    public IReadOnlyList<double[]> Earlier { get; init; } = [];

    public Mesh Mesh => Space.Mesh;

    public double? Time => Moment.Step > 0 ? Moment.Time : null;

    public double[]?[] Fields => [Solution, Previous, null];

    /// <summary>Collective. The same state on a refined and rebalanced mesh, in the same or a higher order.</summary>
    public Level On(Refinement refinement, int order)
    {
        CellValues values = ByCell().Refined(refinement).Rebalanced();
        return With(order == Space.Element.Order ? values : values.InOrder(order));
    }

    /// <summary>All vectors of the state, in a form that needs no numbering.</summary>
    public CellValues ByCell() =>
        CellValues.Of(Space, Previous is null ? [Solution, .. Earlier] : [Solution, Previous, .. Earlier]);

    /// <summary>Collective. A level with the same equations, and the state that <see cref="ByCell"/> gave.</summary>
    public Level With(CellValues values)
    {
        var space = new Space(values.Mesh, values.Element.Order, Space.Components);
        double[][] vectors = values.ToVectors(space);
        return Previous is null
            ? new Level(space, Forms, Moment, vectors[0], null) { Earlier = vectors[1..] }
            : new Level(space, Forms, Moment, vectors[0], vectors[1]) { Earlier = vectors[2..] };
    }

    /// <summary>A copy of the solution, to go on from while this one stays the last good level.</summary>
    public double[] CopyOfSolution()
    {
        double[] copy = Space.NewVector();
        Solution.CopyTo(copy, 0);
        return copy;
    }

    public Snapshot Sample() => Sampling.Of(this);

    public double[] Evaluate(double[] point) => Readings.U(Space, Solution, Locate(Mesh, new Place("Evaluate", "point"), point));

    /// <summary>Collective.</summary>
    /// <exception cref="InputException">The point is not in the mesh.</exception>
    public static Location Locate(Mesh mesh, Place place, double[] point)
    {
        if (point.Length != mesh.Dimension)
        {
            throw place.Error(
                $"the point has {point.Length} coordinates, but the mesh is {mesh.Dimension}D. Give {mesh.Dimension}.");
        }

        if (Readings.Locate(mesh, point) is { } location)
            return location;
        Bounds bounds = Bounds.Of(mesh);
        throw place.Error(
            $"the point {PointFunction.Describe(point)} is outside the mesh, which spans {PointFunction.Describe(bounds.Low)} to "
            + $"{PointFunction.Describe(bounds.High)}. Move it inside; a curved boundary is meshed by straight facets.");
    }
}
