using LsFemMpi.Formulas;
using LsFemMpi.Models;
using LsFemMpi.Systems;

namespace LsFemMpi.Problems;

/// <summary>Gathers the equations and their data from a problem's keys.</summary>
internal sealed class PhysicsResolver(CheckedSettings settings, FileLocator files)
{
    public Physics Resolve()
    {
        Physics physics = new SystemResolver(settings).Resolve(Formulas(settings.Within("parameters")));
        FieldDeclaration[] fields = physics.Fields;
        Dictionary<string, Formula> exact = Exact(fields);
        var boundaries = new BoundaryResolver(fields, physics.Primary, exact);
        return physics with
        {
            Tables = settings.Within("tables").ToDictionary(table => table.Path[^1], TableOf),
            Regions =
                [.. settings.Entries("regions").Select(entry => new RegionEntry(entry.Place, entry.Name, Formulas(entry.Keys)))],
            Boundaries =
            [
                .. settings.Entries("boundaries").Select(boundaries.Resolve),
                .. physics.OptionPlaces.Where(option => option.Key == "axisymmetric")
                    .Select(option => Axis.Entry(option.Value, fields)),
            ],
            Exact = exact,
            IsManufactured = exact.Count > 0 && settings.Get("exact.manufactured").Flag,
            Initial = Named(settings.Within("initial"), [.. fields.Select(field => field.Name)]),
            Quantities = [.. settings.Entries("quantities").Select(entry => Quantity(entry, physics))],
        };
    }

    private static Dictionary<string, Formula> Formulas(IEnumerable<Setting> table) =>
        table.ToDictionary(setting => setting.Path[^1], setting => setting.Formula);

    private static Dictionary<string, Formula> Named(IEnumerable<Setting> table, string[] names, params string[] otherKeys)
    {
        Setting[] given = [.. table.Where(setting => !otherKeys.Contains(setting.Path[^1]))];
        return Array.Find(given, setting => !names.Contains(setting.Path[^1])) is { } stray
            ? throw stray.Place.Error($"unknown key. {Spelling.Suggest(stray.Path[^1], [.. names, .. otherKeys])}")
            : Formulas(given);
    }

    private static QuantityEntry Quantity(Entry entry, Physics physics)
    {
        const string Example = "as in { value = \"u\", at = [0.5, 0.5] } or { value = \"u\", max = \"everywhere\" }.";
        Setting value = entry["value"] ?? throw entry.Place.Error($"this has no value. Give a formula, {Example}");
        (Setting? tolerance, Setting? error) = (entry["tolerance"], entry["error"]);
        if (tolerance is not null && error is { Flag: false })
            throw error.Place.Error("a tolerance needs the estimated error. Remove one of the two keys.");
        Setting[] where = [.. entry.Keys.Except([value, tolerance, error]).OfType<Setting>()];
        if (where.Length != 1)
        {
            throw (where.ElementAtOrDefault(1)?.Place ?? entry.Place).Error(
                $"a quantity takes just one of at, integral, mean, max and min, {Example}");
        }

        if (physics.Define(SystemContext.Plain).Any(system => system.Integrals.ContainsKey(entry.Name)))
            throw entry.Place.Error($"{physics.Title} reports a quantity of this name itself. Give yours another.");
        var quantity =
            new QuantityEntry(entry.Name, value.Formula, Enum.Parse<QuantityKind>(where[0].Path[^1], true), where[0].Place)
            {
                Tolerance = tolerance?.Number,
                HasBar = error?.Flag ?? true,
            };
        return quantity.Kind == QuantityKind.At
            ? quantity with { Point = Array.ConvertAll(where[0].Items, coordinate => (double)coordinate.Content!) }
            : quantity with { Over = where[0].Text };
    }

    private Table TableOf(Setting table)
    {
        string name = table.Path[^1];
        if (!Scope.IsName(name) || Scope.IsReserved(name))
            throw table.Place.Error("formulas cannot call a table of this name. Give it another, of letters, digits and _.");
        TableRow Row(Value row) => row.Content is Value[] and [{ Content: double x }, { Content: double y }]
            ? new TableRow($"{row.Source}: {table.Place.Key}", x, y)
            : throw new InvalidOperationException("A checked row is a pair.");
        return table.Value.Content is string
            ? TableFile.Read(files.TableBytes(table), table.Text, name, table.Place)
            : Table.Of(name, table.Place, Array.ConvertAll(table.Items, Row));
    }

    private Dictionary<string, Formula> Exact(FieldDeclaration[] fields)
    {
        Dictionary<string, Formula> exact =
            Named(settings.Within("exact"), [.. fields.SelectMany(field => field.Names)], "manufactured", "overkill");
        Setting? manufactured = settings.Find("exact.manufactured") is { Flag: true } flag ? flag : null;
        foreach (FieldDeclaration field in fields.Where(field => !exact.ContainsKey(field.Name)))
        {
            if ((manufactured?.Place ?? exact.GetValueOrDefault(field.Flux ?? "")?.Place) is { } stray)
                throw stray.Error($"this needs the known solution. Give exact.{field.Name}, or remove this key.");
        }

        if (settings.Find("exact.overkill") is not { Flag: true } overkill)
            return exact;
        if (exact.Count > 0)
            throw overkill.Place.Error($"errors are measured against exact.{exact.Keys.First()} already. Remove one of the two.");
        return settings.Find("time.end") is null
            ? exact
            : throw overkill.Place.Error(
                $"an overkill solution measures steady problems only. Remove it, or give exact.{fields[0].Name}.");
    }
}
