namespace PtsLdap.Testing;

/// <summary>A private PostgreSQL on a free port of loopback.</summary>
public sealed class Postgres : IDisposable
{
    private static readonly string? Programs = Directory.Exists("/usr/lib/postgresql")
        ? Directory
            .GetDirectories("/usr/lib/postgresql")
            .Select(version => $"{version}/bin")
            .Order()
            .LastOrDefault(bin => File.Exists($"{bin}/initdb"))
        : null;

    private readonly TempFolder _folder = new();
    private readonly int _port = Shell.FreePort();
    private int _databases;

    public Postgres()
    {
        Assert.SkipWhen(Programs is null, "Needs PostgreSQL, which ./test installs on Debian and Ubuntu.");
        if (Environment.IsPrivilegedProcess)
        {
            Shell.Run("chown", "postgres", _folder.Path).Ok();
        }

        Run("initdb", "--no-sync", "-A", "trust", "-U", "postgres", "-E", "UTF8", _folder["data"]).Ok();
        Start();
    }

    public int Port => _port;

    private string Pid => File.ReadLines(_folder["data/postmaster.pid"]).First();

    /// <summary>The connection string of a database that does not exist yet.</summary>
    public string NewDatabase() => ConnectionStringFor($"cell{Interlocked.Increment(ref _databases)}");

    public string ConnectionStringFor(string database, string user = "postgres") =>
        $"Host=127.0.0.1;Port={_port};Username={user};Database={database}";

    public string Sql(string database, string sql) =>
        Shell
            .RunWith(
                sql,
                null,
                $"{Programs}/psql",
                "-qAt",
                "-v",
                "ON_ERROR_STOP=1",
                "-h",
                "127.0.0.1",
                "-p",
                $"{_port}",
                "-U",
                "postgres",
                database
            )
            .Ok();

    public void Start() =>
        Run(
                "pg_ctl",
                "start",
                "-w",
                "-D",
                _folder["data"],
                "-l",
                _folder["log"],
                "-o",
                $"-p {_port} -k '' -h 127.0.0.1"
            )
            .Ok();

    /// <summary>Starts a pgbouncer in transaction mode in front of it.</summary>
    public Daemon StartPooler(int port)
    {
        _folder.Write("pooler-users", "\"postgres\" \"\"\n");
        var settings = _folder.Write(
            "pooler.ini",
            $"""
            [databases]
            * = host=127.0.0.1 port={_port}
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {port}
            unix_socket_dir =
            auth_type = trust
            auth_file = {_folder["pooler-users"]}
            pool_mode = transaction
            server_round_robin = 1
            """
        );
        return new Daemon(
            Environment.IsPrivilegedProcess ? ["pgbouncer", "-u", "postgres", settings] : ["pgbouncer", settings]
        );
    }

    /// <summary>Ends it at once, so that it must recover from its log.</summary>
    public void Crash() => Run("pg_ctl", "stop", "-m", "immediate", "-D", _folder["data"]);

    /// <summary>Copies the running server, as a standby does that then falls behind.</summary>
    public void MakeStandby() =>
        Run(
                "pg_basebackup",
                "-h",
                "127.0.0.1",
                "-p",
                $"{_port}",
                "-U",
                "postgres",
                "-D",
                _folder["standby"],
                "-c",
                "fast",
                "-N"
            )
            .Ok();

    /// <summary>Crashes the server, and starts the copy in its place. Every commit since the copy is lost.</summary>
    public void FailOver()
    {
        Crash();
        Directory.Delete(_folder["data"], recursive: true);
        Directory.Move(_folder["standby"], _folder["data"]);
        Start();
    }

    /// <summary>Sends a signal to the server and to each of its processes.</summary>
    public void Signal(string signal) =>
        Shell.Run(
            "bash",
            "-c",
            $"kill -{signal} {Pid}; kill -{signal} $(grep -ls '^PPid:.{Pid}$' /proc/[0-9]*/status | cut -d/ -f3)"
        );

    public void Dispose()
    {
        if (File.Exists(_folder["data/postmaster.pid"]))
        {
            Signal("CONT");
        }

        Crash();
        _folder.Dispose();
    }

    /// <summary>PostgreSQL refuses to run as root.</summary>
    private static Ran Run(string program, params string[] arguments) =>
        Shell.Run([
            .. Environment.IsPrivilegedProcess
                ? ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"]
                : Array.Empty<string>(),
            "env",
            "-C",
            "/",
            $"{Programs}/{program}",
            .. arguments,
        ]);
}
