using System.Globalization;
using System.Text;

namespace LsFemMpi.Tests.Meshes.Gmsh;

/// <summary>One way to store a mesh.</summary>
internal sealed record Layout(double Version, bool Binary = false, int Width = 8, bool BigEndian = false)
{
    public static readonly Layout[] All =
    [
        new(2.2), new(2.2, true), new(2.2, true, BigEndian: true),
        new(4.0), new(4.0, true), new(4.0, true, 4), new(4.0, true, BigEndian: true),
        new(4.1), new(4.1, true), new(4.1, true, 4), new(4.1, true, BigEndian: true), new(4.1, true, 4, true),
    ];
}

internal sealed record Node(int Tag, double X, double Y, double Z = 0);

/// <summary>A simplex of order 1.</summary>
internal sealed record Element(int Tag, int[] Nodes, params int[] Groups)
{
    public int Dimension => Nodes.Length - 1;

    public int Type => Dimension switch { 0 => 15, 3 => 4, _ => Dimension };
}

/// <summary>A small mesh that can be written in every layout, also in those that today's Gmsh does not write.</summary>
internal sealed record Sample(Node[] Nodes, Element[] Elements, params string[] Names)
{
    /// <summary>The unit square in two triangles, with a tagged diagonal and an untagged top.</summary>
    public static readonly Sample Square = new(
        [new(40, 0, 1), new(10, 0, 0), new(25, 7, 7), new(30, 1, 1), new(20, 1, 0)],
        [
            new(1, [25], 1), new(2, [10, 20], 1, 2), new(3, [30, 20], 2), new(4, [40, 10], 7), new(5, [10, 30], 3),
            new(9, [10, 40, 30], 1), new(8, [10, 20, 30], 1, 5),
        ],
        "0 1 \"spot\"", "1 1 \"côté bas\"", "1 2 \"wall\"", "1 3 \"cut\"", "1 4 \"unused\"", "2 1 \"plate\"");

    /// <summary>The unit square or cube in n^d boxes of d! simplices, with the box's column as the region.</summary>
    public static Sample Grid(int dimension, int n)
    {
        int m = n + 1;
        var nodes = Enumerable.Range(0, dimension == 2 ? m * m : m * m * m)
            .Select(i => new Node(i + 1, i % m / (double)n, i / m % m / (double)n, i / m / m / (double)n)).ToArray();
        int[][] paths = dimension == 2
            ? [[1, m], [m, 1]]
            : [[1, m, m * m], [1, m * m, m], [m, 1, m * m], [m, m * m, 1], [m * m, 1, m], [m * m, m, 1]];
        var elements = new List<Element>();
        foreach (var node in nodes.Where(node => node is { X: < 1, Y: < 1, Z: < 1 }))
        {
            foreach (int[] path in paths)
            {
                int[] corners = [.. Enumerable.Range(0, dimension + 1).Select(steps => node.Tag + path.Take(steps).Sum())];
                elements.Add(new(elements.Count + 1, corners, node.Tag % m));
            }
        }
        return new(nodes, [.. elements]);
    }

    public Sample Moved(Func<double, double, double, (double X, double Y, double Z)> move) => this with
    {
        Nodes = [.. Nodes.Select(node => (node.Tag, To: move(node.X, node.Y, node.Z)))
            .Select(node => new Node(node.Tag, node.To.X, node.To.Y, node.To.Z))],
    };

    public Sample With(Node[] nodes, params Element[] elements) =>
        this with { Nodes = [.. Nodes, .. nodes], Elements = [.. Elements, .. elements] };

    public string Text(double version) => Encoding.UTF8.GetString(Save(new(version)));

    public byte[] Save(Layout? layout = null)
    {
        layout ??= new(4.1);
        var file = new Writer(layout);
        int width = layout.Version > 4 ? layout.Width : 8;
        file.Text($"$MeshFormat\n{layout.Version} {(layout.Binary ? 1 : 0)} {width}\n");
        if (layout.Binary)
            file.Ints(1);
        file.End("MeshFormat");
        file.Text($"$PhysicalNames\n{Names.Length}\n{string.Concat(Names.Select(name => name + "\n"))}$EndPhysicalNames\n");
        if (layout.Version < 4)
            WriteFormat2(file, layout.Binary);
        else
            WriteFormat4(file, layout.Version > 4);
        return [.. file.Bytes];
    }

