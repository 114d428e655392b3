using LsFemMpi.Elements;
using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;
using LsFemMpi.Systems;

namespace LsFemMpi.Adaptivity;

/// <summary>Turns a level into plain arrays for output.</summary>
internal static class Sampling
{
    public static Snapshot Of(Level level)
    {
        (Space space, Mesh mesh, Model model) = (level.Space, level.Mesh, level.Forms.Model);
        Symbols symbols = model.Symbols;
        int order = space.Element.Order;

        // The element's own nodes, moved to equal distances.
        int[][] lattice =
            Array.ConvertAll(space.Element.U.Nodes, node => Array.ConvertAll(node, weight => (int)Math.Round(weight * order)));
        (int[] pointOfNode, int pointCount) = NumberPoints(space);
        var domain = new Domain(space, level.Forms);

        // A field of u and the position alone is continuous, unless the regions differ.
        Node[] discontinuous = [.. symbols.Current.All.Except(symbols.Current.U)];
        bool IsContinuous(int field) => model.Materials.Select(material => material.Fields[field].Value.Entries)
            .All(entries => entries.SequenceEqual(model.Materials[0].Fields[field].Value.Entries)
                && !Graph.DependsOn(entries, discontinuous));
        (string Name, Tensor Value)[] AtPoints(Material material) =>
        [
            ("position", Tensor.Vector(symbols.Position)),
            ("u", symbols.ShapedLikeU(symbols.Current.U)),
            .. material.Fields.Where((_, field) => IsContinuous(field)),
        ];
        (string Name, Tensor Value)[] InCells(Material material) =>
        [
            ("sigma", symbols.ShapedLikeSigma(symbols.Current.Sigma)),
            .. material.Fields.Where((_, field) => !IsContinuous(field)),
        ];

        var nodes = new Tabulation(space.Element, new Quadrature(
            Array.ConvertAll(lattice, node => Array.ConvertAll(node, steps => (double)steps / order)),
            new double[lattice.Length]));
        SampledField[] pointFields =
            Sample(level, domain, nodes, AtPoints, pointCount, (cell, point) => pointOfNode[space.Nodes(cell)[point]]);
        Tabulation inside = Tabulation.Of(space.Element, 2 * order, Interpolation.WholeCell);
        SampledField[] cellFields = Sample(level, domain, inside, InCells, mesh.CellCount, null);
        double[] shares = level.Estimate?.Indicators ?? new double[mesh.CellCount];
        var indicator = new SampledField("indicator", 0, Array.ConvertAll(shares, Math.Sqrt));
        (int[] cells, byte[] boundaryFacets) = VtkCells.Connect(space, lattice, pointOfNode);
        int[] regions = Array.ConvertAll(
            mesh.CellLabels, label => mesh.Groups.CellLabels[label] is [int group, ..] ? mesh.Groups.Regions[group].Number : 0);
        return new Snapshot(
            mesh.Dimension,
            order,
            pointFields[0].Values,
            cells,
            boundaryFacets,
            regions,
            pointFields[1..],
            [.. cellFields, indicator])
        {
            IsDisplacement = model.CanInvert,
        };
    }

    private static (int[] PointOfNode, int Count) NumberPoints(Space space)
    {
        var points = new int[space.Exchange.Count];
        Array.Fill(points, -1);
        int count = 0;
        for (int cell = 0; cell < space.Mesh.CellCount; cell++)
        {
            foreach (int node in space.Nodes(cell)[..space.Element.U.Count])
                points[node] = points[node] < 0 ? count++ : points[node];
        }

        return (points, count);
    }

    // Values at the points that pointOf numbers, or without it the means over the cells.
    private static unsafe SampledField[] Sample(
        Level level,
        Domain domain,
        Tabulation tabulation,
        Func<Material, (string Name, Tensor Value)[]> fieldsOf,
        int count,
        Func<int, int, int>? pointOf)
    {
        (string Name, Tensor Value)[] shapes = fieldsOf(level.Forms.Model.Materials[0]);
        SampledField[] fields = Array.ConvertAll(shapes, field =>
            new SampledField(field.Name, field.Value.Rank, new double[checked(count * field.Value.Entries.Length)]));
        foreach ((Material material, CellSet cells) in domain.Regions)
        {
            CellKernel kernel = level.Forms.Of([.. fieldsOf(material).SelectMany(field => field.Value.Entries)]);
            var integral = new Integral(cells, tabulation, kernel);
            var targets = new int[integral.RowLength];
            integral.ForEachBatch(level.Fields, level.Moment, batch =>
            {
                ReadOnlySpan<int> inBatch = cells.CellsOf(batch);
                for (int slot = 0; slot < targets.Length; slot++)
                {
                    (int point, int lane) = Math.DivRem(slot, Kernel.Lanes);
                    targets[slot] = lane >= inBatch.Length ? -1 : pointOf?.Invoke(inBatch[lane], point) ?? inBatch[lane];
                }

                double* row = integral.Values;
                for (int field = 0; field < fields.Length; field++)
                {
                    for (int entry = 0, width = shapes[field].Value.Entries.Length; entry < width; entry++, row += targets.Length)
                        Store(row, targets, pointOf is null ? tabulation.Rule.Weights : null, fields[field].Values, width, entry);
                }
            });
        }

        return fields;
    }

    private static unsafe void Store(double* row, int[] targets, double[]? weights, double[] values, int width, int entry)
    {
        for (int slot = 0; slot < targets.Length; slot++)
        {
            if (targets[slot] < 0)
                continue;
            ref double value = ref values[targets[slot] * width + entry];
            value = weights is null ? row[slot] : value + weights[slot / Kernel.Lanes] * row[slot];
        }
    }
}
