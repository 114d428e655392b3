using LsFemMpi.Formulas;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>Finds the formula and the point that make a functional or its Jacobian infinite or NaN.</summary>
internal static class NonFinite
{
    /// <summary>Collective. Throws for a formula that is not finite.</summary>
    /// <remarks>With <paramref name="dataOnly"/>, only for one that is free of u and sigma.</remarks>
    /// <exception cref="InputException">It names the formula and the point.</exception>
    public static void Blame(Domain domain, double[]?[] fields, Moment moment, int degree, bool dataOnly) =>
        domain.Space.World.Together(() => BlameOwnCells(domain, fields, moment, degree, dataOnly));

    private static void BlameOwnCells(Domain domain, double[]?[] fields, Moment moment, int degree, bool dataOnly)
    {
        Symbols symbols = domain.Forms.Model.Symbols;
        IEnumerable<(CellSet Cells, (Place Place, Node[] Entries)[] Sources)> parts = domain.Regions
            .Select(region => (region.Cells, region.Material.Sources()))
            .Concat(domain.Boundaries.Select(boundary => (boundary.Facets, boundary.Condition.Sources)));
        foreach ((CellSet cells, (Place Place, Node[] Entries)[] sources) in parts)
        {
            // A formula comes after those that it uses, so the first one that fails is the cause.
            foreach ((Place place, Node[] entries) in sources.OrderBy(source => Graph.Reachable(source.Entries).Length))
            {
                bool ofState = Graph.DependsOn(entries, symbols.Current.All);
                if (!(ofState && dataOnly))
                    Check(domain, cells, degree, place, entries, ofState, fields, moment);
            }
        }
    }

    private static unsafe void Check(
        Domain domain, CellSet cells, int degree, Place place, Node[] entries, bool ofState, double[]?[] fields, Moment moment)
    {
        Mesh mesh = domain.Space.Mesh;
        var tabulation = Tabulation.Of(domain.Space.Element, degree, cells.Facet);
        var integral = new Integral(cells, tabulation, domain.Forms.Of(entries));
        integral.ForEachBatch(fields, moment, batch =>
        {
            for (int slot = 0; slot < entries.Length * integral.RowLength; slot++)
            {
                if (double.IsFinite(integral.Values[slot]) || slot % Kernel.Lanes >= cells.CellsOf(batch).Length)
                    continue;
                var map = new CellMap(mesh, cells.CellsOf(batch)[slot % Kernel.Lanes]);
                double[] point = tabulation.Rule.Points[slot / Kernel.Lanes % integral.Points];
                string more = (moment.Step > 0 ? $", t = {moment.Time:G6}" : "")
                    + (ofState ? " for the first guess of u, which initial.u sets" : "");
                throw PointFunction.NotFinite(
                    place, [.. Enumerable.Range(0, mesh.Dimension).Select(axis => map.Position(point, axis))], more);
            }
        });
    }
}
