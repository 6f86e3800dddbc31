namespace PtsLdap.Rx;

/// <summary>How a call ends: with a reply, or with the code with which it is aborted.</summary>
public readonly record struct Outcome(Reply? Reply, int AbortCode)
{
    public static implicit operator Outcome(Reply reply) => new(reply, AbortCode: 0);

    public static Outcome Abort(int code) => new(Reply: null, code);
}
