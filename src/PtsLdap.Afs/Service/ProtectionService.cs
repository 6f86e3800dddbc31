using PtsLdap.Afs.Configuration;
using PtsLdap.Rx;
using PtsLdap.Rx.Xdr;

namespace PtsLdap.Afs.Service;

/// <summary>The protection service on Rx.</summary>
/// <remarks>A read is answered from the snapshot. A change is answered when the store has committed it.</remarks>
internal sealed class ProtectionService(
    StoreReader store,
    StoreWriter writer,
    Func<LocalRealms> realms,
    TimeProvider time,
    AnswerOn answerOn = AnswerOn.ThreadPool
) : IRxService
{
    public const ushort ProtectionServiceId = 73;

    private static readonly Dictionary<Opcode, string> CallNames = Enum.GetValues<Opcode>()
        .ToDictionary(opcode => opcode, opcode => $"{opcode}");
    private static readonly Dictionary<int, string> RefusalNames = Enum.GetValues<RefusalCode>()
        .ToDictionary(code => (int)code, code => $"{code}");

    public ushort Id => ProtectionServiceId;

    public ValueTask<Outcome> CallAsync(ReadOnlySpan<byte> request, RxCaller caller)
    {
        var arguments = new XdrReader(request);
        var opcode = (Opcode)arguments.ReadInt();
        if (arguments.Failed)
        {
            return ValueTask.FromResult(Outcome.Abort(RxCode.UnreadableOpcode));
        }

        var identity = Identify(caller);
        var started = time.GetTimestamp();
        if (ChangeCalls.TryReadCommand(opcode, ref arguments) is { } command)
        {
            if (arguments.Failed)
            {
                return ValueTask.FromResult(Outcome.Abort(RxCode.UnreadableArguments));
            }

            return ChangeAsync(opcode, command, identity.Origin, started);
        }

        // Another node may have acknowledged a change that this one has not seen yet.
        if (!store.CanReadAtOnce)
        {
            return CatchUpAndReadAsync(request.ToArray(), identity, started);
        }

        return ValueTask.FromResult(Read(request, identity, started));
    }

    private void RecordMetrics(Opcode opcode, long started, Outcome outcome)
    {
        if (Instruments.Calls.Enabled)
        {
            var call = CallNames.GetValueOrDefault(opcode, "unknown");
            var result = outcome.AbortCode == 0 ? "ok" : RefusalNames.GetValueOrDefault(outcome.AbortCode, "BadCall");
            Instruments.RecordCall("rx", call, result, time.GetElapsedTime(started));
        }
    }

    private static Outcome OutcomeOfChange(Opcode opcode, Answer<Decision> decision)
    {
        if (decision.IsRefused(out var refusal))
        {
            return Outcome.Abort((int)refusal.Code);
        }

        // Only NewEntry has a result: the id that was allocated.
        if (opcode == Opcode.NewEntry)
        {
            var id = decision.Value.Subject?.Id ?? EntryId.None;
            return new XdrWriter().Write(id.Value);
        }

        return new XdrWriter(capacity: 0);
    }

    private async ValueTask<Outcome> CatchUpAndReadAsync(byte[] request, Identity identity, long started)
    {
        var refusal = await store.PrepareReadAsync();
        if (refusal is not null)
        {
            return Outcome.Abort((int)refusal.Code);
        }

        return Read(request, identity, started);
    }

    private Outcome Read(ReadOnlySpan<byte> request, Identity identity, long started)
    {
        var arguments = new XdrReader(request);
        var opcode = (Opcode)arguments.ReadInt();
        var view = store.ViewFor(identity.Origin.Caller);
        var outcome = ReadCalls.Answer(opcode, ref arguments, view, identity.Realms, store.Policy);

        // Unreadable arguments are read as zeros, so the answer to them must be thrown away.
        if (arguments.Failed)
        {
            outcome.Reply?.Release();
            outcome = Outcome.Abort(RxCode.UnreadableArguments);
        }

        RecordMetrics(opcode, started, outcome);
        return outcome;
    }

    /// <summary>The identity is kept with the connection, and worked out again when the local realms change.</summary>
    private Identity Identify(RxCaller connection)
    {
        var currentRealms = realms();
        if (connection.State is Identity known && known.Realms == currentRealms)
        {
            return known;
        }

        var caller = Principals.CallerOnRx(connection, currentRealms);
        var origin = new Origin(caller, ChangeSource.Rx, connection.EndPoint.Address.ToString());
        var identity = new Identity(origin, currentRealms);
        connection.State = identity;
        return identity;
    }

    private async ValueTask<Outcome> ChangeAsync(Opcode opcode, Answer<Command> command, Origin origin, long started)
    {
        // A call that gives no command still goes to the store, so that its refusal is audited.
        var decision = command.IsRefused(out var refusal)
            ? await writer.RefuseAsync(CallNames[opcode], refusal, origin)
            : await writer.ExecuteAsync(command.Value, origin, answerOn);
        var outcome = OutcomeOfChange(opcode, decision);
        RecordMetrics(opcode, started, outcome);
        return outcome;
    }

    /// <summary>Who calls on a connection, and the local realms by which that was decided.</summary>
    private sealed record Identity(Origin Origin, LocalRealms Realms);
}
