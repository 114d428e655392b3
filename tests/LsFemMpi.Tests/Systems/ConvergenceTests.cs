using static LsFemMpi.Tests.Support.Solving;

namespace LsFemMpi.Tests.Systems;

public class ConvergenceTests
{
    [Theory]
    [InlineData("heat", 3)]
    [InlineData("relu", 2)]
    [InlineData("elasticity", 1)]
    [InlineData("sea-ice", 2)]
    [InlineData("custom", 1)]
    public void ErrorAndEstimatorFallAtTheRateOfTheOrder(string name, int ranks) => Ranks.Run(ranks, (_, system) =>
    {
        for (int dimension = 2; dimension <= 3; dimension++)
        {
            for (int order = 1; order <= 3; order++)
            {
                int divisions = dimension == 2 ? 4 : order == 1 ? 3 : 2;
                LevelResult coarse = Solve(Manufactured(system, dimension, divisions).Set("order", order)).Levels[0];
                LevelResult fine = Solve(Manufactured(system, dimension, 2 * divisions).Set("order", order)).Levels[0];
                double[] rates =
                [
                    Math.Log2(coarse.Error!.Value / fine.Error!.Value),
                    Math.Log2(coarse.ErrorU!.Value / fine.ErrorU!.Value),
                    Math.Log2(coarse.Estimator / fine.Estimator),
                ];
                Assert.True(
                    Array.TrueForAll(rates, rate => rate > order - 0.25 && rate < order + 0.5),
                    $"{dimension}D, order {order}: the rates are {string.Join(", ", rates)}.");
            }
        }
    }, name);

    // Values on all sides but one, which has the exact flux.
    private static Problem Manufactured(string system, int dimension, int divisions)
    {
        string z = dimension == 3 ? "z" : "0";
        string[] waves = [$"sin(x + 0.7*y - 0.5*{z} - 0.6)", $"cos(0.6*x - y + 0.8*{z} + 0.5)", $"exp(0.5*x + 0.4*y - 0.7*{z})"];
        string[] Vector(double size) => Array.ConvertAll(waves[..dimension], wave => $"{size}*{wave}");
        Problem problem = OnUnitShape(system, dimension, divisions)
            .Set("exact.manufactured", true).Set("boundaries.all.u", "exact").Set("boundaries.right.flux", "exact")
            .Set("solver.tolerance", 0.01);
        return system switch
        {
            "heat" => problem.Set("exact.u", waves[0]).Set("parameters.kappa", "1 + u^2/4"),
            "relu" => problem.Set("exact.u", waves[0]),
            "elasticity" => problem.Set("exact.u", Vector(0.05))
                .Set("parameters.young", 2.5).Set("parameters.poisson", 0.25).Set("parameters.omega", 1),
            "sea-ice" => problem.Set("exact.u", Vector(1)).Set("parameters.v_o", Vector(0.3))
                .Set("parameters.beta", 2).Set("parameters.eta", 1).Set("parameters.drag", 1),
            _ => problem.Set("exact.u", waves[0]).Set("weights", ["1 + x", 2])
                .Set("equations", ["div(sigma) + sinh(u) = 0", "sigma = u*position/2 - (1 + inner(grad(u), grad(u))/8)*grad(u)"]),
        };
    }
}
