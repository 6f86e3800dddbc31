using PtsLdap.Afs.Configuration;
using PtsLdap.Afs.Service;

namespace PtsLdap.Afs.Comparing;

/// <summary>One call that both servers are asked.</summary>
/// <param name="Subject">The entry that it is about. A question about the whole cell has the entry anonymous.</param>
internal sealed record Question(Caller Caller, Opcode Call, EntryRef Subject)
{
    private static readonly Opcode[] AboutEveryEntry =
    [
        Opcode.NameToID,
        Opcode.IDToName,
        Opcode.ListEntry,
        Opcode.ListElements,
        Opcode.ListOwned,
        Opcode.GetCPS,
    ];

    private static readonly string[] EntryFields = ["flags", "id", "owner", "creator", "quota", "foreign", "count"];

    /// <summary>The address that the subject's name is, if it is a machine or a wildcard.</summary>
    private int? Host =>
        Subject.Id.IsUser && IPv4Text.TryParse($"{Subject.Name}", defaultPort: 0) is { } host
            ? IPAddress.NetworkToHostOrder(BitConverter.ToInt32(host.Address.GetAddressBytes()))
            : null;

    public static IEnumerable<Question> About(EntryRef subject, Caller caller)
    {
        foreach (var call in AboutEveryEntry)
        {
            yield return new Question(caller, call, subject);
        }

        if (subject.Id.IsGroup)
        {
            yield return new Question(caller, Opcode.ListSuperGroups, subject);
        }

        if (subject.Id == EntryId.Anonymous)
        {
            yield return new Question(caller, Opcode.ListMax, subject);
        }

        var aboutHost = new Question(caller, Opcode.GetHostCPS, subject);
        if (aboutHost.Host is not null)
        {
            yield return aboutHost;
        }
    }

    /// <summary>Reads the name that follows an entry's fields, or stands alone.</summary>
    public static EntryName NameIn(ReadOnlySpan<int> words)
    {
        var characters = words[..Protocol.NameSize].ToArray().Select(word => (byte)word).ToArray();
        return Protocol.NameIn(characters) ?? default;
    }

    /// <summary>Gives the answer as a list of facts, without what differs on purpose, such as their order.</summary>
    public async Task<IReadOnlySet<string>> AskAsync(Ask ask, Policy policy)
    {
        var facts = new HashSet<string>();
        var lastOwned = 0;
        do
        {
            var answer = await ask(Request(lastOwned));
            if (answer.AbortCode is { } code)
            {
                return new HashSet<string> { $"the refusal {(RefusalCode)code}" };
            }

            facts.UnionWith(FactsIn(answer.Words, policy));
            lastOwned = Call == Opcode.ListOwned ? answer.Words[^1] : Protocol.NoMoreOwned;
        } while (lastOwned != Protocol.NoMoreOwned);

        return facts;
    }

    public override string ToString() =>
        Call == Opcode.ListMax
            ? $"{Call} as {Caller.Name}"
            : $"{Call} of {Subject.Name} ({Subject.Id}) as {Caller.Name}";

    private int[] Request(int lastOwned) =>
        Call switch
        {
            Opcode.NameToID => [(int)Call, 1, .. WordsOfName()],
            Opcode.IDToName => [(int)Call, 1, Subject.Id.Value],
            Opcode.ListOwned => [(int)Call, Subject.Id.Value, lastOwned],
            Opcode.GetHostCPS => [(int)Call, Host ?? 0],
            Opcode.ListMax => [(int)Call],
            _ => [(int)Call, Subject.Id.Value],
        };

    private int[] WordsOfName()
    {
        var words = new int[Protocol.NameSize];
        for (var i = 0; i < Subject.Name.Bytes.Length; i++)
        {
            words[i] = Subject.Name.Bytes[i];
        }

        return words;
    }

    private IEnumerable<string> FactsIn(int[] words, Policy policy) =>
        Call switch
        {
            Opcode.NameToID => [$"id {words[1]}"],
            Opcode.IDToName => [$"name {NameIn(words.AsSpan(1))}"],
            Opcode.ListMax => [$"max user id {words[0]}", $"max group id {words[1]}"],
            Opcode.ListEntry => FactsOfEntry(words, policy),

            // The others give a count, the ids, and one more word.
            _ => words[1..^1].Where(id => !IsOnlyInPtServersCps(id)).Select(id => $"id {id}"),
        };

    private bool IsOnlyInPtServersCps(int id) =>
        Call == Opcode.GetCPS && id == EntryId.AuthUser.Value && Subject.Name.IsForeign;

    private IEnumerable<string> FactsOfEntry(int[] words, Policy policy)
    {
        // ptserver shows the flags ----- as the default.
        var usual = Subject.Id.IsGroup ? policy.DefaultGroupFlags : policy.DefaultUserFlags;
        var flags = words[0] == 0 ? usual : new PrivacyFlags((byte)words[0]);
        var numbers = EntryFields.Zip(words, (field, word) => $"{field} {word}").Skip(1);
        return [$"flags {flags}", .. numbers, $"name {NameIn(words.AsSpan(Protocol.WordsBeforeEntryName))}"];
    }
}
