using System.Globalization;
using LsFemMpi.Formulas;
using LsFemMpi.Meshes;

namespace LsFemMpi.Models;

/// <summary>Finds the physical groups that a problem names.</summary>
internal static class GroupNames
{
    // Each combining accent, with pairs of an accented letter and its base. Without ICU, string.Normalize does nothing.
    private static readonly (char Accent, string Pairs)[] Accents =
    [
        ('\u0300', "àaèeìiòoùuÀAÈEÌIÒOÙU"),
        ('\u0301', "áaéeíióoúuýyćcńnśsźzÁAÉEÍIÓOÚUÝYĆCŃNŚSŹZ"),
        ('\u0302', "âaêeîiôoûuÂAÊEÎIÔOÛU"),
        ('\u0303', "ãañnõoÃAÑNÕO"),
        ('\u0308', "äaëeïiöoüuÿyÄAËEÏIÖOÜU"),
        ('\u030A', "åaůuÅAŮU"),
        ('\u030C', "čcěeňnřršsžzČCĚEŇNŘRŠSŽZ"),
        ('\u0327', "çcşsÇCŞS"),
    ];

    /// <summary>The indices of the groups with this name, or else with this number.</summary>
    public static int[] Find(PhysicalGroup[] groups, string name)
    {
        int[] Where(Func<PhysicalGroup, bool> matches) =>
            [.. Enumerable.Range(0, groups.Length).Where(index => matches(groups[index]))];
        int[] named = Where(group => group.Name is not null && Decomposed(group.Name) == Decomposed(name));
        return named.Length > 0 ? named : Where(group => group.Number.ToString(CultureInfo.InvariantCulture) == name);
    }

    public static string Suggest(string name, PhysicalGroup[] groups, params string[] more) =>
        Spelling.Suggest(name, groups.Select(Display).Concat(more));

    /// <summary>Says that a name is that of a group of points or edges, or is null.</summary>
    public static string? TooThin(MeshGroups groups, string name) =>
        Find(groups.Points, name).Length > 0 ? $"'{name}' is a group of points (a Physical Point)"
        : Find(groups.Edges, name).Length > 0 ? $"'{name}' is a group of edges (a Physical Curve in 3D)"
        : null;

    public static string Display(PhysicalGroup group) => group.Name ?? group.Number.ToString(CultureInfo.InvariantCulture);

    // Editors store an accented letter as one character or as two, and both look the same.
    private static string Decomposed(string name)
    {
        foreach ((char accent, string pairs) in Accents)
        {
            for (int at = 0; at < pairs.Length; at += 2)
                name = name.Contains(pairs[at]) ? name.Replace($"{pairs[at]}", $"{pairs[at + 1]}{accent}") : name;
        }

        return name;
    }
}
