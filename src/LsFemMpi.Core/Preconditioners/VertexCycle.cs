using LsFemMpi.Spaces;

namespace LsFemMpi.Preconditioners;

/// <summary>Multigrid on the P_1 block of a field. All members are collective.</summary>
internal sealed class VertexCycle(Space space, VertexMultigrid multigrid, int components) : IBlockCycle
{
    public double[] Input { get; } = new double[space.Vertices.OwnedCount * components];

    public double[] Output => Input;

    public void Apply()
    {
        multigrid.Values.Clear();
        Copy(Input, components, multigrid.Values, VertexMultigrid.Width);
        multigrid.Apply();
        Copy(multigrid.Values, VertexMultigrid.Width, Output, components);
    }

    public void Dispose() => multigrid.Dispose();

    private void Copy(Span<double> source, int sourceWidth, Span<double> target, int targetWidth)
    {
        for (int vertex = 0, count = Input.Length / components; vertex < count; vertex++)
        {
            for (int component = 0; component < components; component++)
                target[vertex * targetWidth + component] = source[vertex * sourceWidth + component];
        }
    }
}
