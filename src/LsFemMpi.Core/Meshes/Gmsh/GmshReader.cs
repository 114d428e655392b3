namespace LsFemMpi.Meshes.Gmsh;

/// <summary>Reads triangles or tetrahedra from Gmsh's formats 2.2, 4.0 and 4.1, text or binary.</summary>
internal static class GmshReader
{
    /// <summary>The largest file, in bytes.</summary>
    public const long MaxFileSize = 2_000_000_000;

    /// <summary>The bytes of a mesh file.</summary>
    /// <exception cref="InputException">It is missing, unreadable, empty, too large, or a folder.</exception>
    public static byte[] Load(string path)
    {
        if (Directory.Exists(path))
            throw new InputException($"{path}: this is a folder. Give the path of a .msh file.");
        try
        {
            // Sized before it is opened: a pipe or a device has length 0, and reading one might never end.
            var file = new FileInfo(path);
            long size = (file.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? file).Length;
            if (size == 0)
                throw FileKind.Empty(path);
            if (size > MaxFileSize)
            {
                throw new InputException(
                    $"{path}: the file has {size:N0} bytes, and the limit is {MaxFileSize:N0}. " +
                    "Save it in binary (gmsh -bin), or save a coarser mesh and set mesh.refine.");
            }
            return File.ReadAllBytes(path);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new InputException($"{path}: the mesh file does not exist. Check the path and its letter case.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path}: the mesh file cannot be read ({error.Message}). Check its path and permissions.");
        }
    }

    /// <summary>
    /// The mesh in a file. Vertices come in the order of their node tags, cells in the order of their element tags, and each
    /// cell's corners in ascending order.
    /// </summary>
    /// <param name="content">The file's bytes.</param>
    /// <param name="name">What messages call the file.</param>
    /// <param name="warn">Gets the warnings, if the mesh is accepted.</param>
    /// <exception cref="InputException">The file is damaged, or its mesh cannot be used.</exception>
    public static WholeMesh Read(byte[] content, string name, Action<string> warn)
    {
        var file = Sections.Read(FileKind.Recognise(content, name), name);
        var mesh = MeshBuilder.Build(file);
        file.Warnings.ForEach(warn);
        return mesh;
    }
}
