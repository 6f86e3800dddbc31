using System.Data.Common;
using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage;

/// <summary>The database cannot be used. The message is fit for an operator, and holds no secret.</summary>
public sealed class StoreException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>Whether an exception comes from the database or the way to it. EF Core wraps those that it takes for passing.</summary>
    internal static bool IsFault(Exception exception) =>
        exception is DbException or DbUpdateException or TimeoutException
        || (exception.InnerException is { } inner && IsFault(inner));

    internal static StoreException From(Exception fault) =>
        new($"The store failed: {fault.GetBaseException().Message.ReplaceLineEndings(" ")}", fault);
}
