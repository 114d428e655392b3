namespace LsFemMpi.Parallel;

/// <summary>A number for a name on which all ranks agree. .NET's hash of a string differs from process to process.</summary>
internal static class NameHash
{
    /// <summary>FNV-1a.</summary>
    public static ulong Of(string name)
    {
        ulong hash = 0xCBF29CE484222325;
        foreach (char letter in name)
            hash = (hash ^ letter) * 0x100000001B3;
        return hash;
    }
}
