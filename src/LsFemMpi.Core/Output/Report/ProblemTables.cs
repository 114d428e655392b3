using System.Globalization;
using LsFemMpi.Formulas;
using LsFemMpi.Problems;
using LsFemMpi.Systems;

namespace LsFemMpi.Output.Report;

/// <summary>A problem as rows of two texts.</summary>
internal static class ProblemTables
{
    /// <summary>Each equation with its weight, then the terms and the defaults that the equations use.</summary>
    public static List<string[]> Equations(ResolvedProblem problem)
    {
        Physics physics = problem.Study.Physics;
        List<string[]> rows = [];
        if (physics.Custom is { } custom)
        {
            for (int i = 0; i < custom.Equations.Count; i++)
                rows.Add([custom.Equations[i].Text, $"weight {(custom.Weights is null ? "1" : Text(custom.Weights[i]))}"]);
            return rows;
        }

        HashSet<string> given = [.. physics.Parameters.Keys];
        foreach (RegionEntry region in physics.Regions)
            given.UnionWith(region.Parameters.Keys);
        var system = SystemDefinition.Of(physics, new SystemContext(given, problem.Study.Time is not null));
        foreach (Equation equation in system.Equations)
            rows.Add([equation.Text, $"weight {equation.Weight ?? "automatic"}{(equation.InTheMean ? ", in the mean" : "")}"]);

        // The rows that this adds are searched in their turn.
        var terms = new Dictionary<string, string>(system.Terms);
        for (int row = 0; row < rows.Count; row++)
        {
            foreach (string word in string.Join(' ', rows[row]).Split(" +-*/^()[],=<>".ToCharArray()))
            {
                if (terms.Remove(word, out string? term))
                    rows.Add([$"{word} = {term}", ""]);
            }
        }

        foreach (Parameter parameter in system.Parameters)
        {
            if (parameter.Default is { } value && !physics.Parameters.ContainsKey(parameter.Name))
                rows.Add([$"{parameter.Name} = {value}", "by default"]);
        }

        return rows;
    }

    /// <summary>Each key with its value.</summary>
    public static List<string[]> Settings(ResolvedProblem problem)
    {
        List<string[]> rows = [];
        foreach (Setting setting in problem.Settings)
        {
            if (!setting.IsTable)
                rows.Add([DottedKey.Join(setting.Path), Text(setting.Value)]);
        }

        return rows;
    }

    private static string Text(Value value) => value.Content switch
    {
        string text => $"\"{text}\"",
        Value[] items => $"[{string.Join(", ", Array.ConvertAll(items, Text))}]",
        _ => value.ToString(),
    };

    private static string Text(Formula weight) =>
        weight is NumberFormula number ? number.Value.ToString(CultureInfo.InvariantCulture) : ((TextFormula)weight).Text;
}
