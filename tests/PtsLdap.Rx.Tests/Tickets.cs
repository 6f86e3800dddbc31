using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using System.Formats.Asn1;
using System.Security.Cryptography;
using System.Text;
using Org.BouncyCastle.Crypto.Engines;
using Org.BouncyCastle.Crypto.Parameters;
using PtsLdap.Rx.Kerberos;

namespace PtsLdap.Rx.Tests;

/// <summary>A ticket as a KDC would make it, under an RC4 key. The lab's real KDC makes them under every kind of key.</summary>
[SuppressMessage("Security", "CA5351", Justification = "The encryption type fixes the hash.")]
internal sealed record TestTicket(string Client = "ana", int KeyVersion = 3, int Padding = 0)
{
    public static byte[] Key { get; } = [.. Enumerable.Range(1, 16).Select(n => (byte)n)];

    public static DateTimeOffset Now { get; } = new(2030, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public byte[] SessionKey { get; } = [0xF1, 0xE0, 0xD3, 0xC2, 0xB5, 0xA4, 0x97, 0x86];

    public byte[] SealedWith { get; init; } = Key;

    public EncryptionType Type { get; init; } = EncryptionType.Rc4;

    public DateTimeOffset Start { get; init; } = Now;

    public DateTimeOffset End { get; init; } = Now.AddHours(10);

    public byte[] Plain()
    {
        byte[][] fields =
        [
            Field(0, Write(writer => writer.WriteBitString(new byte[4]))),
            Field(1, Sequence(Field(0, Integer(1)), Field(1, Octets(SessionKey)))),
            Field(2, Text("EXAMPLE.COM")),
            Field(3, Sequence(Field(0, Integer(1)), Field(1, Sequence([.. Client.Split('/').Select(Text)])))),
            Field(4, Sequence()),
            Field(5, Write(writer => writer.WriteGeneralizedTime(Start))),
            Field(7, Write(writer => writer.WriteGeneralizedTime(End))),
            Field(10, Octets(new byte[Padding])),
        ];
        return Wrap(new Asn1Tag(TagClass.Application, 3), Sequence(fields));
    }

    public byte[] EncryptedPart()
    {
        var usage = new byte[4];
        BinaryPrimitives.WriteInt32LittleEndian(usage, 2);
        byte[] key = HMACMD5.HashData(SealedWith, usage),
            data = [.. new byte[8], .. Plain()],
            mac = HMACMD5.HashData(key, data);
        var cipher = new RC4Engine();
        cipher.Init(forEncryption: true, new KeyParameter(HMACMD5.HashData(key, mac)));
        cipher.ProcessBytes(data, data);
        return Sequence(
            Field(0, Integer((int)Type)),
            Field(1, Integer(KeyVersion)),
            Field(2, Octets([.. mac, .. data]))
        );
    }

    public byte[] Whole() =>
        Wrap(
            new Asn1Tag(TagClass.Application, 1),
            Sequence(
                Field(0, Integer(5)),
                Field(1, Text("EXAMPLE.COM")),
                Field(2, Sequence()),
                Field(3, EncryptedPart())
            )
        );

    private static byte[] Write(Action<AsnWriter> write)
    {
        var writer = new AsnWriter(AsnEncodingRules.DER);
        write(writer);
        return writer.Encode();
    }

    private static byte[] Wrap(Asn1Tag tag, params byte[][] parts) =>
        Write(writer =>
        {
            using (writer.PushSequence(tag))
            {
                Array.ForEach(parts, part => writer.WriteEncodedValue(part));
            }
        });

    private static byte[] Field(int number, byte[] value) => Wrap(new Asn1Tag(TagClass.ContextSpecific, number), value);

    private static byte[] Sequence(params byte[][] parts) => Wrap(Asn1Tag.Sequence, parts);

    private static byte[] Integer(int value) => Write(writer => writer.WriteInteger(value));

    private static byte[] Octets(byte[] value) => Write(writer => writer.WriteOctetString(value));

    private static byte[] Text(string text) =>
        [(byte)UniversalTagNumber.GeneralString, .. Octets(Encoding.UTF8.GetBytes(text))[1..]];
}
