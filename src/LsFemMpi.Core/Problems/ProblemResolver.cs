using LsFemMpi.Adaptivity;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Quantities;
using LsFemMpi.Solvers;
using LsFemMpi.Studies;
using LsFemMpi.TimeStepping;

namespace LsFemMpi.Problems;

/// <summary>Turns a problem's keys into a study, and refuses those that contradict each other.</summary>
internal sealed class ProblemResolver(ProblemSource source, CheckedSettings settings, FileLocator files)
{
    private const int MostTimeSteps = 10_000_000;

    private readonly List<string> warnings = [];

    public ResolvedProblem Resolve()
    {
        settings.Get("format");
        Physics physics = new PhysicsResolver(settings, files).Resolve();
        var study = new Study(
            physics,
            Mesh() with
            {
                Refinements = (int)settings.Get("mesh.refine").Number,
                RefinementsPlace = settings.Get("mesh.refine").Place,
            },
            (int)settings.Get("order").Number,
            Refinement(hasGoals: physics.Quantities.Any(quantity => quantity.Tolerance is not null)),
            new SolverSettings(
                settings.Get("solver.tolerance").Number,
                Choice<LinearSolverKind>(settings.Get("solver.linear")),
                (int)settings.Get("solver.max_newton_steps").Number),
            Time(),
            [.. settings.Within("probes").Select(ProbeOf)],
            settings.Get("exact.overkill").Flag);
        FieldOutput fields = Choice<FieldOutput>(settings.Get("output.fields"));
        var checkpoints = new CheckpointSettings(settings.Get("checkpoint.every").Number, settings.Get("checkpoint.at_end").Flag);
        return new(source, study, fields, checkpoints, settings.All, warnings);
    }

    private MeshSource Mesh()
    {
        if (settings.Find("mesh.shape") is { } shape)
        {
            if (settings.Find("mesh.file") is not null)
                throw shape.Place.Error("mesh.file gives the mesh already. Keep one of the two.");
            Setting divisions = settings.Get("mesh.divisions");
            return new MeshShape(divisions.Place, shape.Text == "cube" ? 3 : 2, (int)divisions.Number);
        }

        Setting file = settings.Require("mesh.file", "Under [mesh], give file = \"part.msh\" or shape = \"square\".");
        return settings.Find("mesh.divisions") is { } stray
            ? throw stray.Place.Error("only mesh.shape has divisions. Use mesh.refine to make the mesh of a file finer.")
            : files.Mesh(file);
    }

    private RefinementSettings Refinement(bool hasGoals)
    {
        Setting mode = hasGoals
            ? settings.Find("refinement.mode") ?? settings.Assume("refinement.mode", "adaptive")
            : settings.Get("refinement.mode");
        RefinementMode chosen = Choice<RefinementMode>(mode);

        // Switching the mode with --set leaves the file's keys for other modes behind, and that is no mistake.
        double? Optional(string key, bool applies)
        {
            Setting? setting = settings.Find(key);
            if (setting is not null && !applies && (setting.IsOverride || !mode.IsOverride))
                warnings.Add($"{setting.Place}: this has no effect while refinement.mode is \"{mode.Text}\".");
            return setting?.Number;
        }

        double Defaulted(string key, bool applies) =>
            Optional(key, applies) ?? (applies ? settings.Get(key).Number : (double)Keys.Named(key).Default!);

        bool refines = chosen != RefinementMode.None;
        var refinement = new RefinementSettings(
            chosen,
            Defaulted("refinement.theta", chosen is RefinementMode.Adaptive or RefinementMode.InexactNewton),
            Defaulted("refinement.tau", chosen is RefinementMode.InexactNewton),
            settings.Find("refinement.tolerance")?.Number,
            settings.Find("refinement.relative_tolerance")?.Number,
            (int?)Optional("refinement.levels", refines),
            (long?)Optional("refinement.max_dofs", refines))
        {
            Leaps = settings.Find("refinement.leaps")?.Flag ?? true,
            LevelsPlace = settings.Find("refinement.levels")?.Place ?? default,
            HasGoals = hasGoals,
        };

        // The inexact Newton method refines by the functional alone.
        bool endsByGoals = hasGoals && chosen != RefinementMode.InexactNewton;
        return refines && !endsByGoals && refinement is { Tolerance: null, RelativeTolerance: null, Levels: null, MaxDofs: null }
            ? refinement with { MaxDofs = (long)settings.Assume("refinement.max_dofs", Keys.DefaultMaxDofs).Number }
            : refinement;
    }

    private TimeSettings? Time()
    {
        if (settings.Find("time.end") is null && settings.Find("time.step") is null)
            return null;
        const string Remedy = "Time steps need both time.end and time.step.";
        Setting end = settings.Require("time.end", Remedy), step = settings.Require("time.step", Remedy);
        return end.Number / step.Number <= MostTimeSteps
            ? new(step.Place, end.Number, step.Number)
            : throw step.Place.Error($"it takes more than {MostTimeSteps} of these to reach time.end. Take longer steps.");
    }

    private static Probe ProbeOf(Setting probe) =>
        new(probe.Place, probe.Path[^1], Array.ConvertAll(probe.Items, coordinate => (double)coordinate.Content!));

    private static T Choice<T>(Setting setting)
        where T : struct, Enum => Enum.Parse<T>(setting.Text.Replace("-", "", StringComparison.Ordinal), ignoreCase: true);
}
