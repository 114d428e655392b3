using LsFemMpi.Elements;
using LsFemMpi.Meshes;

namespace LsFemMpi.Spaces;

/// <summary>
/// Some vectors of a space as coefficients cell by cell. In this form they need no dof maps, so they pass exactly to
/// children, to other ranks and to higher orders.
/// </summary>
/// <param name="Mesh">The cells.</param>
/// <param name="Order">The order of the elements.</param>
/// <param name="Fields">The fields.</param>
/// <param name="VectorCount">How many vectors there are.</param>
/// <param name="Values">By cell, vector, component, field and function. Checkpoints store them: keep the layout.</param>
internal sealed record CellCoefficients(Mesh Mesh, int Order, IReadOnlyList<Field> Fields, int VectorCount, double[] Values)
{
    /// <summary>The values on one cell.</summary>
    public int Width => Elements().Sum(element => element.Count);

    public static CellCoefficients Of(Space space, double[][] vectors)
    {
        var empty = new CellCoefficients(space.Mesh, space.Order, space.Fields, vectors.Length, []);
        double[] values = GC.AllocateUninitializedArray<double>(checked(space.Mesh.CellCount * empty.Width));
        Block[] blocks = empty.Blocks();
        vectors = space.Mesh.Groups.HasJumps ? Array.ConvertAll(vectors, vector => BySide(space, vector)) : vectors;
        for (int cell = 0, slot = 0; cell < space.Mesh.CellCount; cell++)
        {
            foreach (Block block in blocks)
            {
                (double[] vector, int component) = (vectors[block.Vector], block.Component);
                foreach (int dof in space.Maps[block.Field].WithJumpsOf(cell))
                    values[slot++] = vector[dof + component];
            }
        }

        return empty with { Values = values };
    }

    /// <summary>Collective. The vectors in a space of the same mesh, order and fields.</summary>
    public double[][] ToVectors(Space space)
    {
        var vectors = new double[VectorCount][];
        bool hasJumps = Mesh.Groups.HasJumps;
        for (int i = 0; i < VectorCount; i++)
            vectors[i] = space.NewVector();
        if (hasJumps)
            Array.ForEach(vectors, vector => Array.Fill(vector, double.NegativeInfinity));
        (Block[] blocks, double[] values) = (Blocks(), Values);
        for (int cell = 0, slot = 0; cell < Mesh.CellCount; cell++)
        {
            foreach (Block block in blocks)
            {
                (double[] vector, int component) = (vectors[block.Vector], block.Component);
                foreach (int dof in space.Maps[block.Field].WithJumpsOf(cell))
                    vector[dof + component] = values[slot++];
            }
        }

        Array.ForEach(vectors, hasJumps ? vector => FromSides(space, vector) : space.UpdateGhosts);
        return vectors;
    }

    public CellCoefficients Refined(Refinement refinement)
    {
        int width = Width;
        double[] leaves = GC.AllocateUninitializedArray<double>(checked(refinement.Mesh.CellCount * width));
        var descent = new Descent(Elements(), refinement.Cuts, leaves);
        for (int cell = 0; cell < Mesh.CellCount; cell++)
            descent.Visit(Values.AsSpan(cell * width, width), 0);
        return this with { Mesh = refinement.Mesh, Values = leaves };
    }

    /// <summary>Collective.</summary>
    public CellCoefficients Rebalanced()
    {
        (Mesh mesh, double[] values) = Balancing.Rebalance(Mesh, Values, Width);
        return this with { Mesh = mesh, Values = values };
    }

    public CellCoefficients InOrder(int order)
    {
        CellCoefficients higher = this with { Order = order };
        (Element[] from, int width, int higherWidth) = (Elements(), Width, higher.Width);
        double[][] matrices = [.. from.Zip(higher.Elements(), (low, high) => low.ToOrder(high))];
        var values = new double[checked(Mesh.CellCount * higherWidth)];
        for (int cell = 0; cell < Mesh.CellCount; cell++)
            Transform(matrices, from, Values.AsSpan(cell * width), values.AsSpan(cell * higherWidth));
        return higher with { Values = values };
    }

    // A copy in which the dof of each jump holds the whole coefficient of its cell.
    private static double[] BySide(Space space, double[] vector)
    {
        double[] copy = [.. vector];
        Array.ForEach(space.Maps, map => map.AddToJumps(1, copy));
        return copy;
    }

    // Only the side without the jump has set a facet's own dofs, and their owner may have the other.
    private static void FromSides(Space space, double[] vector)
    {
        space.Exchange.ShareLargest(vector, 1);
        Array.ForEach(space.Maps, map => map.AddToJumps(-1, vector));
    }

    // Multiplies each block of a cell by its matrix.
    private static unsafe void Transform(double[][] matrices, Element[] from, ReadOnlySpan<double> source, Span<double> target)
    {
        fixed (double* firstInput = source, firstOutput = target)
        {
            double* input = firstInput, output = firstOutput;
            for (int block = 0; block < from.Length; input += from[block++].Count)
            {
                int columns = from[block].Count;
                fixed (double* matrix = matrices[block])
                {
                    for (double* row = matrix, end = matrix + matrices[block].Length; row < end; row += columns)
                    {
                        double sum = 0;
                        for (int column = 0; column < columns; column++)
                            sum += row[column] * input[column];
                        *output++ = sum;
                    }
                }
            }
        }
    }

    private Block[] Blocks() =>
    [
        .. from vector in Enumerable.Range(0, VectorCount)
           from component in Enumerable.Range(0, Fields.Max(field => field.Components))
           from index in Enumerable.Range(0, Fields.Count)
           where component < Fields[index].Components
           select new Block(vector, component, index),
    ];

    private Element[] Elements() =>
        Array.ConvertAll(Blocks(), block => Element.Of(Fields[block.Field].Family, Mesh.Dimension, Order));

    private sealed record Block(int Vector, int Component, int Field);

    // Walks down the family trees, handing each parent's coefficients to its children.
    private sealed class Descent(Element[] elements, Cut[] cuts, double[] leaves)
    {
        private readonly List<double[]> byDepth = [];
        private readonly double[][]?[] byCut = new double[2 << 8][][];
        private int nextCut;
        private int nextValue;

        public void Visit(ReadOnlySpan<double> values, int depth)
        {
            Cut cut = cuts[nextCut++];
            if (cut.IsLeaf)
            {
                values.CopyTo(leaves.AsSpan(nextValue));
                nextValue += values.Length;
                return;
            }

            if (depth == byDepth.Count)
                byDepth.Add(new double[values.Length]);
            for (int child = 0; child < 2; child++)
            {
                double[][] matrices = byCut[2 * cut.Bits + child] ??= MatricesOf(child == 0 ? cut.First : cut.Second);
                Transform(matrices, elements, values, byDepth[depth]);
                Visit(byDepth[depth], depth + 1);
            }
        }

        private double[][] MatricesOf(Child child) => Array.ConvertAll(elements, element => element.ToChild(child));
    }
}
