using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;
using LsFemMpi.Systems;

namespace LsFemMpi.Solvers;

/// <summary>Finds a start for equations that are singular or not finite at u = 0, as the p-Laplacian and radiation are.</summary>
internal static class FirstGuess
{
    private const int LargestExponent = 120;
    private const int Stride = 4;

    /// <summary>Collective. Replaces a guess of zero, if Gauss-Newton cannot start from it.</summary>
    public static void Improve(Space space, Forms forms, SampleState sample, Phases phases, double[] guess)
    {
        Model model = forms.Model;
        bool hasValues = model.Conditions.SelectMany(condition => condition.Constraints)
            .Any(constraint => constraint.Value is not null);
        if (!IsDegenerate(model, sample, hasValues, 0))
            return;

        var domain = new Domain(space, forms);
        double level;
        if (hasValues)
        {
            using var problem = new AuxiliaryProblem(domain, holdsAtRobin: false, phases);
            problem.Extension(sample.Moment).CopyTo(guess, 0);
            AuxiliaryProblem.Norms norms = problem.Measure(guess);
            if (norms.Gradient * model.Scales.SquaredReach > 1e-8 * norms.U)
                return;
            level = Math.Sqrt(norms.U / norms.Volume);
        }
        else
        {
            level = BestConstant(domain, sample.Moment, guess);
        }

        if (!IsDegenerate(model, sample, hasValues, level))
            return;
        using var held = new AuxiliaryProblem(domain, holdsAtRobin: true, phases);
        if (held.IsHeld)
            Vectors.Add(guess, 1, held.LowestMode());
    }

    private static bool IsDegenerate(Model model, SampleState sample, bool hasValues, double u)
    {
        Symbols symbols = model.Symbols;
        double Size(IEnumerable<Node> expressions) => sample.Evaluate(symbols, [.. expressions], u).Sum(Math.Abs);
        double Anchoring(IEnumerable<Residual> residuals) =>
            Size(symbols.Current.U.SelectMany((_, component) => Uniqueness.Anchors(symbols, residuals, component)));
        double anchoring = model.Conditions.Sum(condition => Anchoring(condition.Residuals));
        foreach (Material material in model.Materials)
        {
            (double stiffness, double reaction) = (Size([material.Weighting.OfGradient]), Anchoring(material.Residuals));
            double residuals = Size(material.Residuals.SelectMany(residual => residual.Entries));
            if (!double.IsFinite(stiffness + reaction + residuals) || stiffness + reaction == 0)
                return true;
            anchoring += reaction;
        }

        return !double.IsFinite(anchoring) || (anchoring == 0 && !hasValues);
    }

    // The largest constant that does not double F: there the terms in u have grown to the size of the loads.
    private static double BestConstant(Domain domain, Moment moment, double[] guess)
    {
        Space space = domain.Space;
        var boundary = domain.Constrain();
        foreach ((int unknown, double value) in boundary.Fixed.Zip(boundary.Evaluate(moment, space.NewVector())))
            guess[unknown] = value;
        double ValueAt(double exponent)
        {
            guess.AsSpan(0, space.Vertices.OwnedCount * space.Components).Fill(double.Exp2(exponent));
            space.UpdateGhosts(guess);
            return Estimate.Of(domain, [guess, null, null], moment, 2 * space.Element.Order).Functional;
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
