using System.Text;

namespace LsFemMpi.Formulas;

/// <summary>Recognises users' files in UTF-16 or UTF-32.</summary>
internal static class WideText
{
    /// <summary>By the byte order mark, or by a first character in ASCII. Null for any narrower encoding.</summary>
    public static Encoding? EncodingOf(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };
}
