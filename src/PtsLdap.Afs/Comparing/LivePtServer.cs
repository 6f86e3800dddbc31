using PtsLdap.Afs.Configuration;
using PtsLdap.Afs.Databases;
using PtsLdap.Afs.Service;
using PtsLdap.Rx.Client;
using PtsLdap.Rx.Kerberos;

namespace PtsLdap.Afs.Comparing;

/// <summary>Asks one running ptserver, as several callers.</summary>
internal sealed class LivePtServer(IPEndPoint server, ServerDirectory directory, TimeProvider time) : IDisposable
{
    private const int UsersAndGroups = Protocol.ListUsersBit | Protocol.ListGroupsBit;

    // A large cell takes this long on a slow link.
    private static readonly TimeSpan TicketLife = TimeSpan.FromHours(6);

    private readonly Dictionary<Caller, RxClient> _clients = [];

    /// <summary>ubik's own call for the label is refused by the sync site, so this asks what udebug asks.</summary>
    public async Task<UbikLabel> ReadLabelAsync()
    {
        using var client = new RxClient(server, VoteDebugService.ServiceId, ticket: null, time);
        var words = Require(await CallAsync(client, [VoteDebugService.Debug]), "give its label");
        return new UbikLabel(words[VoteDebugService.LocalEpochWord], words[VoteDebugService.LocalCounterWord]);
    }

    public async Task<List<EntryRef>> ListEntriesAsync()
    {
        var entries = new List<EntryRef>();
        var next = 0;
        while (next != Protocol.NoMoreEntries)
        {
            var page = await AskAs(Caller.Superuser)([(int)Opcode.ListEntries, UsersAndGroups, next]);
            var words = Require(page, "list its entries");
            foreach (var entry in words[1..^1].Chunk(Protocol.WordsInEntry))
            {
                var name = Question.NameIn(entry.AsSpan(Protocol.WordsBeforeEntryName));
                entries.Add(new EntryRef(new EntryId(entry[1]), name));
            }

            next = words[^1];
        }

        return entries;
    }

    public Ask AskAs(Caller caller)
    {
        if (!_clients.TryGetValue(caller, out var client))
        {
            client = new RxClient(server, ProtectionService.ProtectionServiceId, TicketFor(caller), time);
            _clients[caller] = client;
        }

        return request => CallAsync(client, request);
    }

    public void Dispose()
    {
        foreach (var client in _clients.Values)
        {
            client.Dispose();
        }
    }

    private int[] Require(WordAnswer answer, string task) =>
        answer.AbortCode is { } code
            ? throw new AfsException($"The ptserver at {server} refuses to {task}, with the code {code}.")
            : answer.Words;

    private PrintedTicket? TicketFor(Caller caller)
    {
        if (caller == Caller.Anonymous)
        {
            return null;
        }

        if (PrintedTicket.ChooseKeys(directory.Keys) is not [var key, ..])
        {
            throw new AfsException($"{directory.Folder} has no AES-SHA1 or RC4 key, which ptserver needs.");
        }

        var end = time.GetUtcNow() + TicketLife;
        return caller == Caller.Superuser ? new PrintedTicket(key, end) : new PrintedTicket(key, end, caller.Name);
    }

    private async Task<WordAnswer> CallAsync(RxClient client, int[] request)
    {
        try
        {
            var answer = await client.CallAsync(request, CancellationToken.None);
            return answer.RefusesConnection
                ? throw new AfsException(
                    $"The ptserver at {server} refuses the newest key in {directory.Folder}, "
                        + $"with the code {answer.AbortCode}. Compare their KeyFileExt, and the clocks."
                )
                : new WordAnswer(WordAnswer.WordsOf(answer.Results.Span), answer.AbortCode);
        }
        catch (RxException fault)
        {
            throw new AfsException($"The ptserver at {server} cannot be asked: {fault.Message}.");
        }
    }
}
