namespace PtsLdap.Storage.Guarding;

/// <summary>The last row in the audit log. It is kept in the file .position, whose JSON has these names.</summary>
internal sealed record AuditPosition(long Seq, DateTime Time, string? Hash = null)
{
    public static AuditPosition Start { get; } = new(Seq: 0, Time: default);

    /// <summary>The day in whose file the row stands. Version 0.1.0 did not record it.</summary>
    public string? Day { get; init; }

    /// <summary>The last row before that day's file, from which the file can be written again.</summary>
    public AuditPosition? BeforeDay { get; init; }

    public static AuditPosition? Of(AuditLine? line) =>
        line?.Record is { } record ? new AuditPosition(record.Seq, record.Time, line.Hash) : null;

    /// <summary>Gives null if the file is missing or damaged. The log's own lines must then do.</summary>
    public static AuditPosition? Read(string folder)
    {
        if (!File.Exists(FileIn(folder)))
        {
            return null;
        }

        try
        {
            return JsonSerializer.Deserialize(File.ReadAllBytes(FileIn(folder)), NodeFilesJson.Default.AuditPosition);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public void Save(string folder) =>
        PrivateFile.Write(FileIn(folder), JsonSerializer.Serialize(this, NodeFilesJson.Default.AuditPosition));

    public static string FileIn(string folder) => Path.Combine(folder, ".position");
}
