namespace LsFemMpi.Meshes.Gmsh;

/// <summary>The sections of formats 4.0 and 4.1, where nodes and elements come in blocks, one for each entity.</summary>
internal static class Format4
{
    /// <summary>The most physical groups that one entity may be in.</summary>
    public const int MaxGroups = 1000;

    /// <summary>Reads $Entities or $PartitionedEntities.</summary>
    public static void ReadEntities(Scanner scanner, GmshFile file, bool partitioned)
    {
        scanner.BeginData();
        if (partitioned)
        {
            file.Partitioned = scanner.Count("partitions", 0, wide: file.Version > 4) > 1;
            SkipInts(scanner, 2 * scanner.Count("ghost entities", 2, wide: file.Version > 4));
        }
        int[] counts = [scanner.Count("points"), scanner.Count("curves"), scanner.Count("surfaces"), scanner.Count("volumes")];
        for (int dimension = 0; dimension <= 3; dimension++)
        {
            for (int i = 0; i < counts[dimension]; i++)
                ReadEntity(scanner, file, dimension, partitioned);
        }
    }

    /// <summary>Reads $Nodes.</summary>
    public static void ReadNodes(Scanner scanner, GmshFile file)
    {
        for (int blocks = ReadHeader(scanner, file, "nodes"); blocks > 0; blocks--)
        {
            (int dimension, int entity) = ReadBlockEntity(scanner, file);
            int parameters = scanner.Int() switch
            {
                0 => 0,
                1 => dimension,
                _ => throw scanner.Unexpected("0, or 1 for parametric coordinates"),
            };
            int count = scanner.Count("nodes", 4);
            bool tagsFirst = file.Version > 4;
            for (int node = 0; tagsFirst && node < count; node++)
                file.NodeTags.Add(scanner.Tag(wide: true));
            for (int node = 0; node < count; node++)
            {
                if (!tagsFirst)
                    file.NodeTags.Add(scanner.Tag(wide: false));
                int start = file.ReadPosition(scanner);
                scanner.SkipReals(parameters);
                scanner.EndRecord(start, "node");
            }
            for (int node = 1; dimension < 2 && node <= count; node++)
                file.DrawnOn[file.NodeTags[^node]] = dimension * entity;
        }
    }

    /// <summary>Reads $Elements.</summary>
    public static void ReadElements(Scanner scanner, GmshFile file)
    {
        for (int blocks = ReadHeader(scanner, file, "elements"); blocks > 0; blocks--)
        {
            var entity = ReadBlockEntity(scanner, file);
            var type = ElementType.Read(scanner);
            int count = scanner.Count("elements", 1 + type.Nodes);
            if (count > 0 && file.Entities.GetValueOrDefault(entity).Partition is > 0 and int partition)
                file[type.Shape].Partitions.Add(partition);
            for (int element = 0; element < count; element++)
            {
                long tag = scanner.Tag(wide: file.Version > 4);
                int start = scanner.Mark;
                file.ReadElement(scanner, type, tag, entity.Tag);
                scanner.EndRecord(start, "element");
            }
        }
    }

    private static void ReadEntity(Scanner scanner, GmshFile file, int dimension, bool partitioned)
    {
        int tag = scanner.Int();
        int parentDimension = dimension, partition = 0;
        if (partitioned)
        {
            parentDimension = scanner.Int();
            scanner.Int();
            for (int left = scanner.Count("partitions", wide: file.Version > 4); left > 0; left--)
                partition = scanner.Int();
        }
        scanner.SkipReals(dimension == 0 && file.Version > 4 ? 3 : 6);

        int count = scanner.Count("physical tags");
        if (count > MaxGroups)
            throw scanner.Error($"an entity is in {count} physical groups, and the limit is {MaxGroups}. Define fewer groups.");
        var groups = new int[count];
        for (int i = 0; i < count; i++)
            groups[i] = GmshFile.ReadGroupTag(scanner);
        if (dimension > 0)
            SkipInts(scanner, scanner.Count("bounding entities"));

        // A cut between partitions inherits the tags of the region that it cuts, which mean nothing in its own dimension.
        file.Entities[(dimension, tag)] = new(parentDimension > dimension ? [] : groups, partition);
    }

    // Only the number of blocks is used: writers disagree on the total and on the range of tags.
    private static int ReadHeader(Scanner scanner, GmshFile file, string things)
    {
        scanner.BeginData();
        int blocks = scanner.Count("blocks", 4);
        scanner.Count(things, 2);
        if (file.Version > 4)
        {
            scanner.Tag(wide: true);
            scanner.Tag(wide: true);
        }
        return blocks;
    }

    private static (int Dimension, int Tag) ReadBlockEntity(Scanner scanner, GmshFile file)
    {
        if (file.Version > 4)
            return (scanner.Dimension(), scanner.Int());
        int tag = scanner.Int();
        return (scanner.Dimension(), tag);
    }

    private static void SkipInts(Scanner scanner, int count)
    {
        for (int i = 0; i < count; i++)
            scanner.Int();
    }
}