    private void WriteFormat2(Writer file, bool binary)
    {
        file.Text($"$Nodes\n{Nodes.Length}\n");
        foreach (var node in Nodes)
            file.Ints(node.Tag).Reals(node.X, node.Y, node.Z).Line();
        file.End("Nodes");

        var repeats = Elements.SelectMany(element => element.Groups.DefaultIfEmpty(), (element, group) => (element, group));
        file.Text($"$Elements\n{repeats.Count()}\n");
        foreach (var (element, group) in repeats)
        {
            file.Ints(binary ? [element.Type, 1, 2, element.Tag] : [element.Tag, element.Type, 2]);
            file.Ints([group, 1, .. element.Nodes]).Line();
        }
        file.End("Elements");
    }

    // Each element is an entity of its own, with the same tag.
    private void WriteFormat4(Writer file, bool recent)
    {
        file.Text($"$Entities\n");
        file.Sizes([.. Enumerable.Range(0, 4).Select(dimension => Elements.Count(element => element.Dimension == dimension))]);
        foreach (var element in Elements.OrderBy(element => element.Dimension))
        {
            file.Line().Ints(element.Tag).Reals(new double[recent && element.Dimension == 0 ? 3 : 6]);
            file.Sizes(element.Groups.Length).Ints(element.Groups).Sizes(element.Dimension > 0 ? [0] : []);
        }
        file.Line().End("Entities");

        file.Text($"$Nodes\n");
        int[] tags = [.. Nodes.Select(node => node.Tag)];
        file.Sizes(recent ? [1, tags.Length, tags.Min(), tags.Max()] : [1, tags.Length]).Line();
        file.Ints(recent ? [2, 1, 0] : [1, 2, 0]).Sizes(tags.Length).Line();
        foreach (int tag in recent ? tags : [])
            file.Sizes(tag).Line();
        foreach (var node in Nodes)
            file.Ints(recent ? [] : [node.Tag]).Reals(node.X, node.Y, node.Z).Line();
        file.End("Nodes");

        file.Text($"$Elements\n");
        tags = [.. Elements.Select(element => element.Tag)];
        file.Sizes(recent ? [tags.Length, tags.Length, tags.Min(), tags.Max()] : [tags.Length, tags.Length]).Line();
        foreach (var element in Elements)
        {
            file.Ints(recent ? [element.Dimension, element.Tag] : [element.Tag, element.Dimension]);
            file.Ints(element.Type).Sizes(1).Line();
            (recent ? file.Sizes([element.Tag, .. element.Nodes]) : file.Ints([element.Tag, .. element.Nodes])).Line();
        }
        file.End("Elements");
    }

    private sealed class Writer(Layout layout)
    {
        public List<byte> Bytes { get; } = [];

        public void Text(FormattableString text) => Bytes.AddRange(Encoding.UTF8.GetBytes(FormattableString.Invariant(text)));

        public void End(string section) => Text($"{(layout.Binary ? "\n" : "")}$End{section}\n");

        public Writer Line()
        {
            if (!layout.Binary)
                Bytes[^1] = (byte)'\n';
            return this;
        }

        public Writer Ints(params int[] values) => Numbers(values, BitConverter.GetBytes);

        public Writer Reals(params double[] values) => Numbers(values, BitConverter.GetBytes);

        public Writer Sizes(params int[] values) =>
            layout.Width == 4 ? Ints(values) : Numbers(values, value => BitConverter.GetBytes((long)value));

        private Writer Numbers<T>(T[] values, Func<T, byte[]> toBytes)
            where T : IFormattable
        {
            foreach (var value in values)
            {
                if (!layout.Binary)
                    Text($"{value.ToString(null, CultureInfo.InvariantCulture)} ");
                else
                    Bytes.AddRange(layout.BigEndian == BitConverter.IsLittleEndian ? toBytes(value).Reverse() : toBytes(value));
            }
            return this;
        }
    }
}
