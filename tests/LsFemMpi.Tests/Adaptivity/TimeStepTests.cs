using LsFemMpi.Tests.Output;
using static LsFemMpi.Tests.Support.Solving;

namespace LsFemMpi.Tests.Adaptivity;

public class TimeStepTests
{
    // The solutions are in the space at every time, so nearly all of the error is that of the time steps.
    [Fact]
    public void TheErrorFallsAtRateOneInTheStep() => Ranks.Run(2, _ =>
    {
        Problem[] problems =
        [
            OnUnitShape("heat", 2, 4).Set("parameters.capacity", 2).Set("exact.u", "exp(-t)*(x^2 + y)"),
            OnUnitShape("heat", 3, 2).Set("parameters.capacity", 2).Set("exact.u", "exp(-t)*(x*z + y)"),
            OnUnitShape("sea-ice", 2, 4).Set("exact.u", ["exp(-t)*(1 + x*y)", "cos(t)*x"])
                .Set("parameters.beta", "1/dt").Set("parameters.eta", 1).Set("parameters.drag", 1),
            OnUnitShape("custom", 2, 4).Set("exact.u", "exp(-t)*(x^2 + y)")
                .Set("equations", ["(u - u_old)/dt + u^3 = div(sigma)", "sigma = grad(u)"]),
        ];
        Assert.All(problems, problem =>
        {
            problem.Set("exact.manufactured", true).Set("boundaries.all.u", "exact")
                .Set("time.end", 1).Set("solver.tolerance", 0.01);
            double ErrorWith(double step) => Solve(problem.Set("time.step", step)).Levels[^1].ErrorU!.Value;
            Assert.InRange(Math.Log2(ErrorWith(0.1) / ErrorWith(0.05)), 0.9, 1.1);
        });
    });

    // Implicit Euler divides the mode sin(pi x) by 1 + pi^2 dt. The first mesh is far too coarse for it, and a
    // source that is zero at the probe makes the second step refine again.
    [Theory]
    [InlineData("adaptive", 3)]
    [InlineData("inexact-newton", 2)]
    public void RefinementResolvesTheInitialStateAndCarriesTheOldOne(string name, int ranks) => Ranks.Run(ranks, (_, mode) =>
    {
        const double Tolerance = 3e-3;
        RunResult result = Solve(OnUnitShape("heat", 2, 1)
            .Set("parameters.capacity", 1).Set("parameters.f", "if(t > 0.15, 20*sin(4*pi*x), 0)").Set("initial.u", "sin(pi*x)")
            .Set("boundaries.left.u", 0).Set("boundaries.right.u", 0).Set("time.end", 0.2).Set("time.step", 0.1).Set("order", 3)
            .Set("refinement.mode", mode).Set("refinement.tolerance", Tolerance).Set("probes.node", [0.25, 0.3]));
        LevelResult[] ends = [.. result.Levels.GroupBy(level => level.Time).Select(step => step.Last())];
        Assert.All(ends, level => Assert.InRange(level.Estimator, 0, Tolerance));
        Assert.True(ends[1].Dofs > ends[0].Dofs);
        double decay = 1 + 0.1 * Math.PI * Math.PI;
        for (int step = 1; step <= 2; step++)
            Assert.Equal(Math.Sqrt(0.5) / Math.Pow(decay, step), result.TimeSteps[step].Probes["node"][0], 1e-4);
    }, name);

    // u = t x + x^3 / 6 is linear in t, which implicit Euler follows exactly, also over a shorter last step.
    [Fact]
    public void ProbesFluxesAndFieldsAreKeptForEveryTime()
    {
        using var folder = new TemporaryFolder();
        Ranks.Run(3, (_, path) =>
        {
            RunResult result = Solve(
                OnUnitShape("heat", 2, 2).Set("order", 3).Set("parameters.capacity", 1).Set("initial.u", "x^3/6")
                    .Set("boundaries.left.flux", "t").Set("boundaries.right.u", "t + 1/6")
                    .Set("time.end", 1).Set("time.step", 0.4).Set("probes.inside", [0.6, 0.3]),
                path);
            AssertClose([0, 0.4, 0.8, 1], [.. result.TimeSteps.Select(step => step.Time)], 1e-15);
            Assert.All(result.TimeSteps, step => Assert.Equal(0.6 * step.Time + 0.036, step.Probes["inside"][0], 1e-8));
            Assert.All(result.TimeSteps.Skip(1), step => Assert.Equal(-step.Time - 0.5, step.Fluxes["right"][0], 1e-8));
        }, folder.Path);

        ReadState[] states = ReadState.AllOf(folder.PathOf("solution.pvd"), [0.6, 0.3]);
        AssertClose([0, 0.4, 0.8, 1], [.. states.Select(state => state.Time)], 1e-15);
        Assert.All(states, state => Assert.Equal(0.6 * state.Time + 0.036, state.Vtk["probes"][0], 1e-8));
    }

    // The solution x is in the space, so no weight changes it.
    [Fact]
    public void AWeightAloneMayUseTheStepBefore() => Ranks.Run(1, _ => AssertClose(
        [0.25],
        Solve(OnUnitShape("heat", 2, 2).Set("parameters.omega", "1 + u_old^2").Set("boundaries.all.u", "x")
            .Set("time.end", 2).Set("time.step", 1).Set("probes.inside", [0.25, 0.5])).Probes["inside"],
        1e-6));
}
