namespace LsFemMpi.Meshes.Drawing;

/// <summary>Warns of a mesh that is sound, but probably not what its drawing means.</summary>
internal static class DrawingFaults
{
    /// <param name="mesh">The mesh, as the rank that read it holds it.</param>
    /// <param name="name">What messages call its file.</param>
    /// <param name="warn">Gets the warnings.</param>
    public static void Warn(WholeMesh mesh, string name, Action<string> warn)
    {
        var surfaces = new Surfaces(mesh);
        if (Contacts.Warning(surfaces) is { } contacts)
            warn($"{name}: {contacts}");
        if (Faceting.Warning(surfaces) is { } faceting)
            warn($"{name}: {faceting}");
    }
}
