using System.Text;
using LsFemMpi.Formulas;

namespace LsFemMpi.Meshes.Gmsh;

/// <summary>Tells a Gmsh mesh, in whatever encoding, from the files that get mistaken for one.</summary>
internal static class FileKind
{
    private const int HeadLength = 4096;

    /// <summary>The refusal of a file with nothing in it.</summary>
    public static InputException Empty(string name) =>
        new($"{name}: the file is empty. Save the mesh again, and check that the disk is not full.");

    /// <summary>The content with one byte for each ASCII character, if it is a Gmsh mesh.</summary>
    public static byte[] Recognise(byte[] content, string name)
    {
        content = Narrow(content, name);
        if (content.AsSpan().IndexOf("$MeshFormat"u8) >= 0)
            return content;
        string head = Encoding.UTF8.GetString(content, 0, Math.Min(content.Length, HeadLength)).TrimStart('\uFEFF').Trim();
        if (head.Length == 0)
            throw Empty(name);
        throw new InputException($"{name}: {Describe(head, Path.GetExtension(name).ToUpperInvariant())}");
    }

    private static byte[] Narrow(byte[] content, string name)
    {
        if (WideText.EncodingOf(content) is not { } wide)
            return content;
        // Two bytes may become three, which must still fit an array.
        if (content.Length > GmshReader.MaxFileSize / 2)
            throw new InputException($"{name}: the file is too large for {wide.WebName} text. Save it as UTF-8 or in binary.");
        return Encoding.Convert(wide, Encoding.UTF8, content);
    }

    private static string Describe(string head, string extension)
    {
        bool Starts(string text) => head.StartsWith(text, StringComparison.Ordinal);
        bool Has(string text) => head.Contains(text, StringComparison.Ordinal);
        const string Mesh =
            "Mesh it first, with gmsh -2 FILE for triangles or gmsh -3 FILE for tetrahedra, and give the .msh file.";

        if ("$MeshFormat".StartsWith(head, StringComparison.Ordinal))
            return "the file is cut off in its first line. Copy or save it again.";
        if (Starts("version https://git-lfs"))
            return "this is a Git LFS pointer, not the mesh itself. Run git lfs pull.";
        if (Starts("\u001F\uFFFD") || Starts("PK\u0003\u0004") || Starts("BZh") || Starts("\uFFFD7zXZ"))
            return "this is a compressed file. Unpack it, and give the .msh file.";
        if (Starts("$NOD"))
            return $"this is Gmsh's format 1, which is not read. {Sections.Convert}";
        if (extension is ".GEO" or ".GEO_UNROLLED" || Has("SetFactory") || Has("Point(") || Has("Point ("))
            return $"this is a Gmsh geometry script (.geo), not a mesh. {Mesh}";
        if (extension is ".STEP" or ".STP" or ".IGES" or ".IGS" or ".BREP" || Starts("ISO-10303"))
            return $"this is a CAD model, not a mesh. {Mesh}";

        string? format = extension switch
        {
            _ when Starts("# vtk") || Has("<VTKFile") => "a VTK",
            _ when Starts("solid") => "an STL",
            _ when Has("MeshVersionFormatted") => "a Medit",
            _ when Starts("MFEM") => "an MFEM",
            _ when Has("<Xdmf") => "an XDMF",
            _ when Starts("\uFFFDHDF") => "an HDF5 (MED, CGNS, Exodus)",
            _ when Starts("(") => "an ANSYS Fluent",
            _ when Starts("<") => "an XML or HTML",
            ".STL" => "an STL",
            ".INP" => "an Abaqus",
            ".UNV" => "an I-deas universal",
            ".BDF" or ".NAS" => "a Nastran",
            _ => null,
        };
        return format is null
            ? $"this is not a Gmsh mesh: it has no $MeshFormat line. {Sections.Convert}"
            : $"this is {format} file, not a Gmsh mesh. {Sections.Convert} If Gmsh cannot open it, try meshio.";
    }
}
