namespace PtsLdap.Afs;

/// <summary>The protection service on Rx. Reads are answered at once from the snapshot; changes when the store has committed them.</summary>
internal sealed class ProtectionService(CellStore store, Func<LocalRealms> realms) : IRxService
{
    public ushort Id => 73;

    public ValueTask<Outcome> CallAsync(ReadOnlySpan<byte> request, RxCaller caller)
    {
        var arguments = new XdrReader(request);
        var opcode = (Opcode)arguments.ReadInt();
        if (arguments.Failed)
            return new(Outcome.Abort(RxCode.UnreadableOpcode));

        var (origin, local) = Identify(caller);
        if (ChangeCalls.Read(opcode, ref arguments) is { } asked)
        {
            return arguments.Failed ? new(Outcome.Abort(RxCode.UnreadableArguments))
                : asked.IsRefused(out var refusal) ? RefuseAsync(opcode, refusal, origin)
                : ChangeAsync(opcode, asked.Value, origin);
        }

        var outcome = ReadCalls.Answer(opcode, ref arguments, store.ViewFor(origin.Caller), local, store.Policy);
        if (!arguments.Failed)
            return new(outcome);

        outcome.Reply?.Release();
        return new(Outcome.Abort(RxCode.UnreadableArguments));
    }

    private Identity Identify(RxCaller caller)
    {
        var current = realms();
        if (caller.State is not Identity known || known.Realms != current)
            caller.State = known = new Identity(new Origin(Principals.CallerOnRx(caller.Principal, current), Door.Rx, caller.Address.ToString()), current);
        return known;
    }

    private async ValueTask<Outcome> ChangeAsync(Opcode opcode, Command command, Origin origin)
    {
        var decided = await store.ExecuteAsync(command, origin).ConfigureAwait(false);
        return decided.IsRefused(out var refusal) ? Outcome.Abort((int)refusal.Code)
            : opcode == Opcode.NewEntry ? new XdrWriter().Write(decided.Value.Subject?.Id.Value ?? 0)
            : new XdrWriter(0);
    }

    private async ValueTask<Outcome> RefuseAsync(Opcode opcode, Refusal refusal, Origin origin) =>
        Outcome.Abort((int)(await store.RefuseAsync(opcode.ToString(), refusal, origin).ConfigureAwait(false)).Code);

    private sealed record Identity(Origin Origin, LocalRealms Realms);
}
