using LsFemMpi.Output;

namespace LsFemMpi.Cli.Reporting;

/// <summary>Standard output or error, which notes a failure to write and goes on: a full log must not cost the results.</summary>
internal sealed class LogStream(Stream inner) : Stream
{
    /// <summary>Why something was not written.</summary>
    public string? Failure { get; private set; }

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public TextWriter Writer() => new StreamWriter(this, Console.OutputEncoding) { AutoFlush = true };

    public override void Write(byte[] buffer, int offset, int count)
    {
        try
        {
            inner.Write(buffer, offset, count);
        }
        catch (Exception error) when (WriteFailure.CauseOf(error) is { } cause)
        {
            Failure ??= cause;
        }
    }

    public override void Flush() => inner.Flush();

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();
}
