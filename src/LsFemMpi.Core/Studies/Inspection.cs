using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Parallel;
using LsFemMpi.Sizing;
using LsFemMpi.Spaces;
using LsFemMpi.Validation;

namespace LsFemMpi.Studies;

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

        var setup = new Setup(study, new Phases(), warn);
        mesh = setup.Refine(mesh, refinements);
        Mesh labelled = BoundaryParts.Label(mesh, study.Physics, warn);
        if (shortfall == 1)
            BoundaryParts.RequireFacets(labelled, study.Physics.Boundaries);
        foreach (BoundaryEntry entry in BoundaryParts.WithoutFacets(labelled, study.Physics.Boundaries))
        {
            warn($"{entry.Where!.Place}: this matches no facet of the coarser mesh that was checked. "
                + "Make sure that it matches one of the first level, or the run will refuse it.");
        }

        (Space space, Model model) = setup.Formulate(labelled);
        var domain = new Domain(space, new Forms(model));
        TryFormulas(study, domain, setup.StartOn(domain));
        var groups = new GroupCensus(study.Physics, mesh, labelled, Math.Pow(shortfall, 1.0 / mesh.Dimension));
        return new Inspection(sizes, Bounds.Of(mesh), groups, world.Sum(mesh.CellCount));
    }

    // Evaluates the data where a run would. What uses a field is judged only if the run will not choose its own first guess.
    private static void TryFormulas(Study study, Domain domain, State start)
    {
        Model model = domain.Model;
        EssentialBoundary boundary = domain.Constrain(model.Unknowns, model.Symbols.Fields);
        bool isTheGuess = study.Time is not null || model.IsLinear || model.Unknowns.All(model.HasInitial);
        int degree = 2 * study.Order + 2;
        foreach (TimeLevel time in study.FirstAndLast)
        {
            boundary.Evaluate(time, domain.Space.NewVector());
            State state = start with { Time = time, Weights = model.WeightsForAlone(model.Primary) };

            // A parameter may well be infinite where an 'if' does not use it, so the search for a cause needs an effect.
            if (!Estimator.Of(domain, state, degree).IsFinite)
                NonFinite.Blame(domain, state, degree, dataOnly: !isTheGuess);
            isTheGuess = false;
        }
    }
}
