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
        foreach (var (name, value) in level.Quantities.Where(quantity => !level.Requested.ContainsKey(quantity.Key)))
            figures.Add((name, value));
        return figures;
    }

    public static List<(string Name, double? Value)> Of(FieldResult field) =>
        [("estimator", field.Estimator), ("relative_estimator", field.RelativeEstimator), ("error", field.Error)];

    /// <summary>The level with these figures. Those that it has no property for are its quantities.</summary>
    public static LevelResult Parse(Dictionary<string, double> figures)
    {
        double? Optional(string name) => figures.Remove(name, out double value) ? value : null;
        double Required(string name) => Optional(name) ?? throw new FormatException($"A level has no '{name}'.");
        return new LevelResult
        {
            Time = Optional("time"),
            Cells = (long)Required("cells"),
            Dofs = (long)Required("dofs"),
            Estimator = Required("estimator"),
            RelativeEstimator = Required("relative_estimator"),
            Oscillation = Required("oscillation"),
            EstimatorRate = Optional("estimator_rate"),
            Error = Optional("error"),
            Effectivity = Optional("effectivity"),
            ErrorU = Optional("error_u"),
            ErrorRate = Optional("error_rate"),
            NewtonIterations = (int)Required("newton_iterations"),
            LinearIterations = (int)Required("linear_iterations"),
            Imbalance = Required("imbalance"),
            Quantities = figures,
        };
    }
}
