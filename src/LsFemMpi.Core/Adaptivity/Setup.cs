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
        LinearSolver.CheckOptions();
        Mesh mesh;
        using (phases.Enter("mesh"))
        {
            mesh = FirstMesh.Load(study.Mesh, world, warn);
            foreach (Probe probe in study.Probes)
                Level.Locate(mesh, probe.Place, probe.Point);
            for (int count = 0; count < study.Mesh.Refinements; count++)
                mesh = Balancing.Rebalance(Bisection.RefineAll(mesh).Mesh);
            mesh = Model.LabelBoundaries(mesh, study.Physics, warn);
        }

        Model Build(DomainScales scales)
        {
            using Phases.Scope phase = phases.Enter("formulas");
            return new Model(study.Physics, mesh.Dimension, mesh.Groups, study.Time is not null, scales);
        }

        double length = Bounds.Of(mesh).LongestSide;
        Model model = Build(resumed ?? new DomainScales(length, length * length, 1));
        if (study.Time is not null && !model.UsesPrevious)
        {
            string remedy = study.Physics.System == "heat" ? "Give parameters.capacity" : "Use u_old in a formula";
            warn($"{study.Time.Place}: no equation uses u_old, so each step is a steady problem. {remedy} for a time derivative.");
        }

        using Phases.Scope phase = phases.Enter("spaces");
        var space = new Space(mesh, study.Order, model.Symbols.Components);
        var moment = new Moment(0, study.Time?.Step ?? 0);
        var sample = new SampleState(Bounds.Of(mesh), moment);
        bool isHeldAtBoundary = Uniqueness.Check(model, mesh, space.Facets, sample);
        if (model.HasAutomaticWeights && resumed is null)
        {
            using (phases.Enter("weights"))
                model = Build(SoftestMode.Scales(model, space, isHeldAtBoundary, phases));
        }

        foreach (string warning in Advice.For(model, study.Order, sample))
            warn(warning);
        var forms = new Forms(model);
        double[] guess = space.NewVector();
        if (model.Materials.SelectMany(material => material.Initial).Any(component => !component.Expression.IsZero))
            Interpolation.SetU(space, label => model.MaterialOf(label).Initial, moment, guess);
        else if (study.Time is null && !model.IsLinear && resumed is null)
            FirstGuess.Improve(space, forms, sample, phases, guess);
        return new Level(space, forms, moment, guess, model.UsesPrevious ? guess : null);
    }
}
