// How does the heat flow through a slab grow as its conductivity 1 + slope * u rises with the temperature?
//
//   dotnet build -c Release samples/Sweep && mpiexec -n 2 samples/Sweep/bin/Release/net10.0/Sweep
using LsFemMpi;

using var runtime = ParallelRuntime.Start();
TextWriter output = runtime.World.Rank == 0 ? Console.Out : TextWriter.Null;

Problem problem = new Problem("slab")
    .Set("system", "heat")
    .Set("mesh.shape", "square")
    .Set("parameters.kappa", "1 + slope*u")
    .Set("boundaries.left.u", 1)
    .Set("boundaries.right.u", 0)
    .Set("refinement.mode", "adaptive")
    .Set("refinement.tolerance", 2e-3);

output.WriteLine("slope,unknowns,heat flow,u at the centre");
foreach (double slope in new[] { 0, 0.5, 1, 2, 4 })
{
    using Solution solution = Simulation.Run(problem.Set("parameters.slope", slope), runtime.World);
    RunResult result = solution.Result;
    if (result.Status != RunStatus.Finished)
    {
        output.WriteLine(result.Message);
        return 1;
    }

    // Evaluate is collective, so every rank calls it.
    double centre = solution.Evaluate(0.5, 0.5)[0];
    output.WriteLine($"{slope},{result.Levels[^1].Dofs},{result.Fluxes["right"][0]:F5},{centre:F5}");
}

return 0;
