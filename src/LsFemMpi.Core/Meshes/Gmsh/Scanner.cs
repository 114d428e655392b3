using System.Buffers.Binary;
using System.Buffers.Text;
using System.Text;
using LsFemMpi.Formulas;

namespace LsFemMpi.Meshes.Gmsh;

/// <summary>A place in a Gmsh file, from which numbers are taken as text or binary.</summary>
internal sealed class Scanner(byte[] content, string name)
{
    /// <summary>The most that any count in a header may be.</summary>
    public const int MaxCount = 50_000_000;

    private const string SaveAgain = "Save the mesh again from Gmsh.";
    private int position;
    private int tokenStart;
    private string section = "";
    private bool bigEndian;

    /// <summary>Whether the header says that the file is binary.</summary>
    public bool BinaryFile { get; private set; }

    /// <summary>Whether numbers are binary here. Even a binary file has text at the start of some sections.</summary>
    public bool Binary { get; private set; }

    /// <summary>The width in bytes of a binary count.</summary>
    public int SizeWidth { get; set; } = sizeof(long);

    /// <summary>Where the last number began.</summary>
    public int Mark => tokenStart;

    private ReadOnlySpan<byte> Rest => content.AsSpan(position);

    private byte[] EndMarker => Encoding.Latin1.GetBytes("$End" + section);

    /// <summary>Enters the next section and gives its name, or null at the end. Text between sections is skipped.</summary>
    public string? NextSection()
    {
        while (true)
        {
            SkipBlanks();
            if (Rest.StartsWith(Encoding.UTF8.Preamble))
                position += Encoding.UTF8.Preamble.Length;
            if (Rest.IsEmpty)
                return null;
            if (Rest[0] == '$' && !Rest.StartsWith("$End"u8))
            {
                // The length is bounded so that the search for the section's end stays linear.
                var token = Token();
                return section = Encoding.Latin1.GetString(token[1..Math.Min(token.Length, 100)]);
            }
            RestOfLine();
        }
    }

    /// <summary>Leaves a section, all of which must have been read.</summary>
    public void EndSection()
    {
        Binary = false;
        if (!Token().SequenceEqual(EndMarker))
            throw Unexpected($"$End{Shorten(section)}", "The section holds more than its header counts. " + SaveAgain);
    }

    /// <summary>Leaves a section unread.</summary>
    public void SkipSection()
    {
        byte[] marker = EndMarker;
        int offset = Rest.IndexOf(marker);
        if (offset < 0)
            throw CutOff();
        position += offset + marker.Length;
        Binary = false;
    }

    /// <summary>Reads the integer 1 with which a binary file shows its byte order.</summary>
    public void ReadByteOrder()
    {
        BinaryFile = true;
        bigEndian = false;
        BeginData();
        int one = Int();
        bigEndian = one == BinaryPrimitives.ReverseEndianness(1);
        if (one != 1 && !bigEndian)
            throw Error("the header says binary, but no binary data follows. " + SaveAgain);
    }

    /// <summary>In a binary file, passes the end of the line, after which numbers are binary.</summary>
    public void BeginData()
    {
        if (!BinaryFile)
            return;
        int offset = Rest.IndexOf((byte)'\n');
        if (offset < 0)
            throw CutOff();
        position += offset + 1;
        Binary = true;
    }

    /// <summary>A 32-bit integer.</summary>
    public int Int()
    {
        if (Binary)
            return bigEndian ? BinaryPrimitives.ReadInt32BigEndian(Take(4)) : BinaryPrimitives.ReadInt32LittleEndian(Take(4));
        long value = TextInteger();
        return value == (int)value ? (int)value : throw Unexpected("a whole number below 2^31");
    }

    /// <summary>A node or element tag, which binary files store as wide as a count or in 32 bits.</summary>
    public long Tag(bool wide)
    {
        if (!Binary)
            return TextInteger();
        if (!wide || SizeWidth == 4)
            return (uint)Int();
        return bigEndian ? BinaryPrimitives.ReadInt64BigEndian(Take(8)) : BinaryPrimitives.ReadInt64LittleEndian(Take(8));
    }

    /// <summary>A count of things that follow, of at least so many numbers each. It fits the rest of the file.</summary>
    public int Count(string things, int numbersEach = 1, bool wide = true)
    {
        long count = Tag(wide);
        if (count < 0)
            throw Error($"the count of {things} is negative. {SaveAgain}");
        if (count > MaxCount)
        {
            throw Error(
                $"the header counts {count:N0} {things}, and the limit is {MaxCount:N0}. " +
                "If the count is right, save a coarser mesh and set mesh.refine.");
        }
        // A number takes at least a digit and a blank.
        if (count * numbersEach * 2 > Rest.Length)
            throw Error($"the header counts {count:N0} {things}, more than the rest of the file can hold. {SaveAgain}");
        return (int)count;
    }

