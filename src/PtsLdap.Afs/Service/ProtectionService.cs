using System.Diagnostics;

namespace PtsLdap.Afs;

/// <summary>The protection service on Rx. Reads are answered at once from the snapshot; changes when the store has committed them.</summary>
internal sealed class ProtectionService(CellStore store, Func<LocalRealms> realms) : IRxService
{
    private static readonly Dictionary<Opcode, string> Names = Enum.GetValues<Opcode>()
        .ToDictionary(opcode => opcode, opcode => $"{opcode}");
    private static readonly Dictionary<int, string> Results = Enum.GetValues<RefusalCode>()
        .ToDictionary(code => (int)code, code => $"{code}");

    public ushort Id => 73;

    public ValueTask<Outcome> CallAsync(ReadOnlySpan<byte> request, RxCaller caller)
    {
        var arguments = new XdrReader(request);
        var opcode = (Opcode)arguments.ReadInt();
        if (arguments.Failed)
        {
            return new(Outcome.Abort(RxCode.UnreadableOpcode));
        }

        var (identity, started) = (Identify(caller), Stopwatch.GetTimestamp());
        if (ChangeCalls.Read(opcode, ref arguments) is { } asked)
        {
            return arguments.Failed
                ? new(Outcome.Abort(RxCode.UnreadableArguments))
                : ChangeAsync(opcode, asked, identity.Origin, started);
        }

        return store.Cluster.IsShared
            ? ReadLaterAsync(request.ToArray(), identity, started)
            : new(Read(request, identity, started));
    }

    private static Outcome Measured(Opcode opcode, long started, Outcome outcome)
    {
        if (Instruments.Calls.Enabled)
        {
            Instruments.RecordCall(
                "rx",
                Names.GetValueOrDefault(opcode, "unknown"),
                outcome.AbortCode == 0 ? "ok" : Results.GetValueOrDefault(outcome.AbortCode, "BadCall"),
                started
            );
        }

        return outcome;
    }

    /// <summary>Another node may have acknowledged a change that this one has not seen yet.</summary>
    private async ValueTask<Outcome> ReadLaterAsync(byte[] request, Identity identity, long started) =>
        await store.PrepareReadAsync().ConfigureAwait(false) is { } refusal
            ? Outcome.Abort((int)refusal.Code)
            : Read(request, identity, started);

    private Outcome Read(ReadOnlySpan<byte> request, Identity identity, long started)
    {
        var arguments = new XdrReader(request);
        var opcode = (Opcode)arguments.ReadInt();
        var outcome = ReadCalls.Answer(
            opcode,
            ref arguments,
            store.ViewFor(identity.Origin.Caller),
            identity.Realms,
            store.Policy
        );
        if (arguments.Failed)
        {
            outcome.Reply?.Release();
        }

        return Measured(opcode, started, arguments.Failed ? Outcome.Abort(RxCode.UnreadableArguments) : outcome);
    }

    private Identity Identify(RxCaller caller)
    {
        var current = realms();
        if (caller.State is not Identity known || known.Realms != current)
        {
            caller.State = known = new Identity(
                new Origin(Principals.CallerOnRx(caller.Principal, current), Door.Rx, caller.Address.ToString()),
                current
            );
        }

        return known;
    }

    private async ValueTask<Outcome> ChangeAsync(Opcode opcode, Answer<Command> asked, Origin origin, long started)
    {
        var decided = asked.IsRefused(out var unfit)
            ? await store.RefuseAsync(Names[opcode], unfit, origin).ConfigureAwait(false)
            : await store.ExecuteAsync(asked.Value, origin).ConfigureAwait(false);
        var outcome =
            decided.IsRefused(out var refusal) ? Outcome.Abort((int)refusal.Code)
            : opcode == Opcode.NewEntry ? new XdrWriter().Write(decided.Value.Subject?.Id.Value ?? 0)
            : new XdrWriter(0);
        return Measured(opcode, started, outcome);
    }

    private sealed record Identity(Origin Origin, LocalRealms Realms);
}
