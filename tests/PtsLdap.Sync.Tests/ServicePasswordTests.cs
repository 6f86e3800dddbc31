using Microsoft.Extensions.Time.Testing;
using PtsLdap.Sync.Ldap;
using PtsLdap.Sync.Ldap.Connecting;

namespace PtsLdap.Sync.Tests;

/// <summary>The directory counts each wrong password of the service account, and the tests read that count.</summary>
public sealed class ServicePasswordTests : IAsyncDisposable
{
    private const string PolicyDn = "cn=policy,dc=example,dc=com";

    private readonly TempFolder _folder = new();
    private readonly FakeTimeProvider _time = new();
    private readonly Site _site = new(
        new Slapd(
            $"overlay ppolicy\nppolicy_default {PolicyDn}",
            $"dn: {PolicyDn}\nobjectClass: device\nobjectClass: pwdPolicy\ncn: policy\npwdAttribute: userPassword\n"
                + "pwdLockout: TRUE\npwdMaxFailure: 5\n\n",
            globals: "moduleload ppolicy"
        )
    );

    public ServicePasswordTests()
    {
        _site.Settings.PasswordFile = _folder.Write("secret", TestDirectory.ServicePassword);
    }

    private int Failures =>
        _site.Directory.Search(_site.Directory.ServiceDn, "(cn=*)", "pwdFailureTime")[0]["pwdFailureTime"].Length;

    [Fact]
    public async Task The_sync_spends_one_try_on_an_old_password_and_takes_the_new_one_from_the_file()
    {
        _site.Follow();
        await _site.StartAsync();
        SetPassword("second");
        for (var run = 0; run < 5; run++)
        {
            var status = await _site.Sync.ReconcileAsync(default);
            Assert.All(status.Directions, direction => Assert.Contains("saved again", direction.Error));
        }

        Assert.Equal(1, Failures);
        _folder.Write("secret", "\uFEFFsecond\r\n");
        await Wait.Until(() =>
            Assert.All(_site.Sync.LocalStatus.Directions, direction => Assert.Null(direction.Error))
        );
    }

    [Fact]
    public void A_refused_password_is_tried_again_after_growing_waits_or_when_the_file_is_saved()
    {
        var account = new ServiceAccount(_site.Settings, _time, () => null);
        SetPassword("second");
        List<int> failures = [];
        foreach (var minutes in new[] { 0, 4, 2, 14, 2, 59 })
        {
            _time.Advance(TimeSpan.FromMinutes(minutes));
            Assert.True(Assert.Throws<DirectoryFaultException>(SignIn).IsBadLogin);
            failures.Add(Failures);
        }

        Assert.Equal([1, 1, 2, 2, 3, 3], failures);
        SetPassword(TestDirectory.ServicePassword);
        Assert.Throws<DirectoryFaultException>(SignIn);
        File.SetLastWriteTimeUtc(_site.Settings.PasswordFile!, DateTime.UtcNow.AddSeconds(1));
        SignIn();

        void SignIn() => account.SignIn(_site.Settings.Servers[0], default).Dispose();
    }

    [Fact]
    public void The_doctor_spends_one_try_however_many_servers_there_are()
    {
        _site.Settings.Url = [_site.Directory.Url, ((Slapd)_site.Directory).TlsUrl];
        SetPassword("second");
        Assert.Equal(2, _site.Doctor().Count(finding => !finding.Passed));
        Assert.Equal(1, Failures);
    }

    public async ValueTask DisposeAsync()
    {
        await _site.DisposeAsync();
        _folder.Dispose();
    }

    private void SetPassword(string password) =>
        _site.Directory.Modify(_site.Directory.ServiceDn, "replace", "userPassword", password);
}