    /// <summary>The dimension of an entity.</summary>
    public int Dimension() => Int() is >= 0 and <= 3 and int dimension ? dimension : throw Unexpected("a dimension from 0 to 3");

    /// <summary>A floating-point number.</summary>
    public double Real()
    {
        if (Binary)
            return bigEndian ? BinaryPrimitives.ReadDoubleBigEndian(Take(8)) : BinaryPrimitives.ReadDoubleLittleEndian(Take(8));
        var token = Token();
        if (Utf8Parser.TryParse(token, out double value, out int used) && used == token.Length)
            return value;
        throw token.Contains((byte)',')
            ? Unexpected("a number", "It has a decimal comma: write a point, or save the mesh again with LC_ALL=C set.")
            : Unexpected("a number");
    }

    /// <summary>Passes numbers of no use here, whatever their values: the box of an empty entity is infinite.</summary>
    public void SkipReals(int count)
    {
        for (int i = 0; i < count; i++)
        {
            if (Binary)
                Take(8);
            else if (Token() is [] or [(byte)'$', ..])
                throw Unexpected("a number");
        }
    }

    /// <summary>Checks that a text record, begun at a <see cref="Mark"/>, ends its line.</summary>
    public void EndRecord(int start, string what)
    {
        if (Binary)
            return;
        while (position < content.Length && content[position] is (byte)' ' or (byte)'\t')
            position++;
        if (position < content.Length && content[position] > ' ')
        {
            tokenStart = start;
            throw Error($"this {what} has too few or too many numbers. {SaveAgain}");
        }
    }

    /// <summary>The text up to the end of the line, without blanks around it.</summary>
    public ReadOnlySpan<byte> RestOfLine()
    {
        int length = Rest.IndexOfAny((byte)'\n', (byte)'\r');
        var line = length < 0 ? Rest : Rest[..length];
        position += line.Length;
        return line.Trim(" \t"u8);
    }

    /// <summary>A mistake at the last number, unless the section has no end, which then explains it better.</summary>
    public InputException Error(string message) =>
        content.AsSpan(tokenStart).IndexOf(EndMarker) < 0 && Rest.IndexOf("\n$End"u8) < 0 ? CutOff() : At(tokenStart, message);

    /// <summary>The last number is not what the format has here.</summary>
    public InputException Unexpected(string expected, string? remedy = null)
    {
        if (Binary)
            return Error($"expected {expected} in ${Shorten(section)}. {SaveAgain}");
        var token = content.AsSpan(tokenStart, position - tokenStart);
        remedy ??= token.StartsWith("$"u8) ? "The section holds less than its header counts. " + SaveAgain : SaveAgain;
        string found = Shorten(Encoding.UTF8.GetString(token[..Math.Min(token.Length, 200)]));
        return Error($"expected {expected}, but found \"{found}\". {remedy}");
    }

    /// <summary>Text from the file, short and printable enough for a message.</summary>
    public static string Shorten(string text) => Excerpt.Of(text, 40);

    private InputException CutOff() => At(
        content.Length,
        $"the file is cut off: ${Shorten(section)} has no end. Copy or save it again, and check that the disk is not full.");

    private InputException At(int offset, string message)
    {
        if (BinaryFile)
        {
            if (content.AsSpan().StartsWith("$MeshFormat\r\n"u8))
                message += " This binary file has CRLF line ends: copying it as text, as Git and FTP may, has damaged it.";
            return new($"{name}, byte {offset}: {message}");
        }
        var before = content.AsSpan(0, offset);
        int line = 1 + before.Count(before.Contains((byte)'\n') ? (byte)'\n' : (byte)'\r');
        return new($"{name}, line {line}: {message}");
    }

    private ReadOnlySpan<byte> Take(int length)
    {
        if (length > content.Length - position)
            throw Error($"${Shorten(section)} holds less than its header counts. {SaveAgain}");
        tokenStart = position;
        position += length;
        return content.AsSpan(tokenStart, length);
    }

    private void SkipBlanks()
    {
        while (position < content.Length && content[position] <= ' ')
            position++;
    }

    private ReadOnlySpan<byte> Token()
    {
        SkipBlanks();
        int end = tokenStart = position;
        while (end < content.Length && content[end] > ' ')
            end++;
        position = end;
        return content.AsSpan(tokenStart, end - tokenStart);
    }

    private long TextInteger()
    {
        var token = Token();
        return Utf8Parser.TryParse(token, out long value, out int used) && used == token.Length
            ? value
            : throw Unexpected("a whole number");
    }
}
