namespace PtsLdap.Afs.Databases;

/// <summary>What a prdb.DB0 holds between two commits. ptserver may be running.</summary>
/// <remarks>
/// A commit writes its log, then the pages in place, then the label, and then cuts the log. So a copy is whole if,
/// after it was read, the log is empty, and after that the label is still the same.
/// </remarks>
public sealed record PrdbCopy(UbikLabel Label, ImportedCell Contents)
{
    private const int Attempts = 100;

    private static readonly TimeSpan PauseBetweenAttempts = TimeSpan.FromMilliseconds(30);

    /// <exception cref="InvalidDataException">
    /// The file is no valid database, or stays in the middle of a commit.
    /// </exception>
    public static PrdbCopy Read(string path)
    {
        var log = LogOf(path);
        for (var attempt = 0; attempt < Attempts; attempt++)
        {
            var label = ReadLabel(path);
            var bytes = ReadWhole(path);
            if (!HoldsCommit(log) && ReadLabel(path) == label)
            {
                return new PrdbCopy(label, PrdbReader.Read(bytes));
            }

            TimeProvider.System.Sleep(PauseBetweenAttempts);
        }

        throw new InvalidDataException(
            $"offset {Prdb.UbikHeader.Epoch}: ptserver keeps changing the file, "
                + $"or {log} holds a commit that is not finished. "
                + "If ptserver is stopped, start it once, so that it finishes the commit."
        );
    }

    /// <summary>The file is opened by its name each time, because ubik may rename another over it.</summary>
    internal static UbikLabel ReadLabel(string path)
    {
        using var file = Open(path);
        Span<byte> header = stackalloc byte[Prdb.UbikSize];
        var length = file.ReadAtLeast(header, header.Length, throwOnEndOfStream: false);
        return UbikLabel.Read(header[..length]);
    }

    /// <summary>Also refuses ubik's other databases, such as vldb.DB0. It reads no entry.</summary>
    internal static UbikLabel ReadCheckedLabel(string path)
    {
        using var file = Open(path);
        var start = new byte[Prdb.UbikSize + Prdb.HeaderSize];
        var length = file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        var label = UbikLabel.Read(start.AsSpan(0, length));
        PrdbFile.CheckIsProtectionDatabase(start.AsSpan(0, length));
        return label;
    }

    private static FileStream Open(string path) =>
        new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);

    private static byte[] ReadWhole(string path)
    {
        using var file = Open(path);
        var size = file.Length;
        if (size > Array.MaxLength)
        {
            throw new InvalidDataException("offset 0: the file is over 2 GB.");
        }

        var bytes = new byte[size];
        file.ReadExactly(bytes);
        return bytes;
    }

    private static string LogOf(string path)
    {
        var target = File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path;
        return Path.ChangeExtension(target, "DBSYS1");
    }

    private static bool HoldsCommit(string log) => new FileInfo(log) is { Exists: true, Length: > Prdb.UbikSize };
}
