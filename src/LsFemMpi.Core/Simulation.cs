using LsFemMpi.Output;
using LsFemMpi.Parallel;
using LsFemMpi.Problems;
using LsFemMpi.Studies;

namespace LsFemMpi;

/// <summary>Solves problems.</summary>
public static class Simulation
{
    /// <summary>Collective. Solves a problem, which all ranks give alike. Only rank 0 reads its mesh.</summary>
    /// <param name="problem">What to solve. It may be changed and run again afterwards.</param>
    /// <param name="ranks">The ranks that take part, such as <see cref="ParallelRuntime.World"/>.</param>
    /// <param name="options">Where results go, and who hears of progress.</param>
    /// <returns>The outcome, also when a solver failed: see <see cref="RunResult.Status"/>.</returns>
    /// <exception cref="InputException">
    /// On all ranks: the problem has a mistake, the output cannot be written, or another run uses its folder.
    /// </exception>
    public static Solution Run(Problem problem, MPI.Intracommunicator ranks, RunOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(ranks);
        options ??= new RunOptions();
        var communicator = new Communicator(ranks) { StopRequest = options.Stop };
        FolderLock? held = null;
        try
        {
            ResolvedProblem resolved = communicator.Together(() => problem.Draft.Resolve(communicator));
            if (options.OutputFolder is { } folder)
                communicator.OnRoot(() => held = new FolderLock(folder));
            Solution solution = Solve(resolved, communicator, options);

            // Any rank may go on to another run in this folder.
            communicator.OnRoot(() => held?.Dispose());
            return solution;
        }
        catch (InputException)
        {
            // Any other exception may be this rank's alone, and freeing collectively would then wait for ever.
            communicator.Dispose();
            throw;
        }
        finally
        {
            held?.Dispose();
        }
    }

    private static Solution Solve(ResolvedProblem resolved, Communicator communicator, RunOptions options)
    {
        RunKeeper? keeper = null;
        StudyRun? run = null;
        bool hasBegun = false;
        try
        {
            keeper = new RunKeeper(communicator, resolved, options);
            Phases phases = options.Phases ?? new();
            run = new StudyRun(resolved.Study, communicator, keeper, phases, keeper.Earlier);
            keeper.Begin(run);
            hasBegun = true;
            RunResult result = run.Run();
            using (phases.Enter("output"))
                result = keeper.Finish(result, run);
            return new Solution(result, run, communicator);
        }
        catch (StopException) when (run is null)
        {
            const string Message = "Stopped on request before the first solve. If that repeats, give it more time or more ranks.";
            return new Solution(keeper!.EndBeforeStart(RunStatus.Interrupted, Message), null, communicator);
        }
        catch (SolverException failure) when (!hasBegun)
        {
            run?.Dispose();
            string message = run is null
                ? $"While the weights and the first guess were chosen, {failure.Message}. "
                    + "Check the mesh for flat cells, and that the boundary conditions hold the solution."
                : $"At the checkpoint, {failure.Message}. Start again with --fresh.";
            return new Solution(keeper!.EndBeforeStart(RunStatus.Failed, message), null, communicator);
        }
        catch (InputException mistake)
        {
            keeper?.Abandon(mistake.Message);
            run?.Dispose();
            throw;
        }
    }
}
