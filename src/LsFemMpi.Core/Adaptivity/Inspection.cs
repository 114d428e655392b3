using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;
using LsFemMpi.Systems;

namespace LsFemMpi.Adaptivity;

/// <summary>What can be said of a study without solving it.</summary>
/// <param name="Sizes">The sizes of its levels.</param>
/// <param name="Bounds">The box around its mesh.</param>
/// <param name="Groups">The groups of its first level.</param>
/// <param name="CheckedCells">The cells on which formulas were tried: the first level's, or those of a coarser stand-in.</param>
internal sealed record Inspection(SizePlan Sizes, Bounds Bounds, GroupCensus Groups, long CheckedCells)
{
    // No mesh is made or refined beyond this, so that a problem for a cluster is checked in seconds.
    private const double MostCells = 50_000;

    /// <summary>Collective. Makes every check of a run but that against this machine's memory.</summary>
    /// <exception cref="InputException">The study has a mistake.</exception>
    public static Inspection Of(Study study, Communicator world, Action<string> warn)
    {
        Setup.CheckEnvironment(world);
        MeshSource source = study.Mesh;
        if (source is MeshShape shape)
        {
            int most = (int)Math.Pow(MostCells / MeshSize.Of(shape with { Divisions = 1 }).Cells, 1.0 / shape.Dimension);
            source = shape with { Divisions = Math.Min(shape.Divisions, most) };
        }

        Mesh mesh = FirstMesh.Load(source, world, warn);
        MeshSize loaded = MeshSize.Of(mesh);
        var sizes = new SizePlan(study, study.Mesh is MeshShape whole ? MeshSize.Of(whole) : loaded);
        sizes.Require(level => level.BeyondPetsc);
        int refinements = source.Refinements;
        while (refinements > 0 && loaded.Refined(refinements).Cells > MostCells)
            refinements--;
        double shortfall = sizes.First.Cells / loaded.Refined(refinements).Cells;

        mesh = Setup.Refine(study, mesh, refinements);
        Mesh labelled = Model.LabelBoundaries(mesh, study.Physics, warn);
        if (shortfall == 1)
            BoundaryParts.RequireFacets(labelled, study.Physics.Boundaries);
        foreach (BoundaryEntry entry in BoundaryParts.WithoutFacets(labelled, study.Physics.Boundaries))
        {
            warn($"{entry.Where!.Place}: this matches no facet of the coarser mesh that was checked. "
                + "Make sure that it matches one of the first level, or the run will refuse it.");
        }

        (Space space, Model model, _) = Setup.Formulate(study, labelled, new Phases(), warn);
        Bounds bounds = Bounds.Of(mesh);
        foreach (string warning in Advice.For(model, study.Order, new SampleState(bounds, Setup.Start(study))))
            warn(warning);
        TryFormulas(study, space, model);
        var groups = new GroupCensus(study.Physics, mesh, labelled, Math.Pow(shortfall, 1.0 / mesh.Dimension));
        return new Inspection(sizes, bounds, groups, world.Sum(mesh.CellCount));
    }

    // Evaluates the data where a run would. What uses u is judged only if the run will not choose its own first guess.
    private static void TryFormulas(Study study, Space space, Model model)
    {
        double[] state = space.NewVector();
        Interpolation.SetU(space, label => model.MaterialOf(label).Initial, Setup.Start(study), state);
        var domain = new Domain(space, new Forms(model));
        var boundary = domain.Constrain();
        bool isTheGuess = study.Time is not null || model.IsLinear || Setup.HasGivenGuess(model);
        double[]?[] fields = [state, state, null];
        int degree = 2 * study.Order + 2;
        foreach (Moment moment in Setup.FirstAndLastMoment(study))
        {
            boundary.Evaluate(moment, space.NewVector());

            // A parameter may well be infinite where an 'if' does not use it, so the search for a cause needs an effect.
            if (!Estimate.Of(domain, fields, moment, degree).IsFinite)
                NonFinite.Blame(domain, fields, moment, degree, dataOnly: !isTheGuess);
            isTheGuess = false;
        }
    }
}
