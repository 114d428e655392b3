using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;

namespace LsFemMpi.Quantities;

/// <summary>A point, and this rank's cells that touch it. There a discontinuous quantity has several values.</summary>
internal sealed class PointSite
{
    // A point this near to a facet, in barycentric coordinates, is on it.
    private const double OnFacet = 1e-6;

    private readonly Domain domain;
    private readonly List<(int Material, CellSet Cell, Tabulation Point)> touching = [];

    /// <summary>Collective. A point outside the mesh stands for the nearest one in it.</summary>
    public PointSite(Domain domain, double[] point)
    {
        (this.domain, Mesh mesh) = (domain, domain.Space.Mesh);
        foreach ((int cell, double[] barycentric) in CellsAt(mesh, point))
        {
            int material = domain.Model.MaterialIndex(mesh.CellLabels[cell]);
            touching.Add((material, new CellSet(domain.Space, [cell], Patch.WholeCell), Tabulation.At(barycentric)));
        }
    }

    /// <summary>Those of this rank's cells.</summary>
    public IEnumerable<Material> Materials => touching.Select(each => domain.Model.Materials[each.Material]);

    /// <summary>Collective. This rank's cells that touch a point, with its coordinates in each.</summary>
    public static List<(int Cell, double[] Barycentric)> CellsAt(Mesh mesh, double[] point)
    {
        (MeshPoint found, List<(int, double[])> cells) = (Locator.Find(mesh, point, mustBeInside: false)!, []);
        int[] corners = [.. Enumerable.Range(0, mesh.Corners).Where(corner => found.Barycentric[corner] > OnFacet)];
        long[] ids = mesh.World.Broadcast(
            found.Rank == mesh.World.Rank
                ? Array.ConvertAll(corners, corner => mesh.VertexIds[mesh.Cell(found.Cell)[corner]])
                : null,
            found.Rank);
        int[] vertices = Array.ConvertAll(ids, id => Array.IndexOf(mesh.VertexIds, id));
        double total = corners.Sum(corner => found.Barycentric[corner]);
        int SlotAfter(int slot) => Array.IndexOf(mesh.Cells, vertices[0], slot + 1);
        for (int slot = SlotAfter(-1); slot >= 0; slot = SlotAfter(slot))
        {
            int cell = slot / mesh.Corners;
            int[] places = Array.ConvertAll(vertices, vertex => mesh.Cell(cell).IndexOf(vertex));
            if (places.Contains(-1))
                continue;
            var barycentric = new double[mesh.Corners];
            for (int i = 0; i < places.Length; i++)
                barycentric[places[i]] = found.Barycentric[corners[i]] / total;
            cells.Add((cell, barycentric));
        }

        return cells;
    }

    /// <summary>Collective.</summary>
    /// <exception cref="InputException">The point is not in the mesh.</exception>
    public static void Require(Mesh mesh, Place place, double[] point)
    {
        if (point.Length != mesh.Dimension)
        {
            throw place.Error(
                $"the point has {point.Length} coordinates, but the mesh is {mesh.Dimension}D. Give {mesh.Dimension}.");
        }

        if (Locator.Find(mesh, point) is not null)
            return;
        Bounds bounds = Bounds.Of(mesh);
        throw place.Error(
            $"the point {PointFunction.Describe(point)} is outside the mesh, which spans {PointFunction.Describe(bounds.Low)} to "
            + $"{PointFunction.Describe(bounds.High)}. Move it inside"
            + (mesh.GeometryOrder == 1 ? ", or mesh a curved boundary at second order." : "."));
    }

    /// <summary>Collective. The mean over the touching cells; between materials, of the one where it is largest.</summary>
    /// <exception cref="InputException">From <paramref name="entries"/>.</exception>
    public double[] Evaluate(Func<Material, Node[]> entries, State state) => Choose(entries, state).Mean;

    /// <summary>Collective. The derivative of that by each dof, in its owned part.</summary>
    public double[] Differentiate(Func<Material, Node> value, State state)
    {
        (int chosen, double count, _) = Choose(material => [value(material)], state);
        double[] gradient = domain.Space.NewVector();
        foreach ((int material, CellSet cell, Tabulation point) in touching.Where(each => each.Material == chosen))
            AddDerivative(domain, cell, point, value(domain.Model.Materials[material]), state, gradient);
        domain.Space.Exchange.AddToOwners(gradient, 1);
        return Array.ConvertAll(gradient, entry => entry / count);
    }

    /// <summary>Adds the derivative of an expression at a point of one cell to this rank's share of a vector.</summary>
    public static void AddDerivative(Domain domain, CellSet cell, Tabulation point, Node value, State state, double[] gradient)
    {
        // The cell fills all lanes of its batch.
        Symbols symbols = domain.Model.Symbols;
        Node[] factors = symbols.Graph.Gradient([value], [symbols.Graph.Constant(1.0 / Kernel.Lanes)], symbols.Current.All);
        domain.Forms.Tests(cell, point, factors).AddTests(state, gradient);
    }

    private unsafe (int Material, double Cells, double[] Mean) Choose(Func<Material, Node[]> entries, State state)
    {
        (Communicator world, IReadOnlyList<Material> materials) = (domain.Space.World, domain.Model.Materials);
        Node[][] nodes = world.Together(() => touching.Select(each => entries(materials[each.Material])).ToArray());
        int width = 1 + (int)world.Max(nodes.FirstOrDefault()?.Length ?? 0);
        var sums = new double[materials.Count * width];
        foreach (((int material, CellSet cell, Tabulation point), Node[] values) in touching.Zip(nodes))
        {
            int first = material * width;
            Integral integral = domain.Forms.Values(cell, point, values);
            integral.ForEachBatch(state, _ =>
            {
                for (int entry = 0; entry < values.Length; entry++)
                    sums[first + 1 + entry] += integral.Values[entry * integral.RowLength];
            });
            sums[first]++;
        }

        world.Sum(sums);
        double[][] byMaterial = [.. sums.Chunk(width)];
        double[] MeanIn(int material) => Array.ConvertAll(byMaterial[material][1..], total => total / byMaterial[material][0]);
        int chosen = Enumerable.Range(0, materials.Count).Where(material => byMaterial[material][0] > 0)
            .MaxBy(material => MeanIn(material).Sum(entry => entry * entry));
        return (chosen, byMaterial[chosen][0], MeanIn(chosen));
    }
}
