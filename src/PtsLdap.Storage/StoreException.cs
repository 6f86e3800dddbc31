using System.Data.Common;
using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage;

/// <summary>The database cannot be used. The message is fit for an operator, and holds no secret.</summary>
public sealed class StoreException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>Whether an exception comes from the database, or from the connection to it.</summary>
    internal static bool IsFault(Exception exception)
    {
        if (exception is DbException or DbUpdateException or TimeoutException)
        {
            return true;
        }

        // EF Core wraps the faults that it considers transient in another exception.
        return exception.InnerException is not null && IsFault(exception.InnerException);
    }

    internal static StoreException From(Exception fault)
    {
        var cause = fault.GetBaseException().Message.ReplaceLineEndings(" ");
        return new StoreException($"The store failed: {cause}", fault);
    }
}
