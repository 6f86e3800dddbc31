namespace PtsLdap.Rx;

/// <summary>
/// The results of a call. They are read piece by piece as packets are sent, and read again when a packet is lost.
/// </summary>
public abstract class Reply
{
    public abstract int Length { get; }

    /// <summary>The bytes of memory that the reply holds, which may be far fewer than it sends.</summary>
    public abstract int Footprint { get; }

    public abstract void CopyTo(int offset, Span<byte> destination);

    /// <summary>This is called once, when nothing more will be read.</summary>
    public virtual void Release() { }
}
