namespace LsFemMpi.Cli.Verification;

/// <summary>Recomputes tables and benchmarks, and prints each row with its verdict.</summary>
internal sealed class Verifier(MPI.Intracommunicator ranks, TextWriter output)
{
    /// <summary>Collective. Whether no row is a miss. A part without rows is left out.</summary>
    public bool Check(IReadOnlyList<Table> tables, IReadOnlyList<Benchmark> cases)
    {
        bool tablesAgree = tables.Count == 0 || CheckPaper(tables);
        if (tables.Count > 0 && cases.Count > 0)
            output.WriteLine();
        bool casesAgree = cases.Count == 0 || CheckNafems(cases);
        return tablesAgree && casesAgree;
    }

    private bool CheckPaper(IEnumerable<Table> tables)
    {
        output.WriteLine($"""
            The tables of Bertrand, Brodbeck, Ricken and Schneider, recomputed. Each entry is error / estimator.
            A row agrees if both figures are within {Table.OnSameMesh:0%} on the paper's own mesh.
            On an adaptive curve, ours are interpolated to the paper's number of unknowns and must be within {Table.OnCurve:0%}.
            Where DOLFINx does not reproduce the paper either, the row is held to the figures of DOLFINx.
            Gauss-Newton steps are shown, and not judged.
            """);
        var rows = new List<Comparison>();
        foreach (Table table in tables)
        {
            output.WriteLine($"\n{table.Title}");
            Print(table.LabelHeading, "ours", "paper", "DOLFINx", "off by", "verdict");
            foreach (Comparison row in table.Recompute(Solve))
            {
                string verdict = !row.Agrees ? "MISS" : row.Independent is null ? "agrees" : "agrees with DOLFINx only";
                Print(row.Label, Entry(row.Ours), Entry(row.Published), Entry(row.Independent),
                    $"{row.Deviation:+0.0%;-0.0%;0.0%}", $"{verdict} ({row.Remark})");
                rows.Add(row);
            }
        }

        int misses = rows.Count(row => !row.Agrees);
        int independent = rows.Count(row => row is { Agrees: true, Independent: not null });
        output.WriteLine($"\nOf {rows.Count} rows, {rows.Count - misses - independent} agree with the paper, "
            + $"{independent} with DOLFINx only, and {misses} miss.");
        return misses == 0;
    }

    private bool CheckNafems(IReadOnlyList<Benchmark> cases)
    {
        output.WriteLine("The NAFEMS benchmarks. A reference is the published target, unless its row names another source.\n");
        PrintCase("case", "quantity", "ours", "reference", "off by", "allowed", "verdict");
        int misses = 0;
        foreach (Benchmark benchmark in cases)
        {
            RunResult result = Solve(Problem.Example(benchmark.Example));
            double? ours = benchmark.ValueIn(result), deviation = ours / benchmark.Reference - 1;
            bool agrees = deviation is { } known && Math.Abs(known) <= benchmark.Allowed;
            string verdict = (agrees ? "agrees" : "MISS")
                + (benchmark.Source is { } source ? $" (reference from {source})" : "")
                + (result.Message is { } message ? $" ({message})" : "");
            PrintCase(benchmark.Example, benchmark.Meaning, ours is null ? "-" : $"{ours:F3}", $"{benchmark.Reference}",
                $"{deviation:+0.00%;-0.00%;0.00%}", $"{benchmark.Allowed:0.0%}", verdict);
            misses += agrees ? 0 : 1;
        }

        output.WriteLine($"\nNAFEMS cases: {cases.Count - misses} of {cases.Count} agree.");
        return misses == 0;

        void PrintCase(string name, string quantity, string ours, string reference, string off, string allowed, string verdict) =>
            output.WriteLine($"{name,-19}  {quantity,-23}  {ours,8}  {reference,9}  {off,7}  {allowed,7}  {verdict}");
    }

    private static string Entry(Figures? figures) => figures is { } known ? $"{known.Error:G3} / {known.Estimator:G3}" : "-";

    private RunResult Solve(Problem problem)
    {
        using Solution solution = Simulation.Run(problem, ranks);
        return solution.Result;
    }

    private void Print(string label, string ours, string published, string independent, string deviation, string verdict) =>
        output.WriteLine($"{label,8}  {ours,-17}  {published,-17}  {independent,-16}  {deviation,7}  {verdict}");
}
