namespace PtsLdap.Hooks;

/// <summary>How far <c>ptsldap audit</c> has come. With a file, it goes on from there the next time.</summary>
internal sealed class Cursor : IDisposable
{
    private readonly string? _path;
    private readonly FileStream? _lock;

    /// <exception cref="ExplainedException">The file is in use, cannot be written, or holds something else.</exception>
    public Cursor(string? path)
    {
        _path = path;
        if (path is null)
        {
            return;
        }

        Mark = JournalMark.Read(path);
        try
        {
            _lock = PrivateFile.Open($"{path}.lock", FileMode.OpenOrCreate, FileShare.None);
        }
        catch (IOException) when (File.Exists($"{path}.lock"))
        {
            throw new UserException($"Another ptsldap is using the cursor {path}. Give each its own.");
        }
    }

    /// <summary>The last row that has been dealt with. Null at the very start.</summary>
    public JournalMark? Mark { get; private set; }

    public void MoveTo(JournalMark mark)
    {
        if (_path is not null && mark != Mark)
        {
            mark.Save(_path);
        }

        Mark = mark;
    }

    public void Dispose() => _lock?.Dispose();
}
