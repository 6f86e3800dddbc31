namespace PtsLdap.Rx;

/// <summary>The abort codes of Rx itself and of its stub generator, rxgen.</summary>
public static class RxCode
{
    public const int InvalidOperation = -2;
    public const int ProtocolError = -5;
    public const int MessageSize = -8;
    public const int UnreadableArguments = -453;
    public const int UnreadableOpcode = -454;
    public const int UnknownOpcode = -455;
}
