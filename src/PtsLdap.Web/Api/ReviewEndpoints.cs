using PtsLdap.Features.Moving;
using PtsLdap.Features.Reporting;
using PtsLdap.Features.Reviews;
using PtsLdap.Web.Console;

namespace PtsLdap.Web.Api;

/// <summary>The API's calls for reviews of groups, and for the auditors' report.</summary>
internal static class ReviewEndpoints
{
    private const int RowsPerPart = 500;

    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("/reviews", (CallContext call, GroupReviews reviews) =>
                new Page<ReviewStatus>(reviews.StatusFor(call.Caller, ofAllGroups: true), Next: null)
            )
            .WithName("listReviews")
            .WithSummary("When each group that the caller manages must be reviewed. An auditor gets all groups.");
        api.MapGet("/reviews/schedules", (CallContext call, ReviewScheduler scheduler) =>
                scheduler.List(call.Caller).ToOkOrProblem()
            )
            .WithName("listReviewSchedules")
            .WithSummary("The groups and patterns for which reviews have been asked.");
        api.MapPut("/reviews/schedules", (CallContext call, ReviewScheduler scheduler, ScheduledReview asked) =>
                scheduler.ScheduleAsync(asked, call.Origin).ToOkOrProblem()
            )
            .WithName("scheduleReviews")
            .WithSummary(
                "Asks that a group, or all that match a pattern, be reviewed every so many days. For administrators."
            );
        api.MapDelete("/reviews/schedules", (CallContext call, ReviewScheduler scheduler, string groups) =>
                scheduler.UnscheduleAsync(groups, call.Origin).ToNoContentOrProblem()
            )
            .WithName("unscheduleReviews")
            .WithSummary("Ends the schedule of a group or a pattern. For administrators.");
        api.MapGet("/groups/{id:int}/review", (CallContext call, GroupReviews reviews, int id, int? after) =>
                reviews.List(new EntryId(id), after ?? 0, call.Caller).ToOkOrProblem()
            )
            .WithName("getReview")
            .WithSummary("A group's members, with who added each and when. Those who have left come first.");
        api.MapPost(
                "/groups/{id:int}/review",
                (CallContext call, GroupReviews reviews, int id, ReviewVerdict verdict) =>
                    reviews.ConfirmAsync(new EntryId(id), verdict, call.Origin).ToOkOrProblem()
            )
            .WithName("confirmReview")
            .WithSummary(
                "Removes some members and confirms the rest. If the members have changed meanwhile, it gives 412."
            );
        api.MapGet("/report", (CallContext call, AccessReporter reporter) => reporter.Make(call.Caller).ToOkOrProblem())
            .WithName("getReport")
            .WithSummary(
                "Every group with its effective members and its last review, and what needs an auditor's eye."
            );
        api.MapGet("/report.csv", SendReportAsync)
            .Produces<string>(contentType: "text/csv")
            .WithName("getReportAsCsv")
            .WithSummary("The report as one table.");
    }

    public static async Task SendReportAsync(HttpContext http, CallContext call, AccessReporter reporter)
    {
        var report = reporter.Make(call.Caller);
        if (report.IsRefused(out var refusal))
        {
            throw new RefusedRequestException(refusal);
        }

        using var download = new CsvDownload(http, "report.csv", stream => new Csv(stream, ReportTable.Headings));
        foreach (var part in ReportTable.RowsOf(report.Value).Chunk(RowsPerPart))
        {
            Array.ForEach(part, download.Csv.Write);
            await download.SendAsync();
        }
    }
}
