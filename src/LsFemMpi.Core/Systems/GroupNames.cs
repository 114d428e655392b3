using System.Globalization;
using System.Text;
using LsFemMpi.Formulas;
using LsFemMpi.Meshes;

namespace LsFemMpi.Systems;

/// <summary>Finds the physical groups that a problem names.</summary>
internal static class GroupNames
{
    /// <summary>The indices of the groups with this name, or else with this number.</summary>
    public static int[] Find(PhysicalGroup[] groups, string name)
    {
        int[] Where(Func<PhysicalGroup, bool> matches) => [.. Enumerable.Range(0, groups.Length).Where(index => matches(groups[index]))];
        int[] named = Where(group => group.Name?.Normalize(NormalizationForm.FormC) == name.Normalize(NormalizationForm.FormC));
        return named.Length > 0 ? named : Where(group => group.Number.ToString(CultureInfo.InvariantCulture) == name);
    }

    public static string Suggest(string name, PhysicalGroup[] groups, params string[] more) =>
        Spelling.Suggest(name, groups.Select(Display).Concat(more));

    public static string Display(PhysicalGroup group) => group.Name ?? group.Number.ToString(CultureInfo.InvariantCulture);
}
