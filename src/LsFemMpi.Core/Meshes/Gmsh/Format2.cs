namespace LsFemMpi.Meshes.Gmsh;

/// <summary>The nodes and elements of format 2.2, where each element carries one physical tag.</summary>
internal static class Format2
{
    /// <summary>Reads $Nodes or $ParametricNodes.</summary>
    public static void ReadNodes(Scanner scanner, GmshFile file, bool parametric)
    {
        int count = scanner.Count("nodes", 4);
        scanner.BeginData();
        for (int node = 0; node < count; node++)
        {
            file.NodeTags.Add(scanner.Tag(wide: false));
            int start = scanner.Mark;
            file.ReadPosition(scanner);
            if (parametric)
            {
                int dimension = scanner.Dimension();
                scanner.Int();
                scanner.SkipReals(dimension < 3 ? dimension : 0);
            }
            scanner.EndRecord(start, "node");
        }
    }

    /// <summary>Reads $Elements.</summary>
    public static void ReadElements(Scanner scanner, GmshFile file)
    {
        int left = scanner.Count("elements", 4);
        scanner.BeginData();
        while (left > 0)
            left -= scanner.Binary ? ReadBinaryBlock(scanner, file, left) : ReadLine(scanner, file);
    }

    private static int ReadLine(Scanner scanner, GmshFile file)
    {
        long tag = scanner.Tag(wide: false);
        int start = scanner.Mark;
        var type = ElementType.Read(scanner);
        file.ReadElement(scanner, type, tag, ReadTags(scanner, file, type, scanner.Count("tags")));
        scanner.EndRecord(start, "element");
        return 1;
    }

    private static int ReadBinaryBlock(Scanner scanner, GmshFile file, int most)
    {
        var type = ElementType.Read(scanner);
        int count = scanner.Count("elements", type.Nodes, wide: false);
        if (count > most)
            throw scanner.Unexpected($"a block of at most {most} elements");
        int tags = scanner.Count("tags", wide: false);
        for (int element = 0; element < count; element++)
            file.ReadElement(scanner, type, scanner.Tag(wide: false), ReadTags(scanner, file, type, tags));
        return count;
    }

    // Gives the physical tag. After it come the entity, a count of partitions, the element's own, and those where it is a ghost.
    private static int ReadTags(Scanner scanner, GmshFile file, ElementType type, int tags)
    {
        int group = tags > 0 ? GmshFile.ReadGroupTag(scanner) : 0;
        for (int i = 1; i < tags; i++)
        {
            int value = scanner.Int();
            if (i == 3 && value > 0)
                file[type.Shape].Partitions.Add(value);
            file.Partitioned |= i > 3 && value < 0;
        }
        return group;
    }
}
