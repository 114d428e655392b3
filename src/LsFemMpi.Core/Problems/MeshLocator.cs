using LsFemMpi.Formulas;
using LsFemMpi.Meshes;

namespace LsFemMpi.Problems;

/// <summary>Finds the file that <c>mesh.file</c> names.</summary>
internal static class MeshLocator
{
    public static MeshFile Locate(ProblemSource source, Setting file) => new(file.Place, file.Text, () => Read(source, file));

    private static byte[] Read(ProblemSource source, Setting file)
    {
        string portable = file.Text.Replace('\\', '/');
        if (source.Folder is null && Examples.Read(portable) is { } builtIn)
            return builtIn;

        var folders = new List<string>();
        if (source.Folder is not null)
            folders.Add(source.Folder);
        if (source.Folder is null || file.IsOverride)
            folders.Add(Environment.CurrentDirectory);
        foreach (string folder in folders)
        {
            foreach (string name in (string[])[file.Text, portable])
            {
                if (Path.Combine(folder, name) is var path && File.Exists(path))
                    return Meshes.Gmsh.GmshReader.Load(path);
            }
        }

        throw NotFound(file, [.. folders.Select(folder => Path.GetFullPath(portable, folder)).Distinct()]);
    }

    private static InputException NotFound(Setting file, string[] paths)
    {
        string[] neighbours =
        [
            .. paths.Select(Path.GetDirectoryName).Where(Directory.Exists)
                .SelectMany(folder => Directory.EnumerateFiles(folder!, "*.msh", new EnumerationOptions()))
                .Select(path => Path.GetFileName(path)).Order(StringComparer.Ordinal),
        ];
        string remedy = neighbours.Length > 0
            ? Spelling.Suggest(Path.GetFileName(paths[0]), neighbours)
            : "Give the mesh's path relative to the problem file.";
        return file.Place.Error($"there is no file {string.Join(" or ", paths)}. {remedy}");
    }
}
