using System.Buffers.Binary;
using System.IO.Compression;

namespace LsFemMpi.Output.Report;

/// <summary>Encodes images as PNG. OxyPlot's own encoder does not compress.</summary>
internal static class Png
{
    private static readonly uint[] Remainders = RemaindersOfBytes();

    /// <summary>Encodes rows of red, green and blue bytes, which <paramref name="fillRow"/> gives from the top down.</summary>
    public static byte[] Encode(int width, int height, Action<int, Span<byte>> fillRow)
    {
        using var data = new MemoryStream();
        using (var zlib = new ZLibStream(data, new ZLibCompressionOptions { CompressionLevel = 2 }, leaveOpen: true))
        {
            // The first byte of a row names its filter, and 0 is none.
            byte[] line = new byte[1 + (3 * width)];
            for (int row = 0; row < height; row++)
            {
                fillRow(row, line.AsSpan(1));
                zlib.Write(line);
            }
        }

        const byte BitDepth = 8, TrueColour = 2;
        using var file = new MemoryStream();
        file.Write([0x89, .. "PNG\r\n\u001a\n"u8]);
        WriteChunk(file, [.. "IHDR"u8, .. BigEndian((uint)width), .. BigEndian((uint)height), BitDepth, TrueColour, 0, 0, 0]);
        WriteChunk(file, [.. "IDAT"u8, .. data.ToArray()]);
        WriteChunk(file, [.. "IEND"u8]);
        return file.ToArray();
    }

    private static void WriteChunk(Stream file, byte[] typeAndData)
    {
        uint check = uint.MaxValue;
        foreach (byte next in typeAndData)
            check = Remainders[(byte)(check ^ next)] ^ (check >> 8);
        file.Write(BigEndian((uint)typeAndData.Length - 4));
        file.Write(typeAndData);
        file.Write(BigEndian(~check));
    }

    private static byte[] BigEndian(uint value)
    {
        byte[] bytes = new byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, value);
        return bytes;
    }

    private static uint[] RemaindersOfBytes()
    {
        const uint Crc32Polynomial = 0xEDB88320;
        uint[] table = new uint[256];
        for (uint value = 0; value < table.Length; value++)
        {
            uint remainder = value;
            for (int bit = 0; bit < 8; bit++)
                remainder = (remainder >> 1) ^ ((remainder & 1) * Crc32Polynomial);
            table[value] = remainder;
        }

        return table;
    }
}
