using System.Buffers.Text;
using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace LsFemMpi.Meshes.Gmsh;

/// <summary>Walks through the sections of a file, and reads those that all formats share.</summary>
internal static class Sections
{
    /// <summary>The remedy for a format that is not read.</summary>
    public const string Convert = "Convert it with gmsh FILE -save -format msh41 -o mesh.msh.";

    /// <summary>All that the file says.</summary>
    public static GmshFile Read(byte[] content, string name)
    {
        var (scanner, file) = (new Scanner(content, name), new GmshFile(name));
        try
        {
            return Read(scanner, file);
        }
        catch (InputException error) when (file.Version == 4 && scanner.BinaryFile)
        {
            // Binary 4.0 stores counts as C's unsigned long, and does not say that this has 4 bytes on Windows.
            var narrow = new Scanner(content, name) { SizeWidth = 4 };
            try
            {
                return Read(narrow, new GmshFile(name));
            }
            catch (InputException) when (narrow.Mark <= scanner.Mark)
            {
                // The width that got further is the likelier one.
                throw error;
            }
        }
    }

    private static GmshFile Read(Scanner scanner, GmshFile file)
    {
        bool periodic = false;
        while (scanner.NextSection() is { } section)
        {
            switch (section)
            {
                case "MeshFormat":
                    ReadFormat(scanner, file);
                    break;
                case "PhysicalNames":
                    ReadNames(scanner, file);
                    break;
                case "Nodes" or "Elements" when file.Version == 0:
                    throw scanner.Error($"${section} comes before $MeshFormat. Save the mesh again from Gmsh.");
                case "Nodes" or "ParametricNodes" when file.Version < 4:
                    Format2.ReadNodes(scanner, file, parametric: section != "Nodes");
                    break;
                case "Elements" when file.Version < 4:
                    Format2.ReadElements(scanner, file);
                    break;
                case "Entities" or "PartitionedEntities" when file.Version >= 4:
                    Format4.ReadEntities(scanner, file, partitioned: section != "Entities");
                    break;
                case "Nodes":
                    Format4.ReadNodes(scanner, file);
                    break;
                case "Elements":
                    Format4.ReadElements(scanner, file);
                    break;
                default:
                    periodic |= section == "Periodic" && file.Version > 0 && HasLinks(scanner, file);
                    scanner.SkipSection();
                    continue;
            }
            scanner.EndSection();
            file.HasElements |= section == "Elements";
        }
        if (periodic)
            file.Warn("the $Periodic section is ignored: periodic sides are ordinary boundaries, with their own conditions.");
        return file;
    }

    private static bool HasLinks(Scanner scanner, GmshFile file)
    {
        if (file.Version >= 4)
            scanner.BeginData();
        return scanner.Tag(wide: file.Version > 4) != 0;
    }

    private static void ReadFormat(Scanner scanner, GmshFile file)
    {
        double version = scanner.Real();
        if (version is not (>= 2 and <= 2.2 or 4 or 4.1))
            throw scanner.Error($"format {version} is not read, only 2.2, 4.0 and 4.1. {Convert}");
        if (file.Version != 0 && file.Version != version && file.NodeTags.Count == 0)
            throw scanner.Error($"the format changes from {file.Version} to {version}. Save the mesh again from Gmsh.");
        // Results appended to a mesh may bring a header of their own.
        if (file.Version == 0)
            file.Version = version;

        int binary = scanner.Int();
        if (binary is not (0 or 1))
            throw scanner.Unexpected("0 for text or 1 for binary");
        int width = scanner.Int();
        if (binary == 0)
            return;
        if (width != 8 && (width != 4 || version <= 4))
            throw scanner.Error($"binary numbers of {width} bytes are not read. Save the mesh as text, with Mesh.Binary = 0.");
        if (version > 4)
            scanner.SizeWidth = width;
        scanner.ReadByteOrder();
    }

    private static void ReadNames(Scanner scanner, GmshFile file)
    {
        string? guessed = null;
        for (int left = scanner.Count("names", 2); left > 0; left--)
        {
            int first = GmshFile.ReadGroupTag(scanner);
            var text = scanner.RestOfLine();
            var key = (GmshFile.AnyDimension, first);
            if (Utf8Parser.TryParse(text, out int tag, out int used) && tag != int.MinValue && first <= 3)
            {
                key = (first, Math.Abs(tag));
                text = text[used..].TrimStart(" \t"u8);
            }
            else if (file.Version > 2)
            {
                throw scanner.Error("expected a dimension, a tag and a name, as in 1 7 \"inlet\".");
            }

            if (text is [(byte)'"', .. var quoted, (byte)'"'])
                text = quoted;
            string name = Utf8.IsValid(text)
                ? Encoding.UTF8.GetString(text)
                : guessed = CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(text);
            if (WholeGroup(name) is int whole)
                file.Pieces[key] = whole;
            else if (name.Length > 0)
                file.Names[key] = name;
        }
        if (guessed is not null)
        {
            file.Warn(
                $"group names that are not UTF-8 are read as Windows-1252, such as \"{Scanner.Shorten(guessed)}\". " +
                "If that is wrong, save the file as UTF-8, or refer to the groups by number.");
        }
    }

    // With Mesh.PartitionOldStyleMsh2 = 0, Gmsh moves the elements of group 7 to groups such as _part{2}_physical{7}_dim{1}.
    // One in several partitions is the cut between them, and belongs to no group of the user's.
    private static int? WholeGroup(string name) =>
        name.Split(['{', '}'], 8) is ["_part", var partitions, "_physical", var group, "_dim", _, ""] &&
        int.TryParse(group.TrimStart('-'), NumberStyles.None, CultureInfo.InvariantCulture, out int tag)
            ? partitions.Contains(',') ? 0 : tag
            : null;
}
