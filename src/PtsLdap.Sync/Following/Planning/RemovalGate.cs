using PtsLdap.Sync.Running;

namespace PtsLdap.Sync.Following.Planning;

/// <summary>Decides which removals of one run go ahead, and holds the others until someone approves them.</summary>
/// <param name="earlier">
/// The hold that is in force. What it holds stays held, and delays nothing that comes later.
/// </param>
/// <param name="approved">The lines of held removals that may now go ahead.</param>
/// <param name="searchHasChanged">Whether a base or a filter has changed since the last run that held nothing.</param>
internal sealed class RemovalGate(Hold? earlier, IReadOnlySet<string> approved, bool searchHasChanged)
{
    private const string ChangedSearchReason =
        "a base or a filter has changed, or a referral is passed over, and fewer entries now match";

    private readonly HashSet<string> _heldEarlier = [.. earlier?.Removals ?? []];
    private readonly List<HeldRemoval> _held = [];
    private string? _reason;

    public Hold? Earlier => earlier;

    /// <summary>What this run holds, or null if it holds nothing.</summary>
    public Hold? Hold =>
        _held.Count == 0
            ? null
            : new Hold(
                _reason ?? (earlier?.Steps.Count == _held.Count ? earlier.Reason : Hold.RestOfLargerPlan),
                _held
            );

    /// <summary>Gives the removals that may go ahead, and holds the others.</summary>
    /// <param name="lineOf">The line of the diff by which a removal is known from run to run.</param>
    /// <param name="holdReasonFor">Says why so many new removals must wait, or gives null if they need not.</param>
    public List<T> Pass<T>(
        RemovalKind kind,
        IReadOnlyList<T> removals,
        Func<T, string> lineOf,
        Func<int, string?> holdReasonFor
    )
    {
        var lines = removals.Select(lineOf).ToList();
        var newCount = lines.Count(line => !approved.Contains(line) && !_heldEarlier.Contains(line));
        var reason = newCount == 0 ? null : ReasonToHold(newCount, holdReasonFor);
        _reason ??= reason;

        var passed = new List<T>();
        foreach (var (removal, line) in removals.Zip(lines))
        {
            var mustWait = reason is not null || _heldEarlier.Contains(line);
            if (mustWait && !approved.Contains(line))
            {
                _held.Add(new HeldRemoval(kind, line));
            }
            else
            {
                passed.Add(removal);
            }
        }

        return passed;
    }

    /// <summary>Holds removals however few they are, and gives those that have been approved.</summary>
    public List<T> PassOnlyApproved<T>(
        RemovalKind kind,
        IReadOnlyList<T> removals,
        Func<T, string> lineOf,
        string reason
    )
    {
        var waiting = removals.Select(lineOf).Where(line => !approved.Contains(line)).ToList();
        if (waiting.Count > 0)
        {
            _held.AddRange(waiting.Select(line => new HeldRemoval(kind, line)));
            _reason = reason;
        }

        return [.. removals.Where(removal => approved.Contains(lineOf(removal)))];
    }

    private string? ReasonToHold(int count, Func<int, string?> holdReasonFor)
    {
        if (holdReasonFor(count) is { } reason)
        {
            return reason;
        }

        return searchHasChanged ? ChangedSearchReason : null;
    }
}
