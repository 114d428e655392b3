using System.Collections;
using System.Globalization;
using LsFemMpi.Problems;

namespace LsFemMpi;

/// <summary>What to solve: the keys of a problem file, read from one or set in code.</summary>
/// <remarks>Reading checks the TOML; <see cref="Simulation.Run"/> checks the keys, once all of them are set.</remarks>
public sealed class Problem
{
    private const int DeepestList = 2;

    /// <summary>A problem without keys. Its paths are relative to the working folder.</summary>
    /// <param name="name">Its name in messages and results.</param>
    public Problem(string name)
        : this(new ProblemSource(name, name, "", Environment.CurrentDirectory))
    {
    }

    internal Problem(ProblemSource source) => Draft = new ProblemDraft(source);

    /// <summary>The names that <see cref="Example"/> takes.</summary>
    public static IReadOnlyList<string> ExampleNames => Examples.Names;

    /// <summary>The name of its file without the extension, or the name that it was given.</summary>
    public string Name => Draft.Source.Name;

    internal ProblemDraft Draft { get; }

    /// <summary>Reads a problem file.</summary>
    /// <exception cref="InputException">It cannot be read, or is not TOML.</exception>
    public static Problem Load(string path) => new(ProblemSource.Read(path));

    /// <summary>Reads the text of a problem file.</summary>
    /// <param name="toml">The text.</param>
    /// <param name="folder">What its paths are relative to.</param>
    /// <exception cref="InputException">It is not TOML.</exception>
    public static Problem Parse(string toml, string folder = ".") =>
        new(new ProblemSource("problem", "problem", toml, Path.GetFullPath(folder)));

    /// <summary>A built-in example, such as <c>heat-lshape</c>.</summary>
    /// <exception cref="InputException">There is none of this name.</exception>
    public static Problem Example(string name) => new(Examples.Source(name));

    /// <summary>Sets one key, as <c>--set</c> does.</summary>
    /// <param name="key">The dotted key, such as <c>parameters.kappa</c>.</param>
    /// <param name="value">A number, a string, a bool, or a list of them.</param>
    /// <returns>This problem, so that calls can be chained.</returns>
    public Problem Set(string key, object value)
    {
        ArgumentNullException.ThrowIfNull(key);
        Draft.Set(DottedKey.Split(key), ValueOf(value, depth: 0));
        return this;
    }

    /// <summary>Sets one key to a list, such as <c>[0, "free"]</c>.</summary>
    /// <param name="key">The dotted key, such as <c>boundaries.left.u</c>.</param>
    /// <param name="items">Numbers and strings, or the rows of a matrix.</param>
    /// <returns>This problem, so that calls can be chained.</returns>
    public Problem Set(string key, object[] items) => Set(key, (object)items);

    private Value ValueOf(object? value, int depth) => new(Name, value switch
    {
        string or bool => value,
        double or float or decimal or int or long or uint or ulong or short or ushort or byte or sbyte =>
            Convert.ToDouble(value, CultureInfo.InvariantCulture),
        IEnumerable items when depth < DeepestList => items.Cast<object?>().Select(item => ValueOf(item, depth + 1)).ToArray(),
        _ => throw new ArgumentException("A value is a number, a string, a bool, or a list or matrix of them.", nameof(value)),
    });
}
