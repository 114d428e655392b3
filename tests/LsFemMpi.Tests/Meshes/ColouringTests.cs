using LsFemMpi.Meshes;
using static LsFemMpi.Tests.Meshes.SampleMeshes;

namespace LsFemMpi.Tests.Meshes;

public class ColouringTests
{
    [Fact]
    public void TheOrderOfCornersGivesGoodShapesInAnyUnits() => Ranks.Run(1, static world =>
    {
        // Colours that ignore the geometry give 1.85 to 1.89 for these solids, and 1.41 for these plates.
        foreach (string name in (string[])["fichera", "bracket", "lshape", "cook"])
        {
            Mesh mesh = FirstMesh.Distribute(Read(name), world);
            Assert.InRange(Distortions(Bisection.RefineAll(mesh).Mesh).Average(), 1, mesh.Dimension == 2 ? 1.3 : 1.7);
            AssertSameInAnyUnits(mesh);
        }

        // Here many edges are equally long.
        AssertSameInAnyUnits(UnitShape.Create(world, 2, 7));
        AssertSameInAnyUnits(UnitShape.Create(world, 3, 3));
    });

    private static void AssertSameInAnyUnits(Mesh mesh)
    {
        BisectionTag[] Tags(double scale, double shift)
        {
            Mesh moved = mesh with
            {
                Coordinates = Array.ConvertAll(mesh.Coordinates, coordinate => scale * (coordinate + shift)),
                Tags = new BisectionTag[mesh.CellCount],
            };
            Colouring.Tag(moved);
            return moved.Tags;
        }

        foreach ((double scale, double shift) in ((double, double)[])[(1e-9, 0), (0.0254, -3.7), (Math.PI, 1e5), (7e11, 0.1)])
            Assert.Equal(Tags(1, 0), Tags(scale, shift));
    }
}
