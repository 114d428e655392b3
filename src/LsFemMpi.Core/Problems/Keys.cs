using LsFemMpi.Systems;

namespace LsFemMpi.Problems;

/// <summary>A key of the problem file.</summary>
/// <param name="Name">Its dotted name. A part in capitals stands for any name that the user gives.</param>
/// <param name="Kind">The values that it takes.</param>
/// <param name="Default">Its value when it is not given, if it has one.</param>
/// <param name="Description">Its meaning, in Markdown.</param>
internal sealed record Key(string Name, ValueKind Kind, object? Default, string Description)
{
    public string[] Path { get; } = Name.Split('.');

    public static bool IsPlaceholder(string part) => char.IsAsciiLetterUpper(part[0]);

    /// <summary>How many leading parts of <paramref name="path"/> fit this key.</summary>
    public int Agreement(string[] path)
    {
        int count = 0;
        while (count < Math.Min(path.Length, Path.Length) && (IsPlaceholder(Path[count]) || Path[count] == path[count]))
            count++;
        return count;
    }
}

/// <summary>Every key of the problem file. The parser, the JSON Schema and the manual's table all come from here.</summary>
internal static class Keys
{
    public const int CurrentFormat = 1;
    public const double DefaultMaxDofs = 1e6;

    private const int MostEquations = 64;

    private static readonly RealKind Positive = new(above: 0);
    private static readonly RealKind Fraction = new(above: 0, upper: 1, includesUpper: true);
    private static readonly FormulaKind Scalar = new(tensorRank: 0);
    private static readonly FormulaKind Vector = new(tensorRank: 1);
    private static readonly FormulaKind Tensor = new(tensorRank: 2);
    private static readonly ChoiceKind Shape = new("scalar", "vector", "displacement");
    private static readonly ListKind Point = new(new RealKind(double.NegativeInfinity), 2, 3, "a list of 2 or 3 coordinates");
    private static readonly ListKind Equations =
        new(new StatementKind("an equation in quotes"), 1, MostEquations, $"a list of up to {MostEquations} texts");

