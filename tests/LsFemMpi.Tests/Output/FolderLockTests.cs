using LsFemMpi.Output;

namespace LsFemMpi.Tests.Output;

public sealed class FolderLockTests : IDisposable
{
    private static readonly TimeSpan Quick = TimeSpan.FromMilliseconds(2);

    private readonly TemporaryFolder folder = new();

    private string LockFile => folder.PathOf(FolderLock.Name);

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ASecondHolderIsRefusedAndNothingIsLeftBehind()
    {
        string deep = folder.PathOf("a/b");
        using (new FolderLock(deep))
        {
            string message = Assert.Throws<InputException>(() => new FolderLock(deep + "/../b/")).Message;
            Assert.Contains($"in use by another run, process {Environment.ProcessId}", message);
            new FolderLock(folder.PathOf("a/c")).Dispose();
        }

        Assert.Empty(Directory.GetFileSystemEntries(folder.Path));
    }

    [Fact]
    public void WithoutLocksTheHeartbeatTellsThatARunIsAlive()
    {
        using var first = new FolderLock(folder.Path, _ => null, Quick);
        Assert.Contains("in use", Assert.Throws<InputException>(() => new FolderLock(folder.Path, _ => null)).Message);
    }

    [Theory]
    [InlineData("another-node 12 1 0 7", true)]
    [InlineData("another-node 12 1 0 7", null)]
    [InlineData("HERE 4000000000 1 0 7", null)]
    [InlineData("HERE 1 0 0 7", null)]
    [InlineData("", null)]
    public void WhatAKilledRunLeftIsTakenOver(string left, bool? locks)
    {
        File.WriteAllText(LockFile, left.Replace("HERE", Environment.MachineName, StringComparison.Ordinal));
        new FolderLock(folder.Path, _ => locks, Quick).Dispose();
        Assert.False(File.Exists(LockFile));
    }
}
