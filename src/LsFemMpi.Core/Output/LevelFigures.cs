namespace LsFemMpi.Output;

/// <summary>The single numbers of a level, under the names that result.json and history.csv give them.</summary>
internal static class LevelFigures
{
    /// <summary>A figure that the level does not have is null.</summary>
    public static List<(string Name, double? Value)> Of(LevelResult level)
    {
        List<(string, double?)> figures =
        [
            ("time", level.Time),
            ("cells", level.Cells),
            ("dofs", level.Dofs),
            ("estimator", level.Estimator),
            ("relative_estimator", level.RelativeEstimator),
            ("oscillation", level.Oscillation),
            ("estimator_rate", level.EstimatorRate),
            ("error", level.Error),
            ("error_u", level.ErrorU),
            ("error_rate", level.ErrorRate),
            ("effectivity", level.Effectivity),
            ("newton_iterations", level.NewtonIterations),
            ("linear_iterations", level.LinearIterations),
            ("imbalance", level.Imbalance),
        ];
        foreach (var (name, value) in level.Quantities)
            figures.Add((name, value));
        return figures;
    }
}
