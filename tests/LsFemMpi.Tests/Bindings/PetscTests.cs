using System.Runtime.CompilerServices;
using LsFemMpi.Parallel;
using Petsc.Net;
using PetscLibrary = Petsc.Net.Petsc;

namespace LsFemMpi.Tests.Bindings;

public class PetscTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void SolversFindAKnownSolution(int ranks) => Ranks.Run(ranks, static world =>
    {
        LogStage.Push("Solvers");
        RectangularProduct(world);
        ByBoomerAmg(world);
        ByMumps(world);
        ThroughShells(world);
        LogStage.Pop();
        Assert.Equal(0, PetscLibrary.LiveObjects);
    });

    [Fact]
    public void FailuresAreReportedAndNothingIsPrinted()
    {
        var result = Ranks.Launch(2, new LaunchOptions(), static (Communicator world) =>
        {
            ErrorsCarryPetscsMessage(world);
            TooManyUnknowns(world);
            SolvesThatDoNotConverge(world);
            ExceptionsInCallbacks(world);
            ByBoomerAmg(world);
            Assert.Equal(0, PetscLibrary.LiveObjects);
        });
        Assert.Equal(new LaunchResult(0, "", ""), result);
    }

    [Fact]
    public void DefaultsYieldToTheUserAndLeaveNoTrace() => Ranks.Run(0, new LaunchOptions(), static () =>
    {
        using var runtime = ParallelRuntime.Start("-a_pc_type", "sor", "-flag");
        using var world = new Communicator(runtime.World);
        using var chosen = new Pc(world.Native, "a_");
        using var defaulted = new Pc(world.Native, "b_");
        using (Options.Defaults(("-a_pc_type", "jacobi"), ("-b_pc_type", "jacobi"), ("never_read", "1")))
        {
            chosen.SetFromOptions();
            defaulted.SetFromOptions();
        }

        Assert.Equal(("sor", "jacobi"), (chosen.Type, defaulted.Type));
        Assert.Equal(["-flag"], runtime.UnusedPetscOptions());
        Assert.Equal(("sor", "", false), (Options.Get("a_pc_type"), Options.Get("-flag"), Options.Has("-b_pc_type")));
        Assert.Equal((true, false), (Options.HasPrefix("a_"), Options.HasPrefix("pc_")));
        Assert.True(PetscLibrary.IsKspType("cg") && PetscLibrary.IsPcType("hypre"));
        Assert.False(PetscLibrary.IsKspType("hypre") || PetscLibrary.IsPcType("cg"));
        Assert.True(Version.Parse(PetscLibrary.Version) >= new Version(3, 18));
    });

    private static Ksp ConjugateGradients(Communicator world, Mat matrix, string preconditioner)
    {
        var ksp = new Ksp(world.Native);
        ksp.SetType("cg");
        ksp.SetOperators(matrix, matrix);
        ksp.UseNaturalNorm();
        ksp.SetTolerances(1e-12, 500);
        ksp.Pc.SetType(preconditioner);
        return ksp;
    }

    /// <summary>Each rank has two columns, and one row that holds 1, 2, 3, ... in all columns.</summary>
    private static void RectangularProduct(Communicator world)
    {
        int width = 2 * world.Size;
        long[] columns = [.. Enumerable.Range(0, width).Select(column => (long)column)];
        using var matrix = Mat.FromRows(world.Native, 1, 2, [0, width], columns, [.. columns.Select(column => column + 1.0)]);
        double[] entries = GC.AllocateArray<double>(3, pinned: true);
        using var input = Vec.Over(world.Native, entries, 0, 2);
        using var output = Vec.Over(world.Native, entries, 2, 1);
        (entries[0], entries[1]) = ((2 * world.Rank) + 1, (2 * world.Rank) + 2);
        matrix.Multiply(input, output);
        Assert.Equal(width * (width + 1) * ((2 * width) + 1) / 6, entries[2]);
    }

    private static void ByBoomerAmg(Communicator world)
    {
        using var problem = new Laplacian(world);
        using var ksp = ConjugateGradients(world, problem.Matrix, "hypre");
        ksp.Pc.SetHypreType("boomeramg");
        ksp.SetFromOptions();
        ksp.SetUp();
        ksp.Solve(problem.Rhs, problem.Solution);
        problem.AssertSolved();
        Assert.Equal(("cg", "CONVERGED_RTOL"), (ksp.Type, ksp.ReasonText));
        Assert.InRange(ksp.Iterations, 2, 15);

        // A norm cached from the first solve would end this one early.
        foreach (ref double value in problem.RhsValues)
            value *= 1e-9;
        ksp.Solve(problem.Rhs, problem.Solution);
        problem.AssertSolved(1e-9);
    }

    private static void ByMumps(Communicator world)
    {
        using var problem = new Laplacian(world);
        using var pc = new Pc(world.Native, "direct_");
        pc.SetOperator(problem.Matrix);
        pc.SetType("cholesky");
        pc.SetFactorSolver("mumps");

        // The preconditioner must keep the matrix's arrays alive.
        problem.Matrix.Dispose();
        pc.SetUp();
        pc.Apply(problem.Rhs, problem.Solution);
        problem.AssertSolved();
    }

    private static void ThroughShells(Communicator world)
    {
        using var problem = new Laplacian(world);
        int rows = problem.Rows, preconditioned = 0, lastIteration = 0;
        double[] work = GC.AllocateArray<double>(2 * rows, pinned: true);
        using var argument = Vec.Over(world.Native, work, 0, rows);
        using var product = Vec.Over(world.Native, work, rows, rows);
        using var shell = Mat.Shell(world.Native, rows, (input, output) =>
        {
            input.CopyTo(work);
            problem.Matrix.Multiply(argument, product);
            work.AsSpan(rows).CopyTo(output);
        });
        using var ksp = ConjugateGradients(world, shell, "none");
        ksp.Pc.SetShell((input, output) =>
        {
            preconditioned++;
            input.CopyTo(output);
        });
        ksp.SetConvergenceTest((iteration, norm) =>
        {
            lastIteration = iteration;
            return norm < 1e-11 ? KspVerdict.Converged : KspVerdict.Continue;
        });

        // The solver must keep the shell's delegate alive.
        shell.Dispose();
        GC.Collect();
        ksp.Solve(problem.Rhs, problem.Solution);
        problem.AssertSolved();
        Assert.True(ksp.Reason > 0);
        Assert.Equal((lastIteration, lastIteration + 1), (ksp.Iterations, preconditioned));

        var abandoned = DelegateOfADisposedShell(world);
        GC.Collect();
        Assert.False(abandoned.IsAlive);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference DelegateOfADisposedShell(Communicator world)
    {
        LinearMap map = (_, output) => output.Fill(world.Rank);
        using var shell = Mat.Shell(world.Native, 1, map);
        return new WeakReference(map);
    }

    private static void ErrorsCarryPetscsMessage(Communicator world)
    {
        using var ksp = new Ksp(world.Native);
        Assert.Contains("nonsense", Assert.Throws<PetscException>(() => ksp.SetType("nonsense")).Message);
        foreach (long[] columns in (long[][])[[1, 0], [0, 0], [-1, 0], [0, 1L << 32]])
        {
            var error = Assert.Throws<PetscException>(() => Mat.FromRows(world.Native, 1, 1, [0, 2], columns, [1, 1]));
            Assert.Contains("ascending", error.Message);
        }

        var vec = Vec.Over(world.Native, GC.AllocateArray<double>(3, pinned: true), 0, 3);
        vec.Dispose();
        vec.Dispose();
        Assert.Throws<ObjectDisposedException>(vec.Touch);
    }

    private static void TooManyUnknowns(Communicator world)
    {
        var error = Record.Exception(() => Mat.Shell(world.Native, int.MaxValue, (_, _) => { }).Dispose());
        if (PetscLibrary.IndexBits == 64)
            Assert.Null(error);
        else
            Assert.Contains("64-bit indices", Assert.IsType<PetscException>(error).Message);
    }

    private static void SolvesThatDoNotConverge(Communicator world)
    {
        using var problem = new Laplacian(world);
        using var ksp = ConjugateGradients(world, problem.Matrix, "jacobi");
        ksp.SetTolerances(1e-12, 3);
        ksp.Solve(problem.Rhs, problem.Solution);
        Assert.Equal((3, "DIVERGED_ITS"), (ksp.Iterations, ksp.ReasonText));

        ksp.SetConvergenceTest((iteration, _) => iteration == 2 ? KspVerdict.Diverged : KspVerdict.Continue);
        ksp.Solve(problem.Rhs, problem.Solution);
        Assert.Equal((2, true), (ksp.Iterations, ksp.Reason < 0));

        ksp.SetConvergenceTest((_, _) => KspVerdict.Converged);
        problem.RhsValues[0] = double.NaN;
        ksp.Solve(problem.Rhs, problem.Solution);
        Assert.True(ksp.Reason < 0);

        using var singular = Mat.FromRows(world.Native, 1, 1, [0, 2], [0, 1], [1, 1]);
        singular.MarkPositiveDefinite();
        using var pc = new Pc(world.Native, "");
        pc.SetOperator(singular);
        pc.SetType("cholesky");
        pc.SetFactorSolver("mumps");
        pc.SetUp();
        double[] entries = GC.AllocateArray<double>(2, pinned: true);
        using Vec input = Vec.Over(world.Native, entries, 0, 1), output = Vec.Over(world.Native, entries, 1, 1);
        pc.Apply(input, output);
        Assert.False(double.IsFinite(entries[1]));
    }

    private static void ExceptionsInCallbacks(Communicator world)
    {
        using var problem = new Laplacian(world);
        using var shell = Mat.Shell(world.Native, problem.Rows, (_, _) => throw new ArithmeticException("operator"));
        AssertSolveThrows("operator", _ => { });
        AssertSolveThrows("test", ksp => ksp.SetConvergenceTest((_, _) => throw new ArithmeticException("test")));
        AssertSolveThrows("preconditioner", ksp => ksp.Pc.SetShell((_, _) => throw new ArithmeticException("preconditioner")));

        void AssertSolveThrows(string message, Action<Ksp> prepare)
        {
            using var ksp = ConjugateGradients(world, shell, "none");
            prepare(ksp);
            Assert.Equal(message, Assert.Throws<ArithmeticException>(() => ksp.Solve(problem.Rhs, problem.Solution)).Message);
        }
    }
}
