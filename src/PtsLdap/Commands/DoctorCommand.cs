using Microsoft.Extensions.Logging.Abstractions;
using PtsLdap.Afs.Configuration;
using PtsLdap.Afs.Flushing;
using PtsLdap.Client;
using PtsLdap.Features.Audit;
using PtsLdap.Features.Moving;
using PtsLdap.Features.Recovery;
using PtsLdap.Features.Tokens;
using PtsLdap.Hosting;
using PtsLdap.Monitoring.Mail;
using PtsLdap.Rx.Kerberos;
using PtsLdap.Settings;
using PtsLdap.Sync;
using PtsLdap.Web;

namespace PtsLdap.Commands;

/// <summary><c>ptsldap doctor</c>, which tries everything that a server will need.</summary>
internal static class DoctorCommand
{
    public static Verb Build()
    {
        var command = new Verb(
            "doctor",
            "Check the settings, the store, the keys, the file servers and the directory, "
                + "and say how to mend what fails. No server need be running."
        )
        {
            Options.Data,
            Options.Config,
            Options.AfsConfig,
            Options.Json,
        };
        return command.Runs(Run);
    }

    private static void Run(CommandCall call)
    {
        var terminal = call.Terminal;
        var findings = new List<Finding>();
        foreach (var finding in RunChecks(call.ReadSettings, call.Data).Concat(AskServer(call, findings)))
        {
            findings.Add(finding);
            if (!call.WantsJson)
            {
                terminal.WriteLine($"{LabelOf(finding)}  {finding.Check}: {finding.Detail}");
            }

            // The next check may be slow, so each result is shown at once.
            terminal.Flush();
        }

        if (call.WantsJson)
        {
            terminal.WriteJson(findings);
        }

        call.ExitCode = findings.TrueForAll(finding => finding.Passed) ? 0 : 1;
    }

    private static string LabelOf(Finding finding) =>
        finding switch
        {
            { Passed: false } => "FAIL",
            { IsWarning: true } => "warn",
            _ => "ok  ",
        };

    private static IEnumerable<Finding> RunChecks(Func<ServerSettings> readSettings, DataFolder data)
    {
        ServerSettings? settings = null;
        yield return Finding.Of("settings", () =>
        {
            settings = readSettings();
            return settings.Directory is null ? "valid; no directory is set up" : "valid";
        });
        if (settings is null)
        {
            yield break;
        }

        Cell? cell = null;
        Database? database = null;
        var store = Finding.Of("store", () =>
        {
            database = new Database(settings.Store, data.Path, TimeProvider.System);
            var description = database.Describe();
            cell = database.IsUpToDate ? database.LoadCellAsOfNow() : null;
            return description;
        });
        yield return store;
        if (store.Passed)
        {
            foreach (var finding in CheckDatabaseServer(database!))
            {
                yield return finding;
            }

            yield return Finding.Of("history", new NodeRecovery(database!, data.NodeFiles, TimeProvider.System).Check);
        }

        if (Directory.Exists(data.NodeFiles.AuditFolder) && !data.IsInUse)
        {
            yield return Finding.Of(AuditLog.Name, () => AuditLog.TryWriting(data.NodeFiles));
        }

        if (cell is not null)
        {
            var policy = AuditorsTie.WithStoredId(settings.ToPolicy(), database!);
            foreach (var finding in new CellChecks(cell, policy).Run())
            {
                yield return finding;
            }
        }

        if (
            cell is not null
            && TokenReview.List(database!, cell, settings.ToPolicy(), TimeProvider.System) is [_, ..] ended
        )
        {
            yield return TokenReview.FindingOf(ended);
        }

        if (settings.Afs.ConfigDirectory is { } folder)
        {
            ServerDirectory? directory = null;
            yield return Finding.Of("keys", () =>
            {
                directory = new ServerDirectory(
                    folder,
                    settings.Afs.KeytabFile,
                    TimeProvider.System,
                    NullLogger.Instance
                );
                OpenAfsChecks.RequireCurrentKeys(directory);
                return DescribeKeys(directory);
            });
            if (directory is not null)
            {
                yield return FileServerCheck
                    .RunAsync(settings.Afs.Flush, directory, TimeProvider.System)
                    .GetAwaiter()
                    .GetResult();
                var hasCutOver = cell?.Count > Cell.Initial.Count && ShadowOwner.NodeOf(database!) is null;
                yield return OpenAfsChecks.FindForgottenPtServer(directory, hasCutOver);
            }
        }

        if (settings.Http.CertificateFile is not null)
        {
            yield return Finding.Of("https", () => DescribeCertificate(settings.Http));
        }

        yield return new LastBackup(data.NodeFiles, TimeProvider.System).ToFinding();
        if (settings.Mail is not null)
        {
            yield return new MailServer(settings.Mail, TimeProvider.System).Try();
        }

        if (settings.Directory is not null)
        {
            var findings = cell is null
                ? DirectoryCheckup.Run(settings.Directory, CancellationToken.None)
                : DirectoryCheckup.Run(settings.Directory, database!, cell, CancellationToken.None);
            foreach (var finding in findings)
            {
                yield return finding;
            }
        }
    }

    /// <summary>If a server runs in the data folder, this adds what is wrong with it, and has not been reported yet.</summary>
    private static IEnumerable<Finding> AskServer(CommandCall call, List<Finding> reported)
    {
        if (!call.Data.IsInUse || call.Data.ReadUrl() is null)
        {
            yield break;
        }

        var found = new List<Finding>();
        var asking = Finding.Of("server", () =>
        {
            using var api = new ServerConnector(call.Terminal, dataOption: call.Data.Path).Connect(Authority.Operator);
            found.AddRange(api.Get<IReadOnlyList<Finding>>("health"));
            return "it runs, and has been asked for its health";
        });
        yield return asking.Passed
            ? asking
            : Finding.Warning(asking.Check, $"It runs, but cannot be asked. {asking.Detail}");

        foreach (var finding in found.Where(finding => !finding.IsWell))
        {
            if (!reported.Exists(earlier => earlier.Check == finding.Check && !earlier.IsWell))
            {
                yield return finding;
            }
        }
    }

    private static IEnumerable<Finding> CheckDatabaseServer(Database database)
    {
        var well = Finding.Well(Database.Check, "it is writable, durable, and holds every name");
        return database.IsShared ? database.Advise().DefaultIfEmpty(well) : [];
    }

    private static string DescribeKeys(ServerDirectory directory)
    {
        var cellName = directory.Realms.CellName;
        var keys = string.Join(", ", directory.Keys.Select(key => $"{key.Type} version {key.Version}"));
        var description = $"afs/{cellName} has {keys}";
        if (directory.HasSingleDes)
        {
            throw new UserException($"{description}, and single-DES keys, which are refused. {ServiceKey.RekeyAdvice}");
        }

        return description;
    }

    private static string DescribeCertificate(HttpSettings settings)
    {
        Server.CheckCertificate(settings);
        using var certificate = WebServer.LoadCertificate(settings).Certificate;
        var end = certificate?.NotAfter.ToUniversalTime() ?? default;
        if (end <= TimeProvider.System.GetUtcNow())
        {
            throw new UserException(
                $"The certificate in Http.CertificateFile expired at {TimeText.Show(end)}. Renew it."
            );
        }

        return $"{certificate?.Subject} is valid until {TimeText.Show(end)}";
    }
}
