using System.Data.Common;
using System.Diagnostics;
using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage;

/// <summary>The database cannot be used. The message is fit for an operator, and holds no secret.</summary>
public sealed class StoreException(string message, Exception? cause = null) : ExplainedException(message, cause)
{
    private static readonly string[] Drivers =
    [
        "Microsoft.Data.SqlClient",
        "Microsoft.Data.Sqlite",
        "Npgsql",
        "Microsoft.EntityFrameworkCore",
    ];

    /// <summary>Whether an exception comes from the database, or from the connection to it.</summary>
    /// <remarks>
    /// Its type does not tell. SqlClient's pool throws <see cref="InvalidOperationException"/>, for one. So whatever
    /// has passed through a driver counts, and so does whatever wraps that.
    /// </remarks>
    internal static bool IsFault(Exception exception)
    {
        if (exception is DbException or DbUpdateException or TimeoutException || HasPassedThroughDriver(exception))
        {
            return true;
        }

        return exception.InnerException is not null && IsFault(exception.InnerException);
    }

    /// <summary>A fault, and all that it wraps. With a list of hosts, Npgsql gathers the fault of each.</summary>
    internal static IEnumerable<Exception> CausesOf(Exception? fault) =>
        fault switch
        {
            null => [],
            AggregateException all => all.InnerExceptions.SelectMany(CausesOf),
            _ => CausesOf(fault.InnerException).Prepend(fault),
        };

    internal static StoreException From(Exception fault)
    {
        if (fault is StoreException known)
        {
            return known;
        }

        var cause = fault.GetBaseException().Message.ReplaceLineEndings(" ");
        return new StoreException($"The store failed: {cause}", fault);
    }

    /// <summary>A fault of the database explains itself. Any other is logged with its stack trace.</summary>
    internal static void NoteIn(FaultLog faults, Exception fault) =>
        faults.Note(From(fault).Message, fault is StoreException || IsFault(fault) ? null : fault);

    private static bool HasPassedThroughDriver(Exception exception)
    {
        var frames = new StackTrace(exception).GetFrames();
        var assemblies = frames.Select(frame => frame.GetMethod()?.DeclaringType?.Assembly.GetName().Name ?? "");
        return assemblies.Any(name => Drivers.Any(driver => name.StartsWith(driver, StringComparison.Ordinal)));
    }
}
