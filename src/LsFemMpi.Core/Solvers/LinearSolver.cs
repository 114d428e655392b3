using LsFemMpi.Elements;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using LsFemMpi.Preconditioners;
using LsFemMpi.Spaces;
using Petsc.Net;

namespace LsFemMpi.Solvers;

/// <summary>What a linear solve achieved.</summary>
/// <param name="Decrease">How far the step lowers F_lin, which is also its squared energy norm.</param>
/// <param name="Remaining">A bound on how far F_lin could still fall.</param>
internal readonly record struct LinearStep(double Decrease, double Remaining);

/// <summary>Solves the Gauss-Newton systems of one level with PETSc's KSP. All members are collective.</summary>
internal sealed class LinearSolver : IDisposable
{
    private const int MostIterations = 10_000;
    private const int MostIterationsWithFactor = 100;
    private const int LargeLevel = 250_000;

    // The preconditioner is set up again when the Jacobian has changed by this fraction.
    private const double DriftAllowed = 0.25;

    // Over Unseen, this is the lower end of the spectrum. A residual that is mostly at the
    // upper end hides that from CG for many steps.
    private const double LowestEigenvalue = 0.07;

    // A step that does not excite the hidden modes says little about them.
    private const double MostRiseWithHiddenModes = 2;

    private readonly DiscreteProblem problem;
    private readonly Functional functional;
    private readonly EssentialBoundary boundary;
    private readonly Phases phases;
    private readonly Space space;
    private readonly Ksp ksp;
    private readonly Mat shell;
    private readonly BlockPreconditioner? multigrid;
    private readonly double[] input;
    private readonly double[] product;

    // Null where PETSc's own test ends a solve.
    private readonly ErrorBound? bound;
    private Mat? assembled;
    private double driftAtSetUp = double.NegativeInfinity;
    private double curvature;
    private bool isIndefinite;
    private Func<double, double> allowed = _ => 0;

    private LinearSolver(DiscreteProblem problem, Inverse inverse, ErrorBound? bound, Phases phases)
    {
        (this.problem, this.bound, this.phases) = (problem, bound, phases);
        (functional, boundary, space) = (problem.Functional, problem.Boundary, problem.Space);
        (input, product) = (space.NewVector(), space.NewVector());
        shell = Mat.Shell(space.World.Native, space.OwnedSize, Multiply);
        ksp = new Ksp(space.World.Native);
        ksp.SetType("cg");
        if (inverse == Inverse.Factor)
        {
            Factorization.Configure(ksp.Pc);
        }
        else if (inverse != Inverse.Users)
        {
            multigrid = new BlockPreconditioner(problem, mayFactorize: inverse == Inverse.Quickest);
            ksp.Pc.SetShell(multigrid.Apply);
        }

        ksp.SetTolerances(1e-8, inverse == Inverse.Factor ? MostIterationsWithFactor : MostIterations);
        if (bound is null)
            return;
        ksp.UseNaturalNorm();
        ksp.SetConvergenceTest((iteration, norm) => Judge(bound, iteration, norm));
    }

    // What preconditions the KSP.
    private enum Inverse
    {
        Multigrid,

        // Multigrid, but a block may be factorised where that is quicker.
        Quickest,
        Factor,
        Users,
    }

    /// <summary>The operator's diagonal at the last set-up.</summary>
    public double[] Diagonal { get; private set; } = [];

    /// <summary>KSP iterations so far, those of failed solves included.</summary>
    public int Iterations { get; private set; }

    /// <summary>Whether the spectrum may have a lower end that no solve has looked for yet.</summary>
    public bool MayMissModes => HasHiddenModes && bound is { Known: double.NaN };

    // The factor is always of the very matrix. CG around it ends after one step, unless round-off has spoilt it.
    private bool IsDirect { get; init; }

    // The preconditioner sees little of what couples components. Where no weight of equations in the mean says how far that
    // lowers the spectrum, only CG can tell.
    private bool HasHiddenModes => multigrid is not null && WeightOfMeans <= 1
        && problem.Fields.Where(each => each.Family == ElementFamily.Lagrange).Sum(each => each.Components) > 1;

    private double WeightOfMeans => problem.WeightsOfMeans.Values.DefaultIfEmpty(1).Max();

    /// <summary>For the user's problem. PETSc's options have the last word.</summary>
    public static LinearSolver AsAsked(DiscreteProblem problem, LinearSolverKind kind, ErrorBound bound, Phases phases)
    {
        // Any other method, or a tolerance of the user's, is left to PETSc's own test.
        bool followsCg = (Options.Get("ksp_type") ?? "cg") == "cg"
            && !Array.Exists(["ksp_rtol", "ksp_atol", "ksp_norm_type", "ksp_cg_single_reduction"], Options.Has);
        bool isDirect = kind == LinearSolverKind.Direct
            || (kind == LinearSolverKind.Auto && followsCg && !Options.Has("pc_type") && IsSmallAndHard(problem));
        Inverse inverse = isDirect ? Inverse.Factor : Options.Has("pc_type") ? Inverse.Users
            : kind == LinearSolverKind.Auto ? Inverse.Quickest : Inverse.Multigrid;
        var solver = new LinearSolver(problem, inverse, followsCg ? bound : null, phases) { IsDirect = isDirect };
        solver.ksp.SetFromOptions();
        return solver;
    }

    /// <summary>CG with multigrid, for an auxiliary problem, at which the user's options for the KSP are not aimed.</summary>
    public static LinearSolver WithMultigrid(DiscreteProblem problem, Phases phases) =>
        new(problem, Inverse.Quickest, new ErrorBound(), phases);

