using LsFemMpi.Tests.Output;
using static LsFemMpi.Tests.Support.Solving;

namespace LsFemMpi.Tests.Systems;

public sealed class ClosedFormTests : IDisposable
{
    private const double Young = 3;
    private const double Poisson = 0.3;
    private const double Stretch = 1.2;

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(2, 3)]
    [InlineData(3, 2)]
    public void ABlockOnRollersStretchesUniformly(int dimensions, int ranks)
    {
        Ranks.Run(ranks, (_, dimension, path) =>
        {
            var (lateral, force, _) = Uniaxial(dimension);
            object[] Roller(int axis) => [.. Enumerable.Range(0, dimension).Select(other => other == axis ? 0 : (object)"free")];
            Problem problem = OnUnitShape("elasticity", dimension, 2)
                .Set("parameters.young", Young).Set("parameters.poisson", Poisson).Set("parameters.omega", 1)
                .Set("boundaries.left.u", Roller(0)).Set("boundaries.bottom.u", Roller(1))
                .Set("boundaries.right.flux", new[] { force, 0, 0 }[..dimension])
                .Set("probes.corner", Enumerable.Repeat(1, dimension));
            RunResult result = Solve(dimension == 3 ? problem.Set("boundaries.back.u", Roller(2)) : problem, path);
            AssertClose(new[] { Stretch - 1, lateral - 1, lateral - 1 }[..dimension], result.Probes["corner"], 1e-8);
            AssertClose(new[] { -force, 0, 0 }[..dimension], result.Fluxes["left"], 1e-8);
            AssertClose(new double[dimension], result.Fluxes["bottom"], 1e-8);
        }, dimensions, folder.Path);

        var (narrowing, piola, outOfPlane) = Uniaxial(dimensions);
        double along = piola / Math.Pow(narrowing, dimensions - 1);
        Dictionary<string, double[]> fields = Fields();
        Assert.NotEmpty(fields["von_mises"]);
        Assert.All(fields["cauchy_stress"].Chunk(9), stress => AssertClose([along, 0, 0, 0, 0, 0, 0, 0], stress[..8], 1e-7));
        Assert.All(fields["von_mises"], stress =>
            Assert.Equal(Math.Sqrt(along * along - along * outOfPlane + outOfPlane * outOfPlane), stress, 1e-7));
    }

    [Fact]
    public void TheSupportCarriesTheWeightAndTheLoad() => Ranks.Run(2, _ =>
    {
        RunResult result = Solve(OnUnitShape("elasticity", 2, 8)
            .Set("parameters.mu", 1).Set("parameters.lambda", 1).Set("parameters.omega", 1000).Set("parameters.f", [0, "-0.1*x"])
            .Set("boundaries.bottom.u", [0, 0]).Set("boundaries.top.flux", [0.01, -0.02]));
        AssertClose([-0.01, 0.07], result.Fluxes["bottom"], 1e-5);
    });

    // u'' = max(u, 0) has the solution x - a below x = a, and sinh(x - a) above.
    [Fact]
    public void TheActiveSetIsWhereUIsPositive() => Ranks.Run(3, _ =>
    {
        const double Front = 0.37;
        RunResult result = Solve(OnUnitShape("relu", 2, 16)
            .Set("boundaries.left.u", -Front).Set("boundaries.right.u", Math.Sinh(1 - Front)).Set("probes.active", [0.8, 0.4]));
        Assert.Equal(1 - Front, result.Levels[0].Quantities["active_set"], 0.01);
        Assert.Equal(Math.Sinh(0.8 - Front), result.Probes["active"][0], 1e-5);
        Assert.Equal(-1, result.Fluxes["left"][0], 1e-4);
        Assert.Equal(Math.Cosh(1 - Front), result.Fluxes["right"][0], 1e-4);
    });

    // Free ice in a uniform current keeps a uniform u, with drag |u| u + beta (u - u_old) = 0 in each step.
    [Fact]
    public void FreeIceCatchesUpWithTheCurrent()
    {
        Ranks.Run(2, (_, path) => Solve(
            OnUnitShape("sea-ice", 2, 2)
                .Set("parameters.beta", "2/dt").Set("parameters.eta", 1).Set("parameters.drag", 3)
                .Set("parameters.v_o", [0.6, 0.8]).Set("initial.u", "v_o").Set("time.end", 1).Set("time.step", 0.25),
            path), folder.Path);

        ReadState[] states = ReadState.AllOf(folder.PathOf("solution.pvd"));
        Assert.Equal(5, states.Length);
        double lag = 1;
        foreach (ReadState state in states)
        {
            Assert.NotEmpty(state.Vtk["ice_velocity"]);
            Assert.All(state.Vtk["ice_velocity"].Chunk(3), ice => AssertClose([0.6 * (1 - lag), 0.8 * (1 - lag), 0], ice, 1e-7));
            lag = (Math.Sqrt(64 + 96 * lag) - 8) / 6;
        }
    }

    // The lateral stretch, the force on the undeformed face, and the Cauchy stress that plane strain leaves out of the plane.
    private static (double Lateral, double Force, double OutOfPlane) Uniaxial(int dimension)
    {
        double strain = (Stretch * Stretch - 1) / 2;
        double stress = dimension == 3 ? Young * strain : Young * strain / (1 - Poisson * Poisson);
        double lateral = Math.Sqrt(1 - 2 * strain * (dimension == 3 ? Poisson : Poisson / (1 - Poisson)));
        return (lateral, Stretch * stress, dimension == 3 ? 0 : Poisson * stress / (Stretch * lateral));
    }

    private Dictionary<string, double[]> Fields() => Assert.Single(ReadState.AllOf(folder.PathOf("solution.pvd"))).Vtk;
}
