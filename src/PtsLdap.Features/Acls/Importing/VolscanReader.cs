using PtsLdap.Protection.Acls;

namespace PtsLdap.Features.Acls.Importing;

internal sealed record ScannedFolder(long Volume, string Path, Acl Acl);

/// <summary>Reads the folders from what volscan prints. It throws <see cref="InvalidDataException"/> and never guesses.</summary>
/// <remarks>
/// Users name their folders, and volscan prints a line break in a name as it is. So a name can imitate further lines.
/// It cannot imitate a delimiter that its maker does not know, which is why the timer draws one at random.
/// </remarks>
internal sealed class VolscanReader
{
    // A file server stores at most 20.
    private const int MaxEntriesOfAcl = 1_000;
    private const int RememberedFolders = 100_000;

    private const string AboutLineBreaks =
        "If a folder has a line break in its name, scan again with -delim and a word that no user can guess.";

    private readonly HashSet<long> _recentFolders = [];
    private List<VolscanLine> _linesOfFolder = [];
    private string _delimiter = "";
    private bool _linesEndInReturn;
    private bool _linesArePadded;
    private long _lineNumber;

    private bool HasOwnDelimiter => _delimiter.Length > 0;

    public async IAsyncEnumerable<ScannedFolder> ReadAsync(IAsyncEnumerable<string> texts)
    {
        await foreach (var line in JoinBrokenPathsAsync(texts))
        {
            if (_linesOfFolder is [.., var previous] && !IsSameFolder(previous, line))
            {
                yield return EndFolder(nextVolume: line.Volume);
            }

            _linesOfFolder.Add(line);
            if (_linesOfFolder.Count > MaxEntriesOfAcl)
            {
                throw Bad(line.Number, $"no ACL has more than {MaxEntriesOfAcl} entries.");
            }
        }

        yield return _linesOfFolder.Count > 0
            ? EndFolder(nextVolume: 0)
            : throw new InvalidDataException(
                $"The scan holds no ACL. Make it as root on a file server, with: {VolscanLine.Command}"
            );
    }

    /// <summary>volscan prints an ACL's normal entries in the order of their ids, and then its negative ones.</summary>
    private static bool IsSameFolder(VolscanLine previous, VolscanLine line)
    {
        var continuesAcl =
            previous.Entry.IsNegative == line.Entry.IsNegative
                ? previous.Entry.Id < line.Entry.Id
                : line.Entry.IsNegative;
        var hasSamePlace = previous.Volume == line.Volume && previous.Path == line.Path;
        return hasSamePlace && (line.Path != VolscanLine.UnknownPath || continuesAcl);
    }

    private static InvalidDataException Bad(long lineNumber, string problem) => new($"Line {lineNumber}: {problem}");

    private static InvalidDataException NoEntry(long lineNumber) =>
        Bad(
            lineNumber,
            $"this is not like '536870912 -101 +rl /path', as '{VolscanLine.Command}' prints it. {AboutLineBreaks}"
        );

    /// <summary>Among a million folders, some would share a hash of 32 bits.</summary>
    private static long FingerprintOf(VolscanLine line)
    {
        var high = HashCode.Combine(line.Volume, line.Path);
        var low = HashCode.Combine($"{line.Volume}{line.Path}");
        return ((long)high << 32) ^ (uint)low;
    }

    private async IAsyncEnumerable<VolscanLine> JoinBrokenPathsAsync(IAsyncEnumerable<string> texts)
    {
        VolscanLine? open = null;
        await foreach (var raw in texts)
        {
            var text = NextLine(raw);
            if (text is null)
            {
                continue;
            }

            var line = VolscanLine.TryParse(text, _delimiter, _lineNumber);
            if (line is null)
            {
                var mayContinuePath = open is not null && open.Path.Length < ScanLines.MaxLength;
                open = mayContinuePath ? open! with { Path = $"{open.Path}\n{text}" } : throw NoEntry(_lineNumber);
                continue;
            }

            if (open is not null)
            {
                yield return open;
            }

            open = line;
        }

        if (open is not null)
        {
            yield return open;
        }
    }

    /// <summary>Gives null for a heading, and for an empty line that cannot be part of a path.</summary>
    private string? NextLine(string raw)
    {
        _lineNumber++;
        if (raw.Length > ScanLines.MaxLength || raw.Contains('\0'))
        {
            throw Bad(
                _lineNumber,
                $"this is not text that '{VolscanLine.Command}' prints. If the file is packed, unpack it first."
            );
        }

        // A name can imitate a heading too, so only the first line chooses the delimiter.
        var delimiter = raw.AsSpan().TrimStart() is ['V', ..] ? VolscanLine.DelimiterOfHeading(raw) : null;
        if (_lineNumber == 1)
        {
            _delimiter = delimiter ?? "";
        }

        var isHeading = delimiter == _delimiter;
        if (isHeading || _lineNumber == 1)
        {
            _linesEndInReturn = raw.EndsWith('\r');
            _linesArePadded = isHeading && raw.TrimEnd('\r') is [.., ' ' or '\t'];
        }

        if (isHeading || (!HasOwnDelimiter && string.IsNullOrWhiteSpace(raw)))
        {
            return null;
        }

        var text = _linesEndInReturn && raw.EndsWith('\r') ? raw[..^1] : raw;
        return _linesArePadded ? text.TrimEnd(' ', '\t') : text;
    }

    private ScannedFolder EndFolder(long nextVolume)
    {
        var first = _linesOfFolder[0];

        // Each entry of an ACL repeats the path. Without that, a line break in it may as well be damage to the file.
        var isInDoubt = !HasOwnDelimiter && _linesOfFolder.Count == 1;
        if (isInDoubt && first.Path.Contains('\n'))
        {
            throw NoEntry(first.Number + 1);
        }

        if (isInDoubt && first.Path.EndsWith('\r'))
        {
            throw Bad(first.Number, $"this line ends in a carriage return, unlike the first. {AboutLineBreaks}");
        }

        // A name that is deleted and made again during a scan may be listed twice.
        var mayRepeat = HasOwnDelimiter || first.Path == VolscanLine.UnknownPath;
        if (!mayRepeat && !_recentFolders.Add(FingerprintOf(first)))
        {
            throw Bad(
                first.Number,
                $"this folder was listed before. Import each scan once, and do not sort it. {AboutLineBreaks}"
            );
        }

        if (nextVolume != first.Volume && _recentFolders.Count > RememberedFolders)
        {
            _recentFolders.Clear();
        }

        var folder = new ScannedFolder(
            first.Volume,
            first.Path,
            new Acl(_linesOfFolder.ConvertAll(line => line.Entry))
        );
        _linesOfFolder = [];
        return folder;
    }
}
