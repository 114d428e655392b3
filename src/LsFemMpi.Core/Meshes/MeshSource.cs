using LsFemMpi.Formulas;

namespace LsFemMpi.Meshes;

/// <summary>Where the first mesh comes from.</summary>
/// <param name="Place">The key that names the file or sizes the shape.</param>
internal abstract record MeshSource(Place Place)
{
    /// <summary>Uniform refinements before the first level, each halving every edge.</summary>
    public int Refinements { get; init; }

    /// <summary>The key that asks for them.</summary>
    public Place RefinementsPlace { get; init; }
}

/// <summary>A Gmsh file.</summary>
/// <param name="Place">The key that names it.</param>
/// <param name="Name">Its name in messages.</param>
/// <param name="Read">Gives its bytes, or throws an <see cref="InputException"/>. Only rank 0 calls it.</param>
internal sealed record MeshFile(Place Place, string Name, Func<byte[]> Read) : MeshSource(Place);

/// <summary>The unit square or cube.</summary>
internal sealed record MeshShape(Place Place, int Dimension, int Divisions) : MeshSource(Place);