    /// <summary>CG around a factorisation that serves several steps, for a small auxiliary problem.</summary>
    public static LinearSolver WithFactor(DiscreteProblem problem, Phases phases) =>
        new(problem, Inverse.Factor, new ErrorBound(), phases);

    /// <summary>Sets the preconditioner up for the present Jacobian, unless it is close enough to the last.</summary>
    public void Prepare()
    {
        // A method of the user's may be a bare factorisation, which must be of the very matrix too.
        if (functional.Drift - driftAtSetUp <= (IsDirect || (multigrid is null && bound is null) ? 0 : DriftAllowed))
            return;
        driftAtSetUp = functional.Drift;
        using Phases.Scope phase = phases.Enter("preconditioner");
        if (multigrid is not null)
        {
            Diagonal = multigrid.Update();

            // The cell matrices make room for the vectors of the solve, if they are collected now.
            if (space.Size > LargeLevel)
                GC.Collect();
            ksp.SetOperators(shell, shell);
            return;
        }

        Mat? former = assembled;
        (SparseRows rows, Diagonal) = MatrixAssembly.Assemble(problem);
        assembled = rows.ToMatrix(space.World.Native, space.OwnedSize);
        assembled.MarkPositiveDefinite();
        ksp.SetOperators(shell, assembled);
        former?.Dispose();
        using IDisposable defaults = Factorization.Defaults("");
        ksp.SetUp();
    }

    /// <summary>Finds the step that minimises F_lin with the fixed unknowns held. Its ghosts are left as they are.</summary>
    /// <param name="descent">-R'ᵀR. Its fixed entries are set to zero.</param>
    /// <param name="step">Takes the step.</param>
    /// <param name="allowedRemainder">Given how far F_lin has fallen, how much of a further fall may be left undone.</param>
    /// <exception cref="SolverException">The solver diverged.</exception>
    public LinearStep Solve(double[] descent, double[] step, Func<double, double> allowedRemainder)
    {
        using Phases.Scope phase = phases.Enter("linear_solve");
        allowed = allowedRemainder;
        problem.MeanZero?.ProjectTransposed(descent);
        Array.ForEach(boundary.OwnedFixed, unknown => descent[unknown] = 0);
        using Vec right = Vec.Over(space.World.Native, descent, 0, space.OwnedSize);
        using Vec solution = Vec.Over(space.World.Native, step, 0, space.OwnedSize);
        ksp.Solve(right, solution);
        Iterations += ksp.Iterations;
        Array.ForEach(boundary.OwnedFixed, unknown => step[unknown] = 0);
        double decrease = space.World.Sum(Vectors.Dot(descent.AsSpan(0, space.OwnedSize), step));
        problem.MeanZero?.Project(step);
        space.World.ThrowIfStopping();
        if (isIndefinite || (problem.IsOfEnergy && decrease < 0))
            throw new SolverException("Newton's method met a state whose stiffness is not positive") { IsIndefinite = true };
        if (space.World.Any(ksp.Reason < 0) || !double.IsFinite(decrease))
        {
            string reason = space.World.Broadcast(ksp.Reason < 0 ? ksp.ReasonText : "a result that is not finite");
            throw new SolverException($"the linear solver failed after {ksp.Iterations} steps ({reason})")
            {
                IsIndefinite = reason.Contains("INDEFINITE", StringComparison.Ordinal),
            };
        }

        bound?.Finish(HasHiddenModes ? MostRiseWithHiddenModes : double.PositiveInfinity);
        return new LinearStep(Math.Abs(decrease), bound?.Remaining ?? 0);
    }

    public void Dispose()
    {
        ksp.Dispose();
        multigrid?.Dispose();
        assembled?.Dispose();
        shell.Dispose();
    }

    // The ratio of stiffnesses that the preconditioner does not see: the weight of equations in the mean, or an anisotropy.
    private static double Unseen(DiscreteProblem problem) => problem.WeightsOfMeans.Values.Append(problem.Anisotropy).Max();

    // CG's steps grow as the root of that, to thousands, while a factor in 2D stays cheap.
    private static bool IsSmallAndHard(DiscreteProblem problem) =>
        problem.Space is { Mesh.Dimension: 2, GlobalSize: <= 200_000 } && Unseen(problem) >= 1024;

    private void Multiply(ReadOnlySpan<double> vector, Span<double> result)
    {
        vector.CopyTo(input);
        foreach (int unknown in boundary.OwnedFixed)
            input[unknown] = 0;
        problem.MeanZero?.Project(input);
        functional.Apply(input, product);
        problem.MeanZero?.ProjectTransposed(product);
        foreach (int unknown in boundary.OwnedFixed)
            product[unknown] = Diagonal[unknown] * vector[unknown];
        double own = Vectors.CopyAndDot(product, result, vector);
        if (bound is not null)
            curvature = space.World.Sum(own);
    }

    private KspVerdict Judge(ErrorBound bound, int iteration, double norm)
    {
        double lowest = Unseen(problem) is > 1 and var unseen && multigrid is not null
            ? LowestEigenvalue / unseen
            : double.PositiveInfinity;

        // PETSc notices only a change of this sign. The bound must not take it in.
        isIndefinite = problem.IsOfEnergy && iteration > 0 && curvature < 0;
        if (isIndefinite)
            return KspVerdict.Converged;
        if (iteration == 0)
            bound.Start(norm * norm, lowest);
        else
            bound.Step(curvature, norm * norm);
        bool isDone = bound.Remaining <= allowed(bound.Decrease) && (iteration > 0 || !IsDirect || norm == 0);
        return isDone || space.World.IsStopping ? KspVerdict.Converged : KspVerdict.Continue;
    }
}
