using System.CommandLine;
using LsFemMpi.Meshes;
using LsFemMpi.Output;
using LsFemMpi.Problems;

namespace LsFemMpi.Cli.Commands;

internal sealed class NewCommand : ExplainedCommand
{
    private readonly Argument<string> example = new("NAME") { Description = "A name from 'LsFemMpi examples'." };

    public NewCommand()
        : base("new", "Copy a built-in example and its mesh to the working folder, to start from.")
    {
        Add(example);
        SetAction(parsed => Copy(parsed.GetRequiredValue(example)));
    }

    public override string Epilogue => """
        Example:
          LsFemMpi new cook

        A file that is there already is never replaced.
        """;

    private static void Copy(string name)
    {
        List<string> paths = [$"{name}.toml"];
        if (Problem.Example(name).Draft.Resolve().Study.Mesh is MeshFile mesh)
            paths.AddRange(mesh.Name, Path.ChangeExtension(mesh.Name, ".geo"));
        paths.RemoveAll(path => Examples.Read(path) is null);
        try
        {
            if (paths.Find(path => Path.Exists(path) && !IsUnchanged(path)) is { } taken)
                throw new InputException($"{taken}: this differs from the example's file. Move it, or use another folder.");
            foreach (string path in paths.FindAll(path => !Path.Exists(path)))
            {
                Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
                WriteWhole(path);
                Console.WriteLine($"Wrote {path}");
            }
        }
        catch (Exception error) when (WriteFailure.CauseOf(error) is { } cause)
        {
            throw new InputException($"The example cannot be written here: {cause}. Use another folder.");
        }

        Console.WriteLine($"Edit {paths[0]}, then solve it with: mpiexec -n 2 LsFemMpi run {paths[0]}");
    }

    // Half a file would be taken for the user's own by the next try.
    private static void WriteWhole(string path)
    {
        try
        {
            File.WriteAllBytes(path, Examples.Read(path)!);
        }
        catch (Exception) when (File.Exists(path))
        {
            File.Delete(path);
            throw;
        }
    }

    private static bool IsUnchanged(string path) =>
        File.Exists(path) && File.ReadAllBytes(path).SequenceEqual(Examples.Read(path)!);
}
