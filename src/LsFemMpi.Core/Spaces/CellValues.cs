using System.Runtime.CompilerServices;
using LsFemMpi.Elements;
using LsFemMpi.Meshes;

namespace LsFemMpi.Spaces;

/// <summary>
/// Some vectors of a space as coefficients cell by cell. In this form they need no numbering, so they pass exactly to
/// children, to other ranks and to higher orders.
/// </summary>
/// <param name="Mesh">The cells.</param>
/// <param name="Element">The basis on each cell.</param>
/// <param name="Components">The components of u.</param>
/// <param name="VectorCount">How many vectors there are.</param>
/// <param name="Values">By cell, vector, component and function.</param>
internal sealed record CellValues(Mesh Mesh, Element Element, int Components, int VectorCount, double[] Values)
{
    /// <summary>The values on one cell.</summary>
    public int Width => VectorCount * Components * Element.Count;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static CellValues Of(Space space, double[][] vectors)
    {
        int components = space.Components;
        double[] values = GC.AllocateUninitializedArray<double>(checked(space.CellNodes.Length * vectors.Length * components));
        for (int cell = 0, slot = 0; cell < space.Mesh.CellCount; cell++)
        {
            foreach (double[] vector in vectors)
            {
                for (int component = 0; component < components; component++)
                {
                    foreach (int node in space.Nodes(cell))
                        values[slot++] = vector[node * components + component];
                }
            }
        }

        return new CellValues(space.Mesh, space.Element, components, vectors.Length, values);
    }

    /// <summary>Collective. The vectors in a space on the same mesh and element.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[][] ToVectors(Space space)
    {
        var vectors = new double[VectorCount][];
        for (int i = 0; i < VectorCount; i++)
            vectors[i] = space.NewVector();
        for (int cell = 0, slot = 0; cell < Mesh.CellCount; cell++)
        {
            foreach (double[] vector in vectors)
            {
                for (int component = 0; component < Components; component++)
                {
                    foreach (int node in space.Nodes(cell))
                        vector[node * Components + component] = Values[slot++];
                }
            }
        }

        Array.ForEach(vectors, space.UpdateGhosts);
        return vectors;
    }

    public CellValues Refined(Refinement refinement)
    {
        CellValues refined = this with
        {
            Mesh = refinement.Mesh,
            Values = GC.AllocateUninitializedArray<double>(checked(refinement.Mesh.CellCount * Width)),
        };
        var descent = new Descent(refined, refinement.Cuts);
        for (int cell = 0; cell < Mesh.CellCount; cell++)
            descent.Visit(Values.AsSpan(cell * Width, Width), 0);
        return refined;
    }

    /// <summary>Collective.</summary>
    public CellValues Rebalanced()
    {
        (Mesh mesh, double[] values) = Balancing.Rebalance(Mesh, Values, Width);
        return this with { Mesh = mesh, Values = values };
    }

    public CellValues InOrder(int order)
    {
        Element higher = Element.Of(Mesh.Dimension, order);
        var values = new double[checked(Values.Length / Element.Count * higher.Count)];
        Transform(Element.ToOrder(higher), Element, Values, higher, values);
        return this with { Element = higher, Values = values };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void Transform(
        double[] matrices, Element from, ReadOnlySpan<double> source, Element to, Span<double> target)
    {
        (int fromU, int fromAll, int toU, int toAll) = (from.U.Count, from.Count, to.U.Count, to.Count);
        fixed (double* matrix = matrices, firstInput = source, firstOutput = target)
        {
            for (double* input = firstInput, output = firstOutput; input < firstInput + source.Length; input += fromAll)
            {
                double* entry = matrix;
                for (int row = 0; row < toAll; row++)
                {
                    double sum = 0;
                    for (int column = row < toU ? 0 : fromU, end = row < toU ? fromU : fromAll; column < end; column++)
                        sum += *entry++ * input[column];
                    *output++ = sum;
                }
            }
        }
    }

    // Walks down the family trees, handing each parent's coefficients to its children.
    private sealed class Descent(CellValues leaves, Cut[] cuts)
    {
        private readonly List<double[]> byDepth = [];
        private int nextCut;
        private int nextValue;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Visit(ReadOnlySpan<double> values, int depth)
        {
            Cut cut = cuts[nextCut++];
            if (cut.IsLeaf)
            {
                values.CopyTo(leaves.Values.AsSpan(nextValue));
                nextValue += values.Length;
                return;
            }

            if (depth == byDepth.Count)
                byDepth.Add(new double[values.Length]);
            for (int child = 0; child < 2; child++)
            {
                double[] matrices = leaves.Element.ToChild(child == 0 ? cut.First : cut.Second);
                Transform(matrices, leaves.Element, values, leaves.Element, byDepth[depth]);
                Visit(byDepth[depth], depth + 1);
            }
        }
    }
}
