using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Models;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;

namespace LsFemMpi.Solvers;

/// <summary>Finds a start for equations that are singular or not finite at u = 0, as the p-Laplacian and radiation are.</summary>
internal static class FirstGuess
{
    private const int LargestExponent = 120;
    private const int Stride = 4;

    /// <summary>Collective. Replaces each guess of zero from which Gauss-Newton cannot start.</summary>
    public static void Improve(Domain domain, SampleState sample, Phases phases, double[] guess)
    {
        Model model = domain.Model;
        foreach (Unknown given in model.Unknowns.Where(model.HasInitial))
            sample = sample.With(
                given.Value, sample.Evaluate(model.Symbols, [model.Materials[0].Initial[given.Index][0].Expression])[0]);

        // Boundary values say more than a search, which may need the other fields.
        List<Unknown> constant = [];
        foreach (Unknown unknown in model.Unknowns.OrderBy(unknown => !HasValues(model, unknown)))
        {
            bool floats = !HasValues(model, unknown) && model.FreeMotions.Any(motion => motion.Unknown == unknown.Index);
            if (model.HasInitial(unknown) || floats || !IsDegenerate(model, unknown, sample))
                continue;
            (double level, bool isConstant) = HasValues(model, unknown)
                ? Extend(domain, unknown, sample.Time, phases, guess)
                : (BestConstant(domain, unknown, sample.Time, guess), true);
            sample = sample.With(unknown.Value, level);
            if (isConstant)
                constant.Add(unknown);
        }

        foreach (Unknown unknown in constant.Where(unknown => IsDegenerate(model, unknown, sample)))
        {
            using var held = new AuxiliaryProblem(domain, unknown, holdsAtRobin: true, phases);
            if (held.IsHeld)
                Vectors.Add(guess, 1, held.LowestMode());
        }
    }

    private static bool HasValues(Model model, Unknown unknown) =>
        model.Conditions.SelectMany(condition => condition.Constraints).Any(constraint => constraint.Field == unknown.Value);

    private static (double Level, bool IsConstant) Extend(
        Domain domain, Unknown unknown, TimeLevel time, Phases phases, double[] guess)
    {
        using var problem = new AuxiliaryProblem(domain, unknown, holdsAtRobin: false, phases);
        double[] extension = problem.Extension(time);
        Vectors.Add(guess, 1, extension);
        AuxiliaryProblem.Norms norms = problem.Measure(extension);
        bool varies = norms.Gradient * domain.Model.Scales[unknown.Index].FriedrichsSquared > 1e-8 * norms.U;
        return (Math.Sqrt(norms.U / norms.Volume), !varies);
    }

    private static bool IsDegenerate(Model model, Unknown unknown, SampleState sample)
    {
        Symbols symbols = model.Symbols;
        double Size(IEnumerable<Node> expressions) => sample.Evaluate(symbols, [.. expressions]).Sum(Math.Abs);
        double Anchoring(IEnumerable<Residual> residuals) => Size(symbols.Current[unknown.Value].Values.SelectMany(variable =>
            Reaction.Rates(symbols, residuals.Where(residual => residual.Unknown == unknown), variable)));

        double anchoring = model.Conditions.Sum(condition => Anchoring(condition.Residuals));
        foreach (Material material in model.Materials)
        {
            (double stiffness, double reaction) =
                (Size([material.Weightings[unknown.Index].OfGradient]), Anchoring(material.Residuals));
            double residuals = Size(material.Residuals.SelectMany(residual => residual.Entries));
            if (!double.IsFinite(stiffness + reaction + residuals) || stiffness + reaction == 0)
                return true;
            anchoring += reaction;
        }

        return !double.IsFinite(anchoring) || (anchoring == 0 && !HasValues(model, unknown));
    }

    // The largest constant that does not double the unknown's F: there the terms in it have grown to the size of the loads.
    private static double BestConstant(Domain domain, Unknown unknown, TimeLevel time, double[] guess)
    {
        Space space = domain.Space;
        EssentialBoundary boundary = domain.Constrain([unknown], unknown.Fields);
        foreach ((int dof, double value) in boundary.Fixed.Zip(boundary.Evaluate(time, space.NewVector())))
            guess[dof] = value;
        var state = new State(guess, time) { Weights = domain.Model.WeightsForAlone(unknown) };
        double ValueAt(double exponent)
        {
            guess.AsSpan(space[unknown.Value].LowestOrder).Fill(double.Exp2(exponent));
            space.UpdateGhosts(guess);
            return Estimator.Of(domain, state, 2 * space.Order).Unknowns[unknown.Index].Functional;
        }

        var tried = new List<(double Exponent, double Value)>();
        void Try(double exponent) =>
            tried.Add((exponent, ValueAt(exponent) is var value && value >= 0 ? value : double.MaxValue));
        for (int exponent = -LargestExponent; exponent <= LargestExponent; exponent += Stride)
            Try(exponent);

        // Both searches go on to many digits, since the grid of exponents falls elsewhere in other units.
        for (double step = Stride / 2.0; step > 1e-5; step /= 2)
        {
            double lowest = tried.MinBy(trial => trial.Value).Exponent;
            Try(lowest - step);
            Try(lowest + step);
        }

        double limit = 2 * tried.Min(trial => trial.Value);
        double best = double.IsFinite(limit) ? tried.Where(trial => trial.Value <= limit).Max(trial => trial.Exponent) : 0;
        for (double step = Stride / 2.0; step > 1e-9; step /= 2)
            best += ValueAt(best + step) <= limit && double.IsFinite(limit) ? step : 0;
        ValueAt(best);
        return double.Exp2(best);
    }
}
