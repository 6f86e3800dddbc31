using Microsoft.Extensions.Logging.Abstractions;

namespace PtsLdap;

internal static class DoctorCommand
{
    public static Verb Build(Terminal terminal)
    {
        var command = new Verb(
            "doctor",
            "Check the settings, the store, the keys and the directory, and say how to mend what fails. No server need be running."
        )
        {
            Options.Data,
            Options.Config,
            Options.AfsConfig,
            Options.Json,
        };
        command.SetAction(parsed =>
        {
            var (findings, json) = (new List<Finding>(), parsed.GetValue(Options.Json));
            foreach (var finding in Examine(() => parsed.ReadSettings(terminal), parsed.DataFolderOf(terminal)))
            {
                findings.Add(finding);
                if (!json)
                {
                    terminal.WriteLine($"{(finding.Passed ? "ok  " : "FAIL")}  {finding.Check}: {finding.Detail}");
                }

                terminal.Flush();
            }

            if (json)
            {
                terminal.WriteJson(findings, OutputJson.Default.ListFinding);
            }

            return findings.TrueForAll(finding => finding.Passed) ? 0 : 1;
        });
        return command;
    }

    private static IEnumerable<Finding> Examine(Func<Settings> read, DataFolder data)
    {
        Settings? settings = null;
        yield return Check("settings", () =>
            (settings = read()).Directory is null ? "valid; no directory is set up" : "valid"
        );
        if (settings is null)
        {
            yield break;
        }

        yield return Check("store", () => new Database(settings.Store, data.Path).Describe());
        if (settings.Afs.ConfigDirectory is { } folder)
        {
            yield return Check("keys", () => DescribeKeys(folder, settings.Afs.KeytabFile));
        }

        if (settings.Http.CertificateFile is not null)
        {
            yield return Check("https", () => DescribeCertificate(settings.Http));
        }

        foreach (
            var finding in settings.Directory is null
                ? []
                : DirectoryCheckup.Run(settings.Directory, CancellationToken.None)
        )
        {
            yield return finding;
        }
    }

    private static string DescribeKeys(string folder, string? keytab)
    {
        var directory = new ServerDirectory(folder, keytab, TimeProvider.System, NullLogger.Instance);
        var keys =
            $"afs/{directory.Realms.CellName} has {string.Join(", ", directory.Keys.Select(key => $"{key.Type} version {key.Version}"))}";
        return directory.HasSingleDes
            ? throw new UserException($"{keys}, and single-DES keys, which are refused. {Rx.ServiceKey.RekeyAdvice}")
            : keys;
    }

    private static string DescribeCertificate(HttpSettings settings)
    {
        Server.CheckCertificate(settings);
        using var certificate = HttpDoor.LoadCertificate(settings).Certificate;
        var end = certificate?.NotAfter.ToUniversalTime() ?? default;
        return end > TimeProvider.System.GetUtcNow()
            ? $"{certificate?.Subject} is valid until {Periods.Show(end)}"
            : throw new UserException(
                $"The certificate in Http.CertificateFile expired at {Periods.Show(end)}. Renew it."
            );
    }

    private static Finding Check(string name, Func<string> check)
    {
        try
        {
            return new Finding(name, true, check());
        }
        catch (Exception fault) when (UserException.IsExpected(fault))
        {
            return new Finding(name, false, fault.Message.ReplaceLineEndings(" "));
        }
    }
}
