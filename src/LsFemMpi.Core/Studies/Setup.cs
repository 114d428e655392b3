using LsFemMpi.Adaptivity;
using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Parallel;
using LsFemMpi.Quantities;
using LsFemMpi.Sizing;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;
using LsFemMpi.Validation;

namespace LsFemMpi.Studies;

/// <summary>Makes a study's first level, and checks on the way all that can be checked before a solve.</summary>
/// <remarks>All members are collective.</remarks>
internal sealed class Setup(Study study, Phases phases, Action<string> warn)
{
    private bool[] isHeldAtBoundary = [];

    /// <summary>Refuses now, on all ranks, what only some would stumble over later.</summary>
    public static void CheckEnvironment(Communicator world) => world.Together(() =>
    {
        SolverOptions.Check();
        _ = Kernel.VectorBits;
    });

    /// <summary>The first mesh with the first guess on it.</summary>
    /// <remarks>A resumed run brings the scales that it had, and needs no guess.</remarks>
    /// <exception cref="InputException">The problem does not fit its mesh, or a formula is wrong.</exception>
    public Level FirstLevel(Communicator world, RunState? resumed = null)
    {
        CheckEnvironment(world);
        Mesh mesh = FirstMeshOf(world, resumed?.IsStraight ?? false);
        (Space space, Model model) = Formulate(mesh, resumed?.Scales);

        // The paper's Algorithms 3 and 4 are about F_lin alone.
        if (resumed is null && model.Unknowns.Any(model.HasAutomaticWeights))
            model = WithScales(model, space, mayUseEnergy: study.Refinement.Mode != RefinementMode.InexactNewton);

        using Phases.Scope phase = phases.Enter("spaces");
        foreach (string warning in Advice.OnOrder(model, study.Order).Concat(Advice.OnSliding(model)))
            warn(warning);
        var domain = new Domain(space, new Forms(model));
        State state = StartOn(domain);
        if (study.Time is null && !model.IsLinear && resumed is null)
            FirstGuess.Improve(domain, new SampleState(Bounds.Of(mesh), study.Start), phases, state.Current);
        return new Level(space, domain.Forms, state);
    }

    /// <summary>The same level under least squares alone, for where the energy has no minimum that can be followed.</summary>
    public Level WithoutEnergy(Level level) => level with
    {
        Forms = new Forms(WithScales(level.Model, level.Space, mayUseEnergy: false)),
        State = level.State with { Weights = [] },
    };

    /// <summary>Refines a first mesh uniformly, once the regions and the points are found in it.</summary>
    public Mesh Refine(Mesh mesh, int times)
    {
        RegionParameters.EntriesOfLabels(study.Physics, mesh.Groups);
        foreach (Probe probe in study.Probes)
            PointSite.Require(mesh, probe.Place, probe.Point);
        foreach (QuantityEntry quantity in study.Physics.Quantities.Where(quantity => quantity.Kind == QuantityKind.At))
            PointSite.Require(mesh, quantity.Place, quantity.Point);
        for (int count = 0; count < times; count++)
            mesh = Balancing.Rebalance(Bisection.RefineAll(mesh).Mesh);
        return mesh;
    }

    /// <summary>The space and the model on a mesh with labelled boundaries. It solves nothing.</summary>
    /// <exception cref="InputException">A formula is wrong or out of range, or the solution is not unique.</exception>
    public (Space Space, Model Model) Formulate(Mesh mesh, IReadOnlyList<DomainScales>? scales = null)
    {
        var sample = new SampleState(Bounds.Of(mesh), study.Start);
        Model model = Build(mesh, scales
            ?? Array.ConvertAll(study.Physics.Fields, _ => DomainScales.Provisional(sample.Bounds.LongestSide)));
        foreach (string warning in study.Time is { } time ? Advice.OnTimeSteps(model, time.Place) : [])
            warn(warning);

        using Phases.Scope phase = phases.Enter("spaces");
        foreach (TimeLevel level in study.FirstAndLast)
            DataRanges.Check(model, mesh, level, warn);
        var space = new Space(mesh, study.Order, model.Symbols.Fields);
        Supports[] supports = Array.ConvertAll(model.Unknowns, unknown => new Supports(model, unknown, space, sample));
        model.FreeMotions =
            [.. model.Unknowns.SelectMany(unknown => Uniqueness.Require(model, unknown, mesh, supports[unknown.Index]))];
        isHeldAtBoundary = Array.ConvertAll(supports, each => each.IsHeldAtBoundary);
        return (space, model);
    }

    /// <summary>
    /// The state that the user gave. The quantities and the loads are tried on it, so that their mistakes show before a solve.
    /// </summary>
    public State StartOn(Domain domain)
    {
        double[] guess = domain.Space.NewVector();
        domain.Model.SetInitial(domain.Space, study.Start, guess);
        var state = new State(guess, study.Start) { Previous = domain.Model.UsesPrevious ? guess : null };
        new Gauges(domain, []).Quantities(state);
        foreach (TimeLevel time in study.FirstAndLast)
            LoadBalance.Require(domain, state with { Time = time }, study.Refinement.RelativeTolerance);
        return state;
    }

    private Mesh FirstMeshOf(Communicator world, bool isStraight)
    {
        using Phases.Scope phase = phases.Enter("mesh");
        if (study.Mesh is MeshShape shape)
            new SizePlan(study, MeshSize.Of(shape)).Require(level => level.Beyond(world));
        Mesh mesh = FirstMesh.Load(study.Mesh, world, warn);
        if (isStraight && mesh.GeometryOrder > 1)
        {
            warn("The checkpoint's cells are straight, and stay so. Start again with --fresh to follow the mesh's curves.");
            mesh = mesh with { Bulges = Bulges.None };
        }

        if (study.Mesh is MeshFile)
            new SizePlan(study, MeshSize.Of(mesh)).Require(level => level.Beyond(world));
        mesh = BoundaryParts.Label(Refine(mesh, study.Mesh.Refinements), study.Physics, warn);
        BoundaryParts.RequireFacets(mesh, study.Physics.Boundaries);
        return mesh;
    }

    private Model WithScales(Model provisional, Space space, bool mayUseEnergy)
    {
        using Phases.Scope phase = phases.Enter("weights");
        DomainScales Of(Unknown unknown)
        {
            if (!provisional.HasAutomaticWeights(unknown))
                return DomainScales.Provisional(provisional.Scales[unknown.Index].Length);
            DomainScales Measure() => SoftestMode.Scales(provisional, space, unknown, isHeldAtBoundary[unknown.Index], phases);
            return mayUseEnergy && EnergyChoice.Modulus(provisional, space, unknown, study.Start) is > 0 and var modulus
                ? EnergyChoice.Scales(provisional, space, unknown, Measure) with { Modulus = modulus }
                : Measure();
        }

        Model model = Build(space.Mesh, Array.ConvertAll(provisional.Unknowns, Of));
        model.FreeMotions = provisional.FreeMotions;
        return model;
    }

    private Model Build(Mesh mesh, IReadOnlyList<DomainScales> scales)
    {
        using Phases.Scope phase = phases.Enter("formulas");
        return new Model(study.Physics, mesh, study.Time is not null, scales);
    }
}
