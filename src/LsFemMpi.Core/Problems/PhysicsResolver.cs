using LsFemMpi.Formulas;
using LsFemMpi.Systems;

namespace LsFemMpi.Problems;

/// <summary>Gathers the equations and their data from a problem's keys.</summary>
internal sealed class PhysicsResolver(CheckedSettings settings)
{
    public Physics Resolve()
    {
        Setting system = settings.Require("system", "Name the equations at the top of the file, as in system = \"heat\".");
        ExactEntry? exact = Exact();
        return new(
            system.Place,
            system.Text,
            Custom(system.Text),
            Parameters(settings.Entries("parameters").Select(entry => entry.First())),
            [.. settings.Entries("regions").Select(entry => new RegionEntry(PlaceOf(entry), entry.Key, Parameters(entry)))],
            [.. settings.Entries("boundaries").Select(entry => Boundary(entry, exact))],
            exact,
            FormulaOf(settings.Find("initial.u")));
    }

    private CustomEquations? Custom(string system)
    {
        if (system != "custom")
        {
            return (settings.Find("equations") ?? settings.Find("weights") ?? settings.Find("unknown")) is { } stray
                ? throw stray.Place.Error($"'{system}' has its own equations. Remove this key, or set system = \"custom\".")
                : null;
        }

        Setting equations = settings.Require("equations", "List them above the first [table], as in [\"div(sigma) = 1\", ...].");
        Setting? weights = settings.Find("weights");
        if (weights is not null && weights.Items.Length != equations.Items.Length)
            throw weights.Place.Error($"this is {weights.Value}, and equations is {equations.Value}. Give one weight for each.");
        return new(
            settings.Get("unknown").Text == "vector",
            [.. ((ListFormula)FormulaOf(equations)!).Items.Cast<TextFormula>()],
            (FormulaOf(weights) as ListFormula)?.Items);
    }

    private ExactEntry? Exact()
    {
        Setting? sigma = settings.Find("exact.sigma");
        if (settings.Find("exact.u") is { } u)
        {
            if (settings.Find("exact.overkill") is { Flag: true } overkill)
                throw overkill.Place.Error("errors are measured against exact.u already. Remove one of the two.");
            return new(FormulaOf(u)!, FormulaOf(sigma), settings.Get("exact.manufactured").Flag);
        }

        if (settings.Find("exact.overkill") is { Flag: true } wanted && settings.Find("time.end") is not null)
            throw wanted.Place.Error("an overkill solution measures steady problems only. Remove it, or give exact.u.");
        return (settings.Find("exact.manufactured") is { Flag: true } manufactured ? manufactured : sigma) is { } stray
            ? throw stray.Place.Error("this needs the known solution. Give exact.u, or remove this key.")
            : null;
    }

    private static BoundaryEntry Boundary(IGrouping<string, Setting> entry, ExactEntry? exact)
    {
        Formula? Part(string name) =>
            FormulaOf(entry.FirstOrDefault(setting => setting.Path is [_, _, var last] && last == name));

        var boundary = new BoundaryEntry(
            PlaceOf(entry), entry.Key, Part("u"), Part("flux"), Part("pressure"), (TextFormula?)Part("where"));
        if (boundary is { Flux: not null, Pressure: { } pressure })
            throw pressure.Place.Error("flux gives the traction here already. Keep one of the two; flux may use the normal n.");
        if (boundary is { Name: "all", Where: { } where })
            throw where.Place.Error("'all' is the whole boundary. Give this part another name.");
        if (boundary.Value is not { } value)
            return boundary;
        if (exact is null && Holds(value, "exact"))
            throw value.Place.Error("\"exact\" takes the value from exact.u, which is not given. Give that, or a value here.");
        if ((boundary.Flux ?? boundary.Pressure) is { } load && !Holds(value, "free"))
            throw load.Place.Error("u is given on this boundary too. Keep one of the two, or make a component of u \"free\".");
        return boundary;
    }

    private static bool Holds(Formula formula, string word) =>
        formula is ListFormula list ? list.Items.Any(item => Holds(item, word)) : (formula as TextFormula)?.Text == word;

    private static Dictionary<string, Formula> Parameters(IEnumerable<Setting> table) =>
        table.Where(setting => !setting.IsTable).ToDictionary(setting => setting.Path[^1], setting => FormulaOf(setting)!);

    private static Place PlaceOf(IGrouping<string, Setting> entry) =>
        new(entry.First().Value.Source, DottedKey.Join(entry.First().Path.AsSpan(0, 2)));

    private static Formula? FormulaOf(Setting? setting) => setting is null ? null : FormulaOf(setting.Value, setting.Place.Key);

    private static Formula FormulaOf(Value value, string key) => value.Content switch
    {
        double number => new NumberFormula(new(value.Source, key), number),
        Value[] items => new ListFormula(new(value.Source, key), Array.ConvertAll(items, item => FormulaOf(item, key))),
        var text => new TextFormula(new(value.Source, key), (string)text!),
    };
}
