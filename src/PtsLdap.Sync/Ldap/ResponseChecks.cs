using System.DirectoryServices.Protocols;
using PtsLdap.Sync.Ldap.Connecting;

namespace PtsLdap.Sync.Ldap;

/// <summary>Decides what a server's response means, and puts it into words for the operator.</summary>
internal static class ResponseChecks
{
    /// <summary>Throws unless a search gave all that matches. An entry that is left out would seem deleted.</summary>
    /// <param name="allowsReferences">Whether the caller deals with the parts that other servers hold.</param>
    public static void RequireComplete(SearchResponse response, Dn baseDn, ServerUrl server, bool allowsReferences)
    {
        var lacksParts = response.References.Count > 0 && !allowsReferences;
        var isComplete = response.ResultCode == ResultCode.Success && !lacksParts;
        if (!isComplete)
        {
            throw new DirectoryFaultException($"{baseDn} cannot be read from {server}: {WhyIncomplete(response)}.");
        }
    }

    /// <summary>Throws if a write failed because this server takes no writes at all.</summary>
    public static void RequireWritableServer(DirectoryResponse response, ServerUrl server)
    {
        if (response.ResultCode is ResultCode.Busy or ResultCode.Unavailable)
        {
            throw new DirectoryFaultException($"{server} cannot take changes now: {Describe(response)}.");
        }

        if (response.ResultCode == ResultCode.Referral && WhyReadOnly(response, server) is { } reason)
        {
            throw new DirectoryFaultException(reason);
        }
    }

    /// <summary>Gives null unless the response to a write is one that a read-only server gives.</summary>
    public static string? WhyReadOnly(DirectoryResponse response, ServerUrl server)
    {
        const string Advice = "Publishing needs a server in Directory.Url that takes changes.";
        return response.ResultCode switch
        {
            ResultCode.Referral =>
                $"{server} answered a change with a referral to {response.Referral.FirstOrDefault()}. {Advice}",
            ResultCode.UnwillingToPerform => $"{server} is read-only: {Describe(response)}. {Advice}",
            _ => null,
        };
    }

    /// <summary>The result code by name and number, followed by the server's own text if it sent any.</summary>
    public static string Describe(DirectoryResponse response)
    {
        var result = $"{response.ResultCode} ({(int)response.ResultCode})";
        var serverText = response.ErrorMessage?.Trim('\0', '\n', ' ');
        return string.IsNullOrEmpty(serverText) ? result : $"{result}, {serverText}";
    }

    private static string WhyIncomplete(SearchResponse response) =>
        response.ResultCode switch
        {
            // A search that succeeded is incomplete only if it refers to other servers for a part of the tree.
            ResultCode.Success or ResultCode.Referral =>
                $"it holds a referral to {FirstReferral(response)}. Choose a base that this server holds in full",
            ResultCode.NoSuchObject =>
                "it does not exist, or the account may not read it. Check the DN in the settings",
            ResultCode.SizeLimitExceeded or ResultCode.AdminLimitExceeded =>
                "the server's size limit cut the answer short. Lift the limit for this account",
            ResultCode.TimeLimitExceeded =>
                "the server's time limit cut the answer short. Lift the limit for this account",
            _ => Describe(response),
        };

    private static Uri? FirstReferral(SearchResponse response)
    {
        var references = response.References.Cast<SearchResultReference>();
        var referencedUrls = references.SelectMany(reference => reference.Reference);
        return referencedUrls.Concat(response.Referral).FirstOrDefault();
    }
}
