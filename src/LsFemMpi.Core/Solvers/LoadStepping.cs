using LsFemMpi.Spaces;

namespace LsFemMpi.Solvers;

/// <summary>Reaches a solution that damped Gauss-Newton cannot, by applying the load and the boundary values in steps.</summary>
/// <remarks>The load is what the start leaves of the residual: at the fraction s, R(v) - (1 - s) R(start) is minimised.</remarks>
internal static class LoadStepping
{
    private const double FirstIncrement = 0.25;
    private const double SmallestIncrement = 1e-4;
    private const double PartTolerance = 0.3;
    private const int StepsForAPart = 12;

    // All parts together may take twice the steps of one solve. Where those are few, they have as many parts and up to this.
    private const int Budget = 400;

    /// <summary>Collective. Minimises from an iterate, at which <paramref name="newton"/> is linearised.</summary>
    /// <exception cref="SolverException">It did not converge.</exception>
    public static void Minimize(GaussNewton newton, State state, double[] target, SolverSettings settings, Action<string> note)
    {
        double[] iterate = state.Current;
        double[] start = [.. iterate];
        try
        {
            newton.Minimize(state, target, settings.Tolerance, newton.MostSteps(settings));
            return;
        }
        catch (SolverException failure) when (!newton.IsLinear)
        {
            note($"At the full load {failure.Message}; applying the load and the boundary values in steps.");
        }

        int[] fixedDofs = newton.Problem.Boundary.Fixed;
        double[] reached = [.. start];
        (double load, double increment) = (0, FirstIncrement);
        long twice = 2L * settings.MaxNewtonSteps, lastStep = newton.Steps + Math.Max(twice, Math.Min(twice * twice, Budget));
        while (load < 1)
        {
            if (newton.Steps > lastStep)
                throw new SolverException($"Gauss-Newton did not converge beyond {100 * load:F1} % of the load");
            State part = state with { Other = start, Load = Math.Min(1, load + increment) };
            double[] values = [.. target.Select((value, i) => value - (1 - part.Load) * (value - start[fixedDofs[i]]))];
            reached.CopyTo(iterate, 0);
            int before = newton.Steps;
            try
            {
                newton.Linearize(part);
                newton.Minimize(part, values, PartTolerance, Math.Min(StepsForAPart, settings.MaxNewtonSteps));
                iterate.CopyTo(reached, 0);
                (load, increment) = (part.Load, newton.Steps - before <= StepsForAPart / 2 ? 2 * increment : increment);
            }
            catch (SolverException failure)
            {
                increment = (part.Load - load) / 4;
                if (increment < SmallestIncrement)
                {
                    throw new SolverException($"{failure.Message}, beyond {100 * load:F1} % of the load")
                    {
                        IsIndefinite = failure.IsIndefinite,
                    };
                }
            }
        }

        newton.Minimize(state, target, settings.Tolerance, newton.MostSteps(settings));
    }
}
