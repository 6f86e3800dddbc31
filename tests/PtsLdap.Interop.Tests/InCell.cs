namespace PtsLdap.Interop.Tests;

/// <summary>Runs a bash script in a cell of its own, with OpenAFS's real programs. It stops at the first command that fails.</summary>
internal static class InCell
{
    /// <summary>
    /// Scripts start one server or the other with <c>ours</c> and <c>stock</c>, and stop it with <c>halt</c>.
    /// They run in the given folder, in which they can leave files for the next.
    /// </summary>
    private const string Prelude = """
        set -euo pipefail
        cd "$FOLDER"
        export PTSLDAP_DATA=$AFS_LAB/data HOME=$AFS_LAB
        trap 'status=$?; ((status == 0)) || cat $AFS_LAB/server.log >&2' EXIT
        ours() {
          ptsldap serve --afs-config /etc/openafs/server >$AFS_LAB/server.log 2>&1 &
          server=$!
          until grep -qs ' serves ' $AFS_LAB/server.log; do kill -0 $server; sleep 0.05; done
        }
        stock() { stock-ptserver >$AFS_LAB/server.log 2>&1 & server=$!; await-ptserver; }
        halt() { kill $server; wait $server || true; rm $AFS_LAB/server.log; }

        """;

    public static string Run(string script, TempFolder? folder = null, params (string Name, string Value)[] variables)
    {
        Lab.Require();
        using var own = new TempFolder();
        var environment = variables.ToDictionary(variable => variable.Name, variable => variable.Value);
        (environment["FOLDER"], environment["TRANSCRIPTS"]) = (
            (folder ?? own).Path,
            Repository.In("tests", "transcripts")
        );
        environment["PATH"] =
            $"{Path.GetDirectoryName(Repository.Ptsldap)}:{Environment.GetEnvironmentVariable("PATH")}";
        return Shell
            .RunWith("", environment, Repository.In("tests", "lab", "cell"), "bash", "-c", Prelude + script)
            .Ok();
    }
}
