using LsFemMpi.Formulas;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace LsFemMpi.Systems;

/// <summary>Refuses problems in which some piece of the mesh can take a constant or a rigid motion unnoticed.</summary>
/// <remarks>For each piece it sums the products of those motions over all that holds them; a free motion is a null vector.</remarks>
internal static class Uniqueness
{
    private const double Singular = 1e-13;

    /// <summary>Collective. Returns whether boundary conditions alone hold every piece.</summary>
    /// <exception cref="InputException">The solution is not unique.</exception>
    public static bool Check(Model model, Mesh mesh, Entities facets, SampleState sample)
    {
        Symbols symbols = model.Symbols;
        bool turns = symbols.Components > 1 && model.Materials.All(material => IgnoresRotations(symbols, material, sample));
        var motions = new Motions(symbols.Components, turns, sample.Bounds);
        (int[] pieces, int count) = Clusters.Pieces(mesh, facets);
        var products = new double[count * motions.Count * motions.Count];
        Span<double> Of(int cell) => products.AsSpan(pieces[cell] * motions.Count * motions.Count);

        Dictionary<BoundaryCondition, int[]> heldOn = model.Conditions.ToDictionary(condition => condition, condition => Anchored(symbols, condition.Residuals)
            .Union(Enumerable.Range(0, symbols.Components).Where(component => condition.Constraints[component].Value is not null)).ToArray());
        foreach (int slot in mesh.BoundaryFacets())
        {
            (int cell, int facet) = Math.DivRem(slot, mesh.Corners);
            foreach (int corner in Simplex.Parts(mesh.Dimension, mesh.Dimension - 1)[facet])
                motions.Hold(mesh.Vertex(mesh.Cell(cell)[corner]), heldOn[model.ConditionOf(mesh.CellLabels[cell], mesh.FacetLabels[slot])], Of(cell));
        }

        if (FirstFree(mesh, motions, products) is null)
            return true;
        int[][] heldIn = [.. model.Materials.Select(material => Anchored(symbols, material.Residuals))];
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            foreach (int vertex in mesh.Cell(cell))
                motions.Hold(mesh.Vertex(vertex), heldIn[model.MaterialIndex(mesh.CellLabels[cell])], Of(cell));
        }

        if (FirstFree(mesh, motions, products) is not var (piece, freedom))
            return false;
        string subject = count == 1 ? "" : $"the mesh has {count} separate pieces, and in the one at {PointIn(mesh, pieces, piece)} ";
        string remedy = symbols.Components == 1
            ? "Give u on some boundary, a flux that depends on u, a reaction term or time steps"
            : "Fix more components of u on some boundary";
        throw new Place(model.Physics.Place.Source, "boundaries").Error(
            $"the solution is not unique: {subject}{freedom}. {remedy}{(count == 1 ? "" : "; if the pieces should touch, merge them in Gmsh with BooleanFragments")}.");
    }

    /// <summary>The derivatives of some residuals with respect to a constant change of one component of u, where nothing flows.</summary>
    public static Node[] Anchors(Symbols symbols, IEnumerable<Residual> residuals, int component) => symbols.Graph.Substitute(
        symbols.Derivative([.. residuals.SelectMany(residual => residual.Entries)], symbols.Current.U[component]),
        symbols.Current.All.Except(symbols.Current.U).ToDictionary(variable => variable, _ => symbols.Graph.Zero));

    private static int[] Anchored(Symbols symbols, IEnumerable<Residual> residuals) =>
        [.. Enumerable.Range(0, symbols.Components).Where(component => Anchors(symbols, residuals, component).Any(entry => !entry.IsZero))];

    private static bool IgnoresRotations(Symbols symbols, Material material, SampleState sample)
    {
        Node[] entries = [.. material.Residuals.SelectMany(residual => residual.Entries)];
        double[] Response(int entry) => sample.Evaluate(symbols, symbols.Derivative(entries, symbols.Current.Gradient[entry]));
        (double[] upper, double[] lower) = (Response(1), Response(symbols.Dimension));
        return upper.Any(value => value != 0) && upper.Zip(lower).All(pair => Math.Abs(pair.First - pair.Second) <= 1e-9 * upper.Max(Math.Abs));
    }

    private static (int Piece, string Freedom)? FirstFree(Mesh mesh, Motions motions, double[] ownProducts)
    {
        double[] products = [.. ownProducts];
        mesh.World.Sum(products);
        return products.Chunk(motions.Count * motions.Count)
            .Select((matrix, piece) => motions.Freedom(matrix) is { } freedom ? (piece, freedom) : default((int, string)?))
            .FirstOrDefault(free => free is not null);
    }

    private static string PointIn(Mesh mesh, int[] pieces, int piece)
    {
        int cell = Array.IndexOf(pieces, piece);
        int rank = (int)mesh.World.Min(cell >= 0 ? mesh.World.Rank : long.MaxValue);
        return mesh.World.Broadcast(cell >= 0 ? PointFunction.Describe(mesh.Vertex(mesh.Cell(cell)[0])) : null, rank);
    }

    // The translations, then the rotations in each plane of two axes.
    private sealed class Motions(int components, bool turns, Bounds bounds)
    {
        private readonly int[][] planes = turns ? Simplex.Parts(3, 1).Where(pair => pair[1] < components).ToArray() : [];
        private readonly double length = bounds.LongestSide;

        public int Count => components + planes.Length;

        public void Hold(ReadOnlySpan<double> point, int[] held, Span<double> products)
        {
            Span<double> values = stackalloc double[Count];
            foreach (int component in held)
            {
                values.Clear();
                values[component] = 1;
                for (int plane = 0; plane < planes.Length; plane++)
                {
                    int other = planes[plane][0] == component ? planes[plane][1] : planes[plane][0];
                    if (planes[plane].Contains(component))
                        values[components + plane] = Math.Sign(other - component) * (point[other] - bounds.Low[other]) / length;
                }

                for (int entry = 0; entry < Count * Count; entry++)
                    products[entry] += values[entry / Count] * values[entry % Count];
            }
        }

        public string? Freedom(double[] products)
        {
            string[] axes = [.. Enumerable.Range(0, components).Where(axis => products[axis * (Count + 1)] == 0).Select(axis => "xyz"[axis].ToString())];
            if (axes.Length > 0)
                return components == 1 ? "only fluxes are given, so any constant can be added to u" : $"the body is free to slide along {string.Join(" and ", axes)}";
            if (planes.Length == 0)
                return null;
            Vector<double> eigenvalues = new DenseMatrix(Count, Count, products).Evd(Symmetricity.Symmetric).D.Diagonal();
            return eigenvalues.Minimum() <= Singular * eigenvalues.Maximum() ? "the body is free to turn" : null;
        }
    }
}
