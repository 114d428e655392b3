using System.Numerics;
using LsFemMpi.Parallel;

namespace LsFemMpi.Output.Report;

/// <summary>What is seen at one pixel. Several pictures are coloured from it.</summary>
internal struct Pixel
{
    public float Depth;

    /// <summary>The flux or stress, as a fraction of its range.</summary>
    public float Flux;

    public int Rank;

    /// <summary>A place in the colour map.</summary>
    public byte Solution, Indicator;

    /// <summary>How much the nearest edge of the mesh covers the pixel.</summary>
    public byte Edge;

    /// <summary>How brightly the surface is lit; 0 where there is none.</summary>
    public byte Light;

    public readonly bool IsCovered => Light > 0;
}

/// <summary>A corner of a flat triangle to be drawn.</summary>
/// <param name="Position">Column, row and depth.</param>
/// <param name="InFacet">Its barycentric coordinates in the triangle of the mesh that it is part of.</param>
/// <param name="Solution">A place in the colour map, from 0 to 1.</param>
/// <param name="Flux">See <see cref="Pixel.Flux"/>.</param>
/// <param name="Beyond">Positive in the part that is cut away.</param>
internal readonly record struct Corner(Vector3 Position, Vector3 InFacet, float Solution, float Flux, float Beyond);

/// <summary>An image with a depth for each pixel, so that triangles may come in any order and from any rank.</summary>
internal sealed class Raster(int width, int height)
{
    // Neighbours that are cut into pieces of different sizes leave hairline gaps, which this many pixels of overlap close.
    private const float Overlap = 0.08f;

    private static readonly Vector3 Lamp = Vector3.Normalize(new(0.35f, -0.2f, -0.91f));

    public int Width => width;

    public int Height => height;

    /// <summary>By rows, from the top.</summary>
    public Pixel[] Pixels { get; } = new Pixel[width * height];

    public static byte ToByte(double fraction) => (byte)(fraction > 0 ? fraction < 1 ? (255 * fraction) + 0.5 : 255 : 0);

    /// <summary>Draws a triangle with the values of <paramref name="cell"/>, where nothing nearer has been drawn.</summary>
    public void Draw(in Corner a, in Corner b, in Corner c, Pixel cell, bool lit)
    {
        (Vector3 p, Vector3 q, Vector3 r) = (a.Position, b.Position, c.Position);
        Vector3 normal = Vector3.Cross(q - p, r - p);
        if (!(Math.Abs(normal.Z) > 1e-7f))
            return;
        cell.Light = lit ? ToByte(0.6 + (0.48 * Math.Abs(Vector3.Dot(Vector3.Normalize(normal), Lamp)))) : byte.MaxValue;

        // The barycentric coordinates are 1, 0, 0 at p, and change by these amounts from pixel to pixel.
        Vector3 perColumn = new Vector3(q.Y - r.Y, r.Y - p.Y, p.Y - q.Y) / normal.Z;
        Vector3 perRow = new Vector3(r.X - q.X, p.X - r.X, q.X - p.X) / normal.Z;
        Vector3 least = -Overlap * Vector3.SquareRoot((perColumn * perColumn) + (perRow * perRow));

        // The facet's heights in pixels, as they are at this piece: they vary over a curved one.
        (Vector3 across, Vector3 down) = (InFacet(a, b, c, perColumn), InFacet(a, b, c, perRow));
        Vector3 heights = Vector3.One / Vector3.SquareRoot((across * across) + (down * down));
        (int left, int right) = Centres(p.X, q.X, r.X, width);
        (int top, int bottom) = Centres(p.Y, q.Y, r.Y, height);
        for (int row = top; row <= bottom; row++)
        {
            for (int column = left; column <= right; column++)
            {
                Vector3 w = Vector3.UnitX + ((column + 0.5f - p.X) * perColumn) + ((row + 0.5f - p.Y) * perRow);
                if (w.X < least.X || w.Y < least.Y || w.Z < least.Z)
                    continue;

                // Values must not run away outside a sliver.
                w = new Vector3(w.X > 0 ? w.X : 0, w.Y > 0 ? w.Y : 0, w.Z > 0 ? w.Z : 0);
                w /= w.X + w.Y + w.Z;
                cell.Depth = (w.X * p.Z) + (w.Y * q.Z) + (w.Z * r.Z);
                ref Pixel pixel = ref Pixels[(row * width) + column];
                if (!Hides(cell, pixel) || (w.X * a.Beyond) + (w.Y * b.Beyond) + (w.Z * c.Beyond) > 0)
                    continue;
                Vector3 edges = heights * InFacet(a, b, c, w);
                float nearest = edges.X < edges.Y ? edges.X : edges.Y;
                cell.Edge = ToByte(1 - (edges.Z < nearest ? edges.Z : nearest));
                cell.Solution = ToByte((w.X * a.Solution) + (w.Y * b.Solution) + (w.Z * c.Solution));
                cell.Flux = (w.X * a.Flux) + (w.Y * b.Flux) + (w.Z * c.Flux);
                pixel = cell;
            }
        }
    }

    /// <summary>Collective. Leaves on rank 0 the nearest of all ranks' pixels.</summary>
    /// <remarks>Ranks merge in pairs, so none needs more than two images at a time.</remarks>
    public void Merge(Communicator world)
    {
        for (int stride = 1; stride < world.Size; stride *= 2)
        {
            int[] partner = [world.Rank ^ stride];
            if (partner[0] < world.Rank)
            {
                (int first, int end) = (0, Pixels.Length);
                while (first < end && !Pixels[first].IsCovered)
                    first++;
                while (first < end && !Pixels[end - 1].IsCovered)
                    end--;
                world.Exchange<int>(partner, [[first]]);
                world.Exchange<Pixel>(partner, [Pixels[first..end]]);
                return;
            }

            if (partner[0] >= world.Size)
                continue;
            int offset = world.Exchange<int>(partner, [[]])[0][0];
            Pixel[] theirs = world.Exchange<Pixel>(partner, [[]])[0];
            for (int i = 0; i < theirs.Length; i++)
            {
                if (Hides(theirs[i], Pixels[offset + i]))
                    Pixels[offset + i] = theirs[i];
            }
        }
    }

    /// <summary>The first and the last pixel whose centre is within the span of three coordinates.</summary>
    public static (int First, int Last) Centres(float p, float q, float r, int count)
    {
        (float low, float high) = p < q ? (p, q) : (q, p);
        (low, high) = (r < low ? r : low, r > high ? r : high);
        return (Math.Max(0, (int)(low + 0.5f - Overlap)), Math.Min(count, (int)(high + 0.5f + Overlap)) - 1);
    }

    private static Vector3 InFacet(in Corner a, in Corner b, in Corner c, Vector3 w) =>
        (w.X * a.InFacet) + (w.Y * b.InFacet) + (w.Z * c.InFacet);

    private static bool Hides(in Pixel front, in Pixel back) => front.IsCovered && (!back.IsCovered || front.Depth < back.Depth);
}
