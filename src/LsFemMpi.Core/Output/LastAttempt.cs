using LsFemMpi.Output.Checkpoints;

namespace LsFemMpi.Output;

/// <summary>The subfolder that takes the files of a run without a level, so that they displace no earlier results.</summary>
internal static class LastAttempt
{
    private const string Name = "last-attempt";

    public static string In(string output) => Path.Combine(output, Name);

    /// <summary>Deletes the program's own files in it, and the subfolder if it is then empty.</summary>
    public static void Delete(string output)
    {
        if (!Directory.Exists(In(output)))
            return;
        new CheckpointFiles(In(output)).Delete();
        new OutputFolder(In(output)).Clear(statesToKeep: null);
        new OutputFolder(output).DeleteWithin(Name, _ => false);
    }
}
