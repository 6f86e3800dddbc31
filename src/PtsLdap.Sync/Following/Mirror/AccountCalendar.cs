namespace PtsLdap.Sync.Following.Mirror;

/// <summary>The times at which accounts start or end by themselves. One thread changes it, and any may read it.</summary>
internal sealed class AccountCalendar
{
    private static readonly Comparer<AccountTurn> ByTime = Comparer<AccountTurn>.Create(
        (a, b) => a.At != b.At ? a.At.CompareTo(b.At) : string.CompareOrdinal(a.Uuid, b.Uuid)
    );

    private volatile ImmutableSortedSet<AccountTurn> _turns = ImmutableSortedSet.Create<AccountTurn>(ByTime);

    public List<AccountTurn> DueAt(DateTime now) => [.. _turns.TakeWhile(turn => turn.At <= now)];

    public void Add(MirroredEntry person)
    {
        if (NextTurnOf(person) is { } turn)
        {
            _turns = _turns.Add(turn);
        }
    }

    public void Remove(MirroredEntry person)
    {
        if (NextTurnOf(person) is { } turn)
        {
            _turns = _turns.Remove(turn);
        }
    }

    private static AccountTurn? NextTurnOf(MirroredEntry person)
    {
        var time = person.IsDisabled ? person.Term.Starts : person.Term.Ends;
        return time is { } at && person.Uuid.Length > 0 ? new AccountTurn(at, person.Uuid, !person.IsDisabled) : null;
    }
}

/// <summary>The moment at which a person's account starts or ends.</summary>
internal sealed record AccountTurn(DateTime At, string Uuid, bool IsEnd);
