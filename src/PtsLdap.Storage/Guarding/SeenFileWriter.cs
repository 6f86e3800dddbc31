using Microsoft.Win32.SafeHandles;

namespace PtsLdap.Storage.Guarding;

/// <summary>
/// Keeps a node's last <see cref="SeenState"/> in a file. It is written before a change is acknowledged, so it is right
/// even if the process is killed.
/// </summary>
/// <remarks>
/// The file is one short record that is overwritten in place, and is not flushed. That takes microseconds, and works on
/// a full disk. After a power cut it may be some seconds behind, which the margin on the counters covers.
/// </remarks>
internal sealed class SeenFileWriter(string path) : IDisposable
{
    private const int RecordBytes = 256;

    private SafeFileHandle? _file;

    /// <summary>Gives null if the file is missing or damaged.</summary>
    public static SeenState? Read(string path)
    {
        if (!File.Exists(path))
        {
            return null;
        }

        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            return JsonSerializer.Deserialize(file, NodeFilesJson.Default.SeenState);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public void Write(SeenState seen)
    {
        Span<byte> record = stackalloc byte[RecordBytes];
        record.Fill((byte)' ');
        JsonSerializer.SerializeToUtf8Bytes(seen, NodeFilesJson.Default.SeenState).CopyTo(record);
        record[^1] = (byte)'\n';

        _file ??= File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite);
        RandomAccess.Write(_file, record, fileOffset: 0);
    }

    public void Dispose() => _file?.Dispose();
}