    public static IReadOnlyList<Key> All { get; } =
    [
        new("format", new WholeKind(1, CurrentFormat), (double)CurrentFormat,
            "The version of this file format."),
        new("system", new OneOrListKind(new ChoiceKind([.. Catalogue.BuiltIn.Keys, Custom.Name])), null,
            "The equations to solve. The systems of a list are solved together. Required."),
        new("order", new WholeKind(1, 3), 2.0,
            "The order k: each field is in P_k, and each row of a flux in RT_(k-1)."),
        new("law", new ChoiceKind(SolidLaws.StVenantKirchhoff, SolidLaws.Linear, SolidLaws.NeoHooke), SolidLaws.StVenantKirchhoff,
            "For `elasticity`: the material law. `linear` is for small strains and small rotations."),
        new("plane", new ChoiceKind("strain", "stress"), "strain",
            "For `elasticity` in 2D: a long body, or a thin plate."),
        new("axisymmetric", new FlagKind(), false,
            "A 2D mesh is a section through a body of revolution: x is the radius and y the axis."),
        new("unknown", Shape, "scalar",
            "For `custom` without `fields`: the shape of u, whose flux is sigma."),
        new("fields.NAME.shape", Shape, "scalar",
            "For `custom`: the shape of a field. A `displacement` is a vector whose rigid motions cause no strain."),
        new("fields.NAME.flux", new NameKind(), null,
            "The name of that field's flux. Without this key it has none, but that u has sigma."),
        new("fields.NAME.law", Tensor, null,
            "Its flux as a formula of the fields, for exact solutions, where no equation has the flux alone on one side."),
        new("equations", Equations, null,
            "For `custom`: first-order equations in the fields and their fluxes, each written `\"left = right\"`."),
        new("weights", new ListKind(new FormulaKind(0, "auto"), 1, MostEquations, "a list of numbers or formulas"), null,
            "For `custom`: the weight of each equation's squared residual, or `\"auto\"`. Without this key all are chosen."),
        new("cell_means", Equations, null,
            "For `custom`: more equations, which hold only in the mean over each cell, as `\"skew(sigma) = 0\"` must."),
        new("mesh.file", new PathKind(), null,
            "A Gmsh file of triangles or tetrahedra, relative to the problem file."),
        new("mesh.shape", new ChoiceKind("square", "cube"), null,
            "In place of a file: a shape of side 1, with sides `left`, `right` (x), `bottom`, `top` (y), `back`, `front` (z)."),
        new("mesh.divisions", new WholeKind(1, 1_000_000), 8.0,
            "Cells along each edge of `mesh.shape`."),
        new("mesh.refine", new WholeKind(0, 30), 0.0,
            "Uniform refinements before the first level, each halving every edge."),

        new("parameters.NAME", Tensor, null,
            "A parameter of the system, or a name for part of a formula. It may use the fields and other parameters."),
        new("tables.NAME", new TableKind(), null,
            "Pairs `[[x, y], ...]`, or a CSV file of two columns. Formulas call it as `NAME(u)`; it is linear between the rows."),
        new("regions.REGION.NAME", Tensor, null,
            "That parameter's value in a physical group, given by name or number."),

        new("boundaries.B.u", new FormulaKind(tensorRank: 1, "exact", "free"), null,
            "The value of u. `\"exact\"` takes it from `exact.u`. A component may be `\"free\"`."),
        new("boundaries.B.flux", Vector, null,
            "sigma·n with n outward (heat leaving; traction), for the components that `u` leaves free. "
            + "If it uses `u`, it is a Robin condition."),
        new("boundaries.B.pressure", Scalar, null,
            "In place of `flux`: the traction is -pressure n."),
        new("boundaries.B.slide", new FlagKind(), false,
            "In place of `u` and `flux`: no motion along the normal, and no traction along the surface."),
        new("boundaries.B.where", new StatementKind("a condition in quotes"), null,
            "Makes B a name of your own, for the boundary facets at all of whose vertices this holds, as in `\"x > 0.999\"`."),

        new("boundaries.B.NAME", new FormulaKind(tensorRank: 1, "exact", "free"), null,
            "As `u` for the field of that name, or as `flux` for the flux of that name."),
        new("exact.u", Vector, null,
            "A known solution. Errors against it are reported."),
        new("exact.sigma", Tensor, null,
            "Its flux. Without this key it comes from the equation `sigma = ...`."),
        new("exact.manufactured", new FlagKind(), false,
            "Adds to each equation the source that makes `exact.u` solve it."),
        new("exact.overkill", new FlagKind(), false,
            "In place of `exact.u`: measures errors against a much finer solution."),

        new("exact.NAME", Tensor, null,
            "As `exact.u` or `exact.sigma`, for the field or flux of that name."),
        new("initial.u", Vector, null,
            "The first guess, and the state at t = 0."),
        new("initial.NAME", Vector, null,
            "The same for the field of that name."),
        new("time.end", Positive, null,
            "The end of implicit time steps from t = 0. "
            + "Formulas then have `t`, `dt`, and `u_old` or `NAME_old` from the step before."),
        new("time.step", Positive, null,
            "The length of a time step."),

        new("refinement.mode", new ChoiceKind("none", "uniform", "adaptive", "inexact-newton"), "none",
            "How one level follows another. `inexact-newton` refines within each Newton step."),
        new("refinement.theta", Fraction, 0.5,
            "The share of the squared estimator that the marked cells hold (Dörfler's bulk parameter)."),
        new("refinement.leaps", new FlagKind(), true,
            "Whether `adaptive` may skip levels on large meshes. Those that it skips count towards `levels`."),
        new("refinement.tau", new RealKind(above: 0, upper: 1), 0.5,
            "For `inexact-newton`: the first forcing term, and the factor by which it falls at least."),
        new("refinement.tolerance", Positive, null,
            "Stop when the estimator is at most this."),
        new("refinement.relative_tolerance", Fraction, null,
            "Stop when the estimator is at most this fraction of the solution's size."),
        new("refinement.levels", new WholeKind(1, 1_000_000), null,
            "At most this many levels."),
        new("refinement.max_dofs", new WholeKind(1, 1_000_000_000_000_000), null,
            "No refined level has more unknowns. It is 1e6 if neither a limit nor a tolerance is given."),

        new("solver.tolerance", Fraction, 0.1,
            "Linearisation and algebraic error left on a level, as a fraction of the estimator."),
        new("solver.linear", new ChoiceKind("auto", "amg", "direct"), "auto",
            "`amg` is CG with multigrid, and `direct` is MUMPS. `auto` is `amg`, but factorises where that is quicker."),
        new("solver.max_newton_steps", new WholeKind(1, 1_000_000), 200.0,
            "Gauss-Newton steps after which one solve counts as failed."),

        new("probes.NAME", Point, null,
            "A point at which to report u, or else the first field."),
        new("quantities.NAME.value", Scalar, null,
            "A number to report: a formula of the fields, the parameters and the system's terms, such as `stress[0][0]`."),
        new("quantities.NAME.at", Point, null,
            "Its value at this point. A quantity has this key or one of the next four."),
        new("quantities.NAME.integral", new NameKind(), null,
            "Its integral over a boundary, a region or `\"everywhere\"`."),
        new("quantities.NAME.mean", new NameKind(), null,
            "Its mean there."),
        new("quantities.NAME.max", new NameKind(), null,
            "Its largest value there."),
        new("quantities.NAME.min", new NameKind(), null,
            "Its least value there."),
        new("quantities.NAME.tolerance", Fraction, null,
            "Refine until its estimated error is at most this fraction of it. This makes `adaptive` the default mode."),
        new("quantities.NAME.error", new FlagKind(), true,
            "Whether its error is estimated. `false` saves the time and the memory that this takes."),
        new("checks.NAME.holds", new StatementKind("a condition in quotes"), null,
            "What the solution must satisfy everywhere, as in `\"T < 1200\"`. A run warns where it does not."),
        new("checks.NAME.warning", new StatementKind("a sentence in quotes"), null,
            "The text of that warning."),
        new("output.arrays.NAME", Tensor, null,
            "A formula, like a quantity's but of any shape, that is written with the fields."),
        new("output.fields", new ChoiceKind("last", "all", "none"), "last",
            "The levels whose fields are written. With time steps, `last` is the last level of each step."),

        new("checkpoint.every", new RealKind(above: 0) { IncludesLower = true }, 600.0,
            "Seconds between checkpoints, which are written when a level ends. 0 is after every level or time step."),
        new("checkpoint.at_end", new FlagKind(), true,
            "Keeps a checkpoint of a run that has ended, so that `--resume` can take it further."),
    ];

    public static Key Named(string name) => All.First(key => key.Name == name);
}
