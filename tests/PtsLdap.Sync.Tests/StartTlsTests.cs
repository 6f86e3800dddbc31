using System.Formats.Asn1;
using System.Text;
using PtsLdap.Sync.Ldap;
using PtsLdap.Sync.Ldap.Syntax;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Sync.Tests;

/// <summary>A busy slapd refuses StartTLS now and then. A relay before a real slapd refuses it on demand.</summary>
public sealed class StartTlsTests
{
    private static readonly Asn1Tag ExtendedResponseTag = new(TagClass.Application, tagValue: 24);

    private int _refusalsLeft;
    private bool _sawPassword;

    private enum Result
    {
        OperationsError = 1,
    }

    private static ReadOnlySpan<byte> StartTlsOid => "1.3.6.1.4.1.1466.20037"u8;

    [Fact]
    public async Task A_server_that_is_still_busy_with_the_last_request_is_asked_again()
    {
        _refusalsLeft = 3;
        var slapd = new Slapd();
        await using var site = new Site(slapd);
        using var relay = RelayTo(slapd, site.Settings);

        using var session = site.OpenSession($"ldap://127.0.0.1:{relay.Port}");

        Assert.True(session.Exists(Dn.Parse(site.Root)));
        Assert.Equal(0, _refusalsLeft);
        Assert.False(_sawPassword);
    }

    [Fact]
    public async Task A_server_that_always_refuses_gets_no_password()
    {
        _refusalsLeft = int.MaxValue;
        var slapd = new Slapd();
        await using var site = new Site(slapd);
        using var relay = RelayTo(slapd, site.Settings);

        var fault = Assert.Throws<DirectoryFaultException>(() => site.OpenSession($"ldap://127.0.0.1:{relay.Port}"));

        Assert.Contains("the server refuses StartTLS", fault.Message);
        Assert.False(_sawPassword);
    }

    private static byte[] RefusalOf(byte[] request)
    {
        var messageId = new AsnReader(request, AsnEncodingRules.BER).ReadSequence().ReadInteger();
        var response = new AsnWriter(AsnEncodingRules.BER);
        using (response.PushSequence())
        {
            response.WriteInteger(messageId);
            using (response.PushSequence(ExtendedResponseTag))
            {
                response.WriteEnumeratedValue(Result.OperationsError);
                response.WriteOctetString(value: []);
                response.WriteOctetString("cannot start TLS when operations are outstanding"u8);
            }
        }

        return response.Encode();
    }

    private Relay RelayTo(Slapd slapd, DirectorySettings settings)
    {
        settings.StartTls = true;
        settings.CaFile = slapd.CaFile;
        return new Relay(slapd.Port) { Intercept = RefuseStartTls };
    }

    private byte[]? RefuseStartTls(byte[] request)
    {
        _sawPassword |= request.AsSpan().IndexOf(Encoding.UTF8.GetBytes(ServicePassword)) >= 0;
        var isStartTls = request.AsSpan().IndexOf(StartTlsOid) >= 0;
        if (!isStartTls || _refusalsLeft == 0)
        {
            return null;
        }

        _refusalsLeft--;
        return RefusalOf(request);
    }
}
