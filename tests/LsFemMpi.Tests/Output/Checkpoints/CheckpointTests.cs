using System.Xml.Linq;
using LsFemMpi.Output.Checkpoints;
using LsFemMpi.Parallel;
using LsFemMpi.TimeStepping;

namespace LsFemMpi.Tests.Output.Checkpoints;

public sealed class CheckpointTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void TheChecksumIsCrc32C() => Assert.Equal(0xE3069283, Checksum.Of("123456789"u8));

    [Fact]
    public void StepsGoOnFromAShortLastStepToTheNextMultiple()
    {
        var time = new TimeSettings(default, End: 0.3, Step: 0.1);
        Assert.Equal((0.1, 0.1), (time.After(0)!.Value.Time, time.After(0)!.Value.Step));
        Assert.Equal(0.2, time.After(0.125)!.Value.Time);
        Assert.Equal(0.075, time.After(0.125)!.Value.Step, 1e-15);
        Assert.Equal(0.3, time.After(0.2)!.Value.Time);
        Assert.Null(time.After(0.3));
        Assert.Equal(0.4, (time with { End = 1 }).After(0.3)!.Value.Time);
    }

    [Fact]
    public void ARunStoppedAfterEveryLevelEndsAtTheSameAnswerOnChangingRanks() => Ranks.Run(3, (world, path) =>
    {
        Problem[] problems =
        [
            Small("cook"),
            Small("heat-lshape").Set("refinement.mode", "inexact-newton"),
            Small("heat-lshape").Set("exact.overkill", true).Set("order", 1).Set("refinement.levels", 3),
            Small("heat-cube")
                .Set("mesh.divisions", 1).Set("refinement.mode", "uniform").Set("refinement.levels", 3).Set("order", 1),
            Transient(end: 0.35),
            Cases.WithoutOmega("heat-inclusion").Set("refinement.levels", 3).Set("solver.tolerance", 1e-6),
        ];
        foreach ((int index, Problem problem) in problems.Index())
        {
            (string whole, string broken) = (Path.Combine(path, $"whole-{index}"), Path.Combine(path, $"broken-{index}"));
            RunResult expected = Run(problem, new RunOptions { OutputFolder = whole });
            int runs = 0;
            do
                RunOneLevel(world, problem, broken, ranks: 1 + (index + 2 * runs++) % 3);
            while (Answers.In(broken).Status == RunStatus.Interrupted);
            Assert.True(runs >= 3);
            Answers.AssertSame(expected, Answers.In(broken));
            Assert.Equal(XDocument.Load($"{whole}/solution.pvd").ToString(), XDocument.Load($"{broken}/solution.pvd").ToString());
        }
    }, folder.Path);

    // At the default tolerance, whatever the solver failed to carry over would change its steps.
    [Fact]
    public void OnTheSameRanksAResumedRunTakesTheSameSteps() => Ranks.Run(1, (world, path) =>
    {
        Problem problem = Problem.Example("bracket").Set("order", 1).Set("refinement.levels", 3).Set("solver.linear", "amg");
        RunResult expected = Run(problem, new RunOptions());

        // The fourth run only balances the reactions.
        for (int run = 0; run < 4; run++)
            RunOneLevel(world, problem, path, ranks: 1);
        Answers.AssertSame(expected, Answers.In(path));
        Assert.Equal(
            expected.Levels.Select(row => row.LinearIterations), Answers.In(path).Levels.Select(row => row.LinearIterations));
    }, folder.Path);

    [Fact]
    public void ASolidKeepsItsEnergyWhenItsTimeStepsGoOnInTheInexactMode() => Ranks.Run(1, (_, path) =>
    {
        static Problem Until(double end) => Small("cook").Set("refinement.levels", 2).Set("time.step", 1).Set("time.end", end);
        RunResult first = Run(Until(1), new RunOptions { OutputFolder = path });
        RunResult second =
            Run(Until(2).Set("refinement.mode", "inexact-newton"), new RunOptions { OutputFolder = path, Resume = true });
        Assert.Equal([0, 1, 2], second.TimeSteps.Select(step => step.Time));
        Assert.Equal(first.Levels[^1].Estimator, second.Levels[^1].Estimator, 1e-3 * first.Levels[^1].Estimator);
    }, folder.Path);

    [Fact]
    public void NewLimitsTakeAFinishedRunFurtherAndItsRowsStay() => Ranks.Run(2, (_, path) =>
    {
        (Problem Shorter, Problem Longer)[] pairs =
            [(Small("heat-lshape").Set("refinement.levels", 2), Small("heat-lshape")),
                (Transient(end: 0.2), Transient(end: 0.4))];
        foreach ((Problem shorter, Problem longer) in pairs)
        {
            Run(shorter, new RunOptions { OutputFolder = path });
            string[] rows = Answers.RowsIn(path);
            Run(shorter, new RunOptions { OutputFolder = path, Resume = true });
            Assert.Equal(rows, Answers.RowsIn(path));
            Answers.AssertSame(Run(longer, new RunOptions()), Run(longer, new RunOptions { OutputFolder = path, Resume = true }));
            Assert.Equal(rows, Answers.RowsIn(path)[..rows.Length]);
        }

        Assert.Contains("time.end", Refusal(Transient(end: 0.2), path));
    }, folder.Path);

    [Fact]
    public void OtherPhysicsAndDamageAreRefusedByNameAndNothingIsLost() => Ranks.Run(2, (world, path) =>
    {
        Problem problem = Small("heat-lshape");
        RunOneLevel(world, problem, path, ranks: 2);
        Assert.Contains("parameters.f was '-0.05' and is now '1'", Refusal(Small("heat-lshape").Set("parameters.f", 1), path));
        Assert.Contains("order was the default", Refusal(Small("heat-lshape").Set("order", 3), path));
        string mesh = Path.Combine(path, "moved.msh"), text = File.ReadAllText($"{Repository.Root}/examples/meshes/lshape.msh");
        world.OnRoot(() => File.WriteAllText(mesh, text.Replace("\n-1 -1 0\n", "\n-1.01 -1 0\n", StringComparison.Ordinal)));
        Assert.Contains("the mesh that mesh.file gives", Refusal(Small("heat-lshape").Set("mesh.file", mesh), path));
        Assert.Contains(
            "--resume", Assert.Throws<InputException>(() => Run(problem, new RunOptions { OutputFolder = path })).Message);

        var random = new Random(6);
        foreach (string file in Directory.GetFiles(Path.Combine(path, "checkpoint")).Order())
        {
            byte[] good = File.ReadAllBytes(file);
            for (int trial = 0; trial < 6; trial++)
            {
                byte[] bad = trial < 2 ? good[..(trial * random.Next(good.Length))] : [.. good];
                if (trial >= 2)
                    bad[random.Next(bad.Length)] ^= (byte)(1 << random.Next(8));
                world.Barrier();
                world.OnRoot(() => File.WriteAllBytes(file, bad));
                Assert.StartsWith(file, Refusal(problem, path));
            }

            world.OnRoot(() => File.WriteAllBytes(file, good));
        }

        world.OnRoot(() => File.WriteAllText(mesh, text.ReplaceLineEndings("\r\n")));
        RunResult resumed =
            Run(Small("heat-lshape").Set("mesh.file", mesh), new RunOptions { OutputFolder = path, Resume = true });
        Answers.AssertSame(Run(problem, new RunOptions()), resumed);
    }, folder.Path);

    [Fact]
    public void AFullDiskLeavesTheLastCheckpointUsable() => Ranks.Run(2, (world, path) =>
    {
        Problem problem = Small("heat-lshape").Set("checkpoint.every", 0);
        RunOneLevel(world, problem, path, ranks: 2);
        string manifest = File.ReadAllText($"{path}/checkpoint/checkpoint.json");
        foreach (string victim in (string[])["piece-0003-0001.bin", "checkpoint.json"])
        {
            void Fill() => world.OnRoot(() => File.CreateSymbolicLink($"{path}/checkpoint/{victim}.tmp", "/dev/full"));
            using var stop = new CancellationTokenSource();
            var options = new RunOptions { OutputFolder = path, Resume = true, Stop = stop.Token, OnNote = _ => Fill() };
            options = options with { OnWarning = FillAgainAndStop };
            Assert.Contains("No space", Assert.Throws<InputException>(() => Run(problem, options)).Message);
            Assert.Equal(manifest, File.ReadAllText($"{path}/checkpoint/checkpoint.json"));
            Assert.Equal(3, Directory.GetFiles($"{path}/checkpoint").Length);

            void FillAgainAndStop(string warning)
            {
                Assert.Contains("the last one stands", warning);
                Fill();
                stop.Cancel();
            }
        }

        Answers.AssertSame(Run(problem, new RunOptions()), Run(problem, new RunOptions { OutputFolder = path, Resume = true }));
    }, folder.Path);

    // Format 1 as an earlier build wrote it, on 2 ranks. If this fails, the format has changed and needs a new number.
    [Fact]
    public void TheCheckpointOfFormatOneStillResumes()
    {
        string fixture = Path.Combine(Repository.Root, "tests", "fixtures", "format-1");
        Directory.CreateDirectory(folder.PathOf("checkpoint"));
        foreach (string file in Directory.GetFiles(fixture, "*", SearchOption.AllDirectories))
            File.Copy(file, folder.PathOf(Path.GetRelativePath(fixture, file)));
        Ranks.Run(3, (world, path) =>
        {
            RunResult stored = Answers.In(path);
            world.Barrier();
            Problem problem = Problem.Load($"{path}/problem.toml").Set("time.end", 0.4);
            RunResult resumed = Run(problem, new RunOptions { OutputFolder = path, Resume = true });
            Assert.Equal(stored.Levels.Select(level => level.Seconds), resumed.Levels.Take(2).Select(level => level.Seconds));

            // The solution lies in the spaces and is linear in time, so only a u_old that was read rightly gives no error.
            Assert.Equal([0.1, 0.2, 0.3, 0.4], resumed.Levels.Select(level => Math.Round(level.Time!.Value, 9)));
            Assert.Equal(1.4 * (0.3 * 0.3 + 0.3 * 0.6), resumed.Probes["inside"][0], 1e-9);
        }, folder.Path);
    }

    // A tight solver tolerance keeps the partition from showing in the answer.
    private static Problem Small(string example) =>
        Problem.Example(example).Set("refinement.max_dofs", 1500).Set("solver.tolerance", 1e-7).Set("solver.linear", "direct");

    private static Problem Transient(double end) => Small("heat-square")
        .Set("mesh.divisions", 3).Set("parameters.capacity", 1).Set("time.step", 0.1).Set("time.end", end)
        .Set("exact.u", "t * exp(x*y) * x*y*(1 - x)*(1 - y)").Set("probes.inside", [0.3, 0.6])
        .Set("refinement.mode", "adaptive").Set("refinement.levels", 2);

    private static RunResult Run(Problem problem, RunOptions options, MPI.Intracommunicator? ranks = null)
    {
        using Solution solution = Simulation.Run(problem, ranks ?? Ranks.Runtime.World, options);
        return solution.Result;
    }

    private static string Refusal(Problem problem, string path) =>
        Assert.Throws<InputException>(() => Run(problem, new RunOptions { OutputFolder = path, Resume = true })).Message;

    // Only the last of the ranks asks to stop.
    private static void RunOneLevel(Communicator world, Problem problem, string path, int ranks)
    {
        int known = File.Exists($"{path}/result.json") ? Answers.In(path).Levels.Count : 0;
        using var some = (MPI.Intracommunicator)Ranks.Runtime.World.Split(world.Rank < ranks ? 0 : 1, world.Rank);
        using var stop = new CancellationTokenSource();
        void Count(LevelResult level)
        {
            if (known-- == 0 && world.Rank == ranks - 1)
                stop.Cancel();
        }

        if (world.Rank < ranks)
            Run(problem, new RunOptions { OutputFolder = path, Resume = true, Stop = stop.Token, OnLevel = Count }, some);
        world.Barrier();
    }
}
