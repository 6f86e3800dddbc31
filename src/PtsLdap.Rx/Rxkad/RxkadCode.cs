namespace PtsLdap.Rx.Rxkad;

/// <summary>The abort codes with which rxkad refuses a client. The numbers are those on the wire.</summary>
internal enum RxkadCode
{
    None = 0,
    PacketShort = 19270401,
    LevelFail = 19270402,
    TicketLength = 19270403,
    OutOfSequence = 19270404,
    NoAuth = 19270405,
    BadTicket = 19270407,
    UnknownKey = 19270408,
    Expired = 19270409,
    SealedInconsistent = 19270410,
}
