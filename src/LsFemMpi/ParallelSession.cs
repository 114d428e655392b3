using LsFemMpi.Cli.Reporting;
using LsFemMpi.Parallel;

namespace LsFemMpi.Cli;

/// <summary>Runs a command on all ranks, and makes any failure end them all with one message.</summary>
internal static class ParallelSession
{
    private static readonly TimeSpan WaitForAbort = TimeSpan.FromSeconds(20);

    /// <summary>Collective. Starts MPI and PETSc, and returns the exit code of <paramref name="command"/>.</summary>
    public static int Run(string[] petscOptions, bool verbose, Func<ParallelRuntime, Communicator, int> command)
    {
        HugePages.Request();
        using var runtime = ParallelRuntime.Start(petscOptions);
        using var world = new Communicator(runtime.World);
        Guid session = world.BroadcastValue(Guid.NewGuid());
        int exitCode;
        try
        {
            exitCode = command(runtime, world);
        }
        catch (InputException mistake)
        {
            if (world.IsRoot)
                Messages.Error(mistake.Message);
            exitCode = ExitCode.BadInput;
        }
        catch (Exception crash) when (Abort(world, session, crash, verbose))
        {
            throw;
        }

        // The launcher kills all ranks when one ends with an error, so rank 0 must have had its say.
        world.Barrier();
        return exitCode;
    }

    // As a filter, this runs before the stack unwinds: freeing collective objects on the way would wait for the other ranks.
    private static bool Abort(Communicator world, Guid session, Exception crash, bool verbose)
    {
        // Several ranks may crash alike. Of those on one node, the one that makes this file speaks.
        string path = Path.Combine(Path.GetTempPath(), $"lsfemmpi-crash-{session:N}.txt");
        string details = $"The details are in {path} on {Environment.MachineName}.";
        try
        {
            using var file = new StreamWriter(new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite));
            file.WriteLine(crash);
        }
        catch (Exception error) when (Output.WriteFailure.CauseOf(error) is not null)
        {
            if (world.Size > 1 && File.Exists(path))
                Thread.Sleep(WaitForAbort);
            verbose = true;
        }

        string cause = IsOutOfMemory(crash)
            ? "ran out of memory. Take a coarser mesh, lower refinement.max_dofs, or use more nodes."
            : $"met a fault in LsFemMpi itself: {crash.Message.TrimEnd('.')}. Please report it with the problem file.";
        Messages.Error($"rank {world.Rank} {cause} {(verbose ? $"\n{crash}" : details)}");
        if (world.Size == 1)
            Environment.Exit(ExitCode.Crashed);
        world.Abort(ExitCode.Crashed);
        return false;
    }

    // .NET wraps what a type's initialiser throws, and PETSc reports a failed allocation as any other error.
    private static bool IsOutOfMemory(Exception crash) =>
        crash.GetBaseException() is OutOfMemoryException || crash.Message.Contains("Memory requested", StringComparison.Ordinal);
}
