using LsFemMpi.Meshes;
using LsFemMpi.Meshes.Gmsh;
using LsFemMpi.Parallel;

namespace LsFemMpi.Tests.Meshes;

/// <summary>Small meshes, and random changes to them.</summary>
internal static class SampleMeshes
{
    /// <summary>The square and cube of one division have fewer cells than there are ranks in the largest tests.</summary>
    public static readonly string[] Names = ["square 1", "square 3", "cube 1", "cube 2", "inclusion", "bracket"];

    /// <summary>Collective. A built-in shape with its divisions, or a shuffled example.</summary>
    public static Mesh Load(Communicator world, string name, int seed = 1) => name.Split(' ') is [string shape, [char divisions]]
        ? UnitShape.Create(world, shape == "square" ? 2 : 3, divisions - '0')
        : FirstMesh.Distribute(world.IsRoot ? Shuffled(Read(name), seed) : null, world);

    public static WholeMesh Read(string name)
    {
        string path = Path.Combine(Repository.Root, "examples", "meshes", name + ".msh");
        return GmshReader.Read(File.ReadAllBytes(path), name, Assert.Fail);
    }

    /// <summary>Collective. A communicator of this rank alone.</summary>
    public static Communicator Alone(Communicator world)
    {
        using var part = (MPI.Intracommunicator)Ranks.Runtime.World.Split(world.Rank, 0);
        return new Communicator(part);
    }

    /// <summary>A number below 1 that looks random, and is the same for a cell on any rank.</summary>
    public static double Draw(Mesh mesh, int cell, int seed) =>
        Mesh.CombineIds(mesh.CellId(cell), seed) % (1 << 30) / (double)(1 << 30);

    /// <summary>Collective.</summary>
    public static Refinement RefineSome(Mesh mesh, double fraction, int seed) =>
        Bisection.Refine(mesh, [.. Enumerable.Range(0, mesh.CellCount).Where(cell => Draw(mesh, cell, seed) < fraction)]);

    /// <summary>A rank for each cell, without regard to its neighbours.</summary>
    public static int[] Destinations(Mesh mesh, int seed) =>
        [.. Enumerable.Range(0, mesh.CellCount).Select(cell => (int)(Draw(mesh, cell, ~seed) * mesh.World.Size))];

    /// <summary>Collective.</summary>
    public static Mesh Scatter(Mesh mesh, int seed) => Migration.Move(mesh, Destinations(mesh, seed), [], 0).Mesh;

    public static long[] Ids(Mesh mesh, int cell, int[] corners) =>
        Array.ConvertAll(corners, corner => mesh.VertexIds[mesh.Cell(cell)[corner]]);

    public static long PartId(Mesh mesh, int cell, int[] corners) => Ids(mesh, cell, corners).Aggregate(0L, Mesh.CombineIds);

    /// <summary>Collective. The items of all ranks on rank 0, and none on the others.</summary>
    public static T[] OnRoot<T>(Communicator world, IEnumerable<T> items)
        where T : unmanaged => [.. world.Gather(items.ToArray()).SelectMany(ofRank => ofRank)];

    /// <summary>The mean squared edge for the cell's measure: 1 for the regular simplex, and larger for worse shapes.</summary>
    public static double Distortion(Mesh mesh, int cell)
    {
        double square = Simplex.Parts(mesh.Dimension, 1).Average(edge =>
            mesh.Vertex(mesh.Cell(cell)[edge[0]]).ToArray()
                .Zip(mesh.Vertex(mesh.Cell(cell)[edge[1]]).ToArray(), (from, to) => (to - from) * (to - from)).Sum());
        double regular = mesh.Dimension == 2 ? Math.Sqrt(0.75) : Math.Cbrt(0.5);
        return square * regular / Math.Pow(new CellMap(mesh, cell).Size, 2);
    }

    public static IEnumerable<double> Distortions(Mesh mesh) =>
        Enumerable.Range(0, mesh.CellCount).Select(cell => Distortion(mesh, cell));

    // Renumbers the vertices, turns each cell, and deals the cells out to three regions.
    private static WholeMesh Shuffled(WholeMesh whole, int seed)
    {
        var random = new Random(seed);
        int[] Permutation(int count) => [.. Enumerable.Range(0, count).OrderBy(_ => random.Next())];
        (int dimension, int corners) = (whole.Dimension, whole.Dimension + 1);
        int[] old = Permutation(whole.Coordinates.Length / dimension);
        int[] cells = Permutation(whole.CellLabels.Length);
        int[] slots = [.. cells.SelectMany(cell => Permutation(corners).Select(i => cell * corners + i))];
        return new WholeMesh(
            dimension,
            [.. old.SelectMany(vertex => whole.Coordinates.Skip(vertex * dimension).Take(dimension))],
            [.. slots.Select(slot => Array.IndexOf(old, whole.Cells[slot]))],
            [.. whole.CellLabels.Select(_ => random.Next(3))],
            [.. slots.Select(slot => whole.FacetLabels[slot])],
            whole.Groups with { Regions = [new(1, "first"), new(2, null)], CellLabels = [[0], [1], [0, 1]] });
    }
}
