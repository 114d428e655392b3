using LsFemMpi.Adaptivity;
using LsFemMpi.Output;
using LsFemMpi.Parallel;
using LsFemMpi.Problems;

namespace LsFemMpi;

/// <summary>Solves problems.</summary>
public static class Simulation
{
    /// <summary>Collective. Solves a problem, which all ranks give alike. Only rank 0 reads its mesh.</summary>
    /// <param name="problem">What to solve. It may be changed and run again afterwards.</param>
    /// <param name="ranks">The ranks that take part, such as <see cref="ParallelRuntime.World"/>.</param>
    /// <param name="options">Where results go, and who hears of progress.</param>
    /// <returns>The outcome, also when a solver failed: see <see cref="RunResult.Status"/>.</returns>
    /// <exception cref="InputException">On all ranks: the problem has a mistake, or the output cannot be written.</exception>
    public static Solution Run(Problem problem, MPI.Intracommunicator ranks, RunOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(ranks);
        options ??= new RunOptions();
        var communicator = new Communicator(ranks);
        RunFiles? files = null;
        StudyRun? run = null;
        try
        {
            ResolvedProblem resolved = communicator.Together(problem.Draft.Resolve);
            if (options.OutputFolder is { } folder)
                files = new RunFiles(communicator, folder, resolved, ProvenanceOf(options));
            var observer = new Observer(options, files, resolved.Warnings);
            foreach (string warning in resolved.Warnings)
                observer.Warn(warning);
            Phases phases = options.Phases ?? new();
            run = new StudyRun(resolved.Study, communicator, observer, phases);
            RunResult result = observer.Complete(run.Run());
            using (phases.Enter("output"))
                result = files?.Finish(result, run.Last is { } last ? last.Sample : null) ?? result;
            return new Solution(result, run, communicator);
        }
        catch (InputException mistake)
        {
            // Any other exception may be this rank's alone, and freeing collectively would then wait for ever.
            files?.Abandon(mistake.Message);
            run?.Dispose();
            communicator.Dispose();
            throw;
        }
    }

    private static Provenance ProvenanceOf(RunOptions options) => new(
        [
            new("lsfemmpi", Provenance.ProgramVersion),
            new("dotnet", Environment.Version.ToString()),
            new("mpi", ParallelRuntime.MpiVersion),
            new("petsc", Petsc.Net.Petsc.Version),
        ],
        $"{Environment.GetEnvironmentVariable("PETSC_OPTIONS")} {string.Join(' ', options.PetscOptions)}".Trim());

    private sealed class Observer(RunOptions options, RunFiles? files, IReadOnlyList<string> warningsOfKeys) : IRunObserver
    {
        public void Warn(string message) => options.OnWarning?.Invoke(message);

        public void Note(string message) => options.OnNote?.Invoke(message);

        public void LevelFinished(RunResult soFar, ILevelView level)
        {
            files?.LevelFinished(Complete(soFar), level.Sample);
            options.OnLevel?.Invoke(soFar.Levels[^1]);
        }

        public void StepFinished(RunResult soFar, ILevelView level) =>
            files?.StepFinished(Complete(soFar), level.Time ?? 0, level.Sample);

        public RunResult Complete(RunResult result) => result with { Warnings = [.. warningsOfKeys, .. result.Warnings] };
    }
}
