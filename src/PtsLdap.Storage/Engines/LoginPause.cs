using System.Data.Common;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace PtsLdap.Storage.Engines;

/// <summary>
/// Opens no connection for a while after the server has refused the login. A few wrong passwords lock a login, and then
/// every node is shut out.
/// </summary>
internal sealed class LoginPause(TimeProvider time) : DbConnectionInterceptor
{
    private const int Growth = 4;

    // The first pause is short, because a server that is still recovering refuses the users of a contained database.
    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(16);
    private static readonly TimeSpan ForgetAfter = TimeSpan.FromHours(1);

    private volatile RefusedLogin? _latest;

    private RefusedLogin? Current => _latest is { } latest && AgeOf(latest) < latest.Pause ? latest : null;

    /// <exception cref="StoreException">The pause has not ended.</exception>
    public override InterceptionResult ConnectionOpening(
        DbConnection connection,
        ConnectionEventData eventData,
        InterceptionResult result
    )
    {
        if (Current is { } refused)
        {
            throw new StoreException(
                $"The store has refused the login: {refused.Fault.Message.TrimEnd('.')}. Check Store.ConnectionString. "
                    + "The next attempt waits, so that the login is not locked.",
                refused.Fault
            );
        }

        return result;
    }

    public override void ConnectionFailed(DbConnection connection, ConnectionErrorEventData eventData)
    {
        if (Current is not null || FindRefusal(eventData.Exception) is not { } fault)
        {
            return;
        }

        var pause = _latest is { } earlier && AgeOf(earlier) < ForgetAfter ? earlier.Pause * Growth : FirstPause;
        _latest = new RefusedLogin(fault, time.GetTimestamp(), pause < LongestPause ? pause : LongestPause);
    }

    private static Exception? FindRefusal(Exception fault) =>
        StoreException
            .CausesOf(fault)
            .FirstOrDefault(cause => SqlServerErrors.IsRefusedLogin(cause) || PostgreSqlErrors.IsRefusedLogin(cause));

    private TimeSpan AgeOf(RefusedLogin refused) => time.GetElapsedTime(refused.At);

    private sealed record RefusedLogin(Exception Fault, long At, TimeSpan Pause);
}
