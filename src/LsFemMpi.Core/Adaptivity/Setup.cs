using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;
using LsFemMpi.Systems;

namespace LsFemMpi.Adaptivity;

/// <summary>Makes a study's first level, and checks on the way all that can be checked before a solve.</summary>
internal static class Setup
{
    /// <summary>Collective. The first mesh with the first guess on it.</summary>
    /// <remarks>A resumed run brings the scales that it had, and needs no guess.</remarks>
    /// <exception cref="InputException">The problem does not fit its mesh, or a formula is wrong.</exception>
    public static Level FirstLevel(
        Study study, Communicator world, Phases phases, Action<string> warn, DomainScales? resumed = null)
    {
        CheckEnvironment(world);
        Mesh mesh;
        using (phases.Enter("mesh"))
        {
            if (study.Mesh is MeshShape shape)
                new SizePlan(study, MeshSize.Of(shape)).Require(level => level.Beyond(world));
            mesh = FirstMesh.Load(study.Mesh, world, warn);
            if (study.Mesh is MeshFile)
                new SizePlan(study, MeshSize.Of(mesh)).Require(level => level.Beyond(world));
            mesh = Model.LabelBoundaries(Refine(study, mesh, study.Mesh.Refinements), study.Physics, warn);
            BoundaryParts.RequireFacets(mesh, study.Physics.Boundaries);
        }

        (Space space, Model model, bool isHeldAtBoundary) = Formulate(study, mesh, phases, warn, resumed);
        if (model.HasAutomaticWeights && resumed is null)
        {
            using (phases.Enter("weights"))
                model = Build(study, mesh, SoftestMode.Scales(model, space, isHeldAtBoundary, phases), phases);
        }

        using Phases.Scope phase = phases.Enter("spaces");
        Moment moment = Start(study);
        var sample = new SampleState(Bounds.Of(mesh), moment);
        foreach (string warning in Advice.For(model, study.Order, sample))
            warn(warning);
        var forms = new Forms(model);
        double[] guess = space.NewVector();
        if (HasGivenGuess(model))
            Interpolation.SetU(space, label => model.MaterialOf(label).Initial, moment, guess);
        else if (study.Time is null && !model.IsLinear && resumed is null)
            FirstGuess.Improve(space, forms, sample, phases, guess);
        return new Level(space, forms, moment, guess, model.UsesPrevious ? guess : null);
    }

    /// <summary>Collective. Refines a first mesh uniformly, once the regions and the probes are found in it.</summary>
    public static Mesh Refine(Study study, Mesh mesh, int times)
    {
        RegionParameters.EntriesOfLabels(study.Physics, mesh.Groups);
        foreach (Probe probe in study.Probes)
            Level.Locate(mesh, probe.Place, probe.Point);
        for (int count = 0; count < times; count++)
            mesh = Balancing.Rebalance(Bisection.RefineAll(mesh).Mesh);
        return mesh;
    }

    /// <summary>Collective. The space and the model on a mesh with labelled boundaries. It solves nothing.</summary>
    /// <exception cref="InputException">A formula is wrong or out of range, or the solution is not unique.</exception>
    public static (Space Space, Model Model, bool IsHeldAtBoundary) Formulate(
        Study study, Mesh mesh, Phases phases, Action<string> warn, DomainScales? scales = null)
    {
        Bounds bounds = Bounds.Of(mesh);
        double length = bounds.LongestSide;
        Model model = Build(study, mesh, scales ?? new DomainScales(length, length * length, 1), phases);
        if (study.Time is not null)
            WarnOfSteadyParts(model, study.Time, warn);

        using Phases.Scope phase = phases.Enter("spaces");
        foreach (Moment moment in FirstAndLastMoment(study))
            DataRanges.Check(model, mesh, moment, warn);
        var space = new Space(mesh, study.Order, model.Symbols.Components);
        return (space, model, Uniqueness.Check(model, mesh, space.Facets, new SampleState(bounds, Start(study))));
    }

    /// <summary>Collective. Refuses now, on all ranks, what only some would stumble over later.</summary>
    public static void CheckEnvironment(Communicator world) => world.Together(() =>
    {
        SolverOptions.Check();
        _ = Kernel.VectorBits;
    });

    public static bool HasGivenGuess(Model model) =>
        model.Materials.SelectMany(material => material.Initial).Any(component => !component.Expression.IsZero);

    /// <summary>The moment of the initial state.</summary>
    public static Moment Start(Study study) => new(0, study.Time?.Step ?? 0);

    /// <summary>The moments of the first and the last solve, or the only one.</summary>
    public static Moment[] FirstAndLastMoment(Study study) =>
        study.Time is { } time ? [new(Math.Min(time.Step, time.End), time.Step), new(time.End, time.Step)] : [Start(study)];

    private static void WarnOfSteadyParts(Model model, TimeSettings time, Action<string> warn)
    {
        bool[] stores = [.. model.Materials.Select(material =>
            Graph.DependsOn(material.Residuals.SelectMany(residual => residual.Entries), model.Symbols.Previous.All))];
        string? cause = !model.UsesPrevious ? "no equation uses u_old, so each step is a steady problem"
            : stores.Distinct().Count() > 1 ? "in some regions no equation uses u_old, so those are steady"
            : null;
        string remedy = model.Physics.System == "heat" ? "Give parameters.capacity" : "Use u_old in a formula";
        if (cause is not null)
            warn($"{time.Place}: {cause}. {remedy} for a time derivative.");
    }

    private static Model Build(Study study, Mesh mesh, DomainScales scales, Phases phases)
    {
        using Phases.Scope phase = phases.Enter("formulas");
        return new Model(study.Physics, mesh.Dimension, mesh.Groups, study.Time is not null, scales);
    }
}
