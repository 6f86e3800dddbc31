using System.Buffers.Binary;
using PtsLdap.Afs.Service;
using PtsLdap.Rx.Xdr;

namespace PtsLdap.Afs.Comparing;

/// <summary>Makes one call, on ptserver or on the store.</summary>
/// <param name="request">The opcode and the arguments.</param>
internal delegate Task<WordAnswer> Ask(int[] request);

/// <summary>The answer to a call, as the words that travel.</summary>
/// <param name="AbortCode">Null if the call succeeded.</param>
internal sealed record WordAnswer(int[] Words, int? AbortCode)
{
    public static int[] WordsOf(ReadOnlySpan<byte> bytes)
    {
        var words = new int[bytes.Length / Protocol.WordSize];
        for (var i = 0; i < words.Length; i++)
        {
            words[i] = BinaryPrimitives.ReadInt32BigEndian(bytes[(i * Protocol.WordSize)..]);
        }

        return words;
    }

    /// <summary>Answers with the very code that serves Rx.</summary>
    public static WordAnswer FromCell(int[] request, Cell cell, Policy policy, Caller caller, LocalRealms realms)
    {
        var bytes = new byte[request.Length * Protocol.WordSize];
        foreach (var (index, word) in request.Index())
        {
            BinaryPrimitives.WriteInt32BigEndian(bytes.AsSpan(index * Protocol.WordSize), word);
        }

        var arguments = new XdrReader(bytes);
        var opcode = (Opcode)arguments.ReadInt();
        var outcome = ReadCalls.Answer(opcode, ref arguments, new CellView(cell, policy, caller), realms, policy);
        if (outcome.Reply is not { } reply)
        {
            return new WordAnswer([], outcome.AbortCode);
        }

        var results = new byte[reply.Length];
        reply.CopyTo(offset: 0, results);
        reply.Release();
        return new WordAnswer(WordsOf(results), AbortCode: null);
    }
}
