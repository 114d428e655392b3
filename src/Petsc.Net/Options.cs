using static Petsc.Net.Native;

namespace Petsc.Net;

/// <summary>PETSc's database of options. A name may be given with or without its leading dash.</summary>
internal static unsafe class Options
{
    /// <summary>The value: null if the option is not set, and empty if it has none. Asking counts as using it.</summary>
    public static string? Get(string name)
    {
        Check(shim_find_option(Dashed(name), out byte* value));
        return Text(value);
    }

    public static bool Has(string name) => Get(name) is not null;

    /// <summary>Whether the name of any option starts like this.</summary>
    public static bool HasPrefix(string prefix)
    {
        Check(shim_has_prefix(Dashed(prefix), out int found));
        return found != 0;
    }

    /// <summary>Sets those options that are not set yet, until the result is disposed.</summary>
    public static IDisposable Defaults(params (string Name, string Value)[] options)
    {
        var added = new Added();
        foreach (var (name, value) in options)
        {
            if (Has(name))
                continue;
            Check(PetscOptionsSetValue(0, Dashed(name), value));
            added.Names.Add(Dashed(name));
        }

        return added;
    }

    /// <summary>The names, with their dashes, of options that nothing on this rank has asked for.</summary>
    public static List<string> Unused()
    {
        List<string> names = [];
        while (true)
        {
            Check(shim_unused_option(names.Count, out byte* name));
            if (name is null)
                return names;
            names.Add("-" + Text(name));
        }
    }

    private static string Dashed(string name) => name.StartsWith('-') ? name : "-" + name;

    private sealed class Added : IDisposable
    {
        public List<string> Names { get; } = [];

        public void Dispose()
        {
            foreach (string name in Names)
                Check(PetscOptionsClearValue(0, name));
            Names.Clear();
        }
    }
}
