using System.Text;
using LsFemMpi.Formulas;

namespace LsFemMpi.Problems;

/// <summary>The files of <c>examples/</c>, which the build embeds in this library.</summary>
internal static class Examples
{
    private const string Prefix = "examples/";
    private const string Extension = ".toml";

    public static IReadOnlyList<string> Names { get; } = FindNames();

    public static ProblemSource Source(string name) => Names.Contains(name)
        ? new(name, name + Extension, Encoding.UTF8.GetString(Read(name + Extension)!), Folder: null)
        : throw new InputException($"There is no built-in example '{Excerpt.Of(name)}'. {Spelling.Suggest(name, Names)}");

    /// <summary>The comment on an example's first line.</summary>
    public static string Title(string name) => Source(name).Text.Split('\n')[0].TrimStart('#').Trim();

    /// <summary>The file at <paramref name="path"/> below <c>examples/</c>, or null.</summary>
    public static byte[]? Read(string path)
    {
        using Stream? stream = typeof(Examples).Assembly.GetManifestResourceStream(Prefix + path);
        if (stream is null)
            return null;
        byte[] bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }

    private static List<string> FindNames()
    {
        var names = new List<string>();
        foreach (string resource in typeof(Examples).Assembly.GetManifestResourceNames())
        {
            if (resource.StartsWith(Prefix, StringComparison.Ordinal) && resource.EndsWith(Extension, StringComparison.Ordinal))
                names.Add(resource[Prefix.Length..^Extension.Length]);
        }

        names.Sort(StringComparer.Ordinal);
        return names;
    }
}
