using System.Globalization;
using System.Text;

namespace LsFemMpi.Output;

/// <summary>A .pvd file: states in order, which ParaView plays as an animation.</summary>
internal sealed class VtkSeries(string name)
{
    private readonly StringBuilder entries = new();

    public void Add(double time, int state) => entries.Append(
        CultureInfo.InvariantCulture,
        $"<DataSet timestep=\"{time}\" part=\"0\" file=\"{OutputFolder.InFields(OutputFolder.StateName(state))}\"/>\n");

    /// <summary>Writes the file, unless it would list nothing.</summary>
    public void Write(OutputFolder folder)
    {
        if (entries.Length > 0)
            folder.Write(name, $"{VtkPiece.Opening("Collection")}<Collection>\n{entries}</Collection>\n</VTKFile>\n");
    }
}
