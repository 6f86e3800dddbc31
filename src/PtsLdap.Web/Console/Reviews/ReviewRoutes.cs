using PtsLdap.Features.Reviews;
using PtsLdap.Web.Api;
using PtsLdap.Web.Console.Pages;

namespace PtsLdap.Web.Console.Reviews;

/// <summary>The console's routes for reviews of groups, and for the auditors' report.</summary>
internal static class ReviewRoutes
{
    public static void Map(IEndpointRouteBuilder console, IEndpointRouteBuilder group)
    {
        group.MapGet("/review", (ConsoleRequest request, GroupReviews reviews) => ShowAsync(request, reviews, skip: 0));
        group.MapPost("/review", AnswerAsync);

        var forAuditors = console.MapGroup("").RequireAuthorization(SignIn.SignInServices.AuditorsPolicy);
        forAuditors.MapGet("/reviews", (ConsoleRequest request) => request.ShowAsync<ReviewsPage>());
        forAuditors.MapPost("/reviews/schedule", ScheduleAsync);
        forAuditors.MapPost("/reviews/unschedule", UnscheduleAsync);
        forAuditors.MapGet("/report", (ConsoleRequest request) => request.ShowAsync<ReportPage>());
        forAuditors.MapGet("/report.csv", ReviewEndpoints.SendReportAsync);
        forAuditors.MapGet("/report.json", (CallContext call, Features.Reporting.AccessReporter reporter) =>
            reporter.Make(call.Caller).ToOkOrProblem()
        );
    }

    private static Task<IResult> ShowAsync(
        ConsoleRequest request,
        GroupReviews reviews,
        int skip,
        IReadOnlyList<int>? ticked = null,
        Refusal? refusal = null
    )
    {
        var list = reviews.List(request.SubjectId, skip, request.Call.Caller);
        if (list.IsRefused(out var denied))
        {
            return request.RefuseAsync<Refused>(denied);
        }

        // A long list is shown a part at a time. If it has changed between two parts, the review begins again.
        if (skip > 0 && list.Value.Version != request.FormField("shown"))
        {
            return ShowAsync(request, reviews, skip: 0, ticked, GroupReviews.Outdated);
        }

        request.Http.Features.Set(new ShownReview(list.Value, skip, ticked ?? []));
        return refusal is null
            ? request.ShowAsync<ReviewPage>()
            : request.ShowAsync<ReviewPage>(refusal.Reason, Problems.StatusOf(refusal));
    }

    private static async Task<IResult> AnswerAsync(ConsoleRequest request, GroupReviews reviews)
    {
        var ticked = request.FormIds("remove").ConvertAll(id => id.Value);
        if (request.FormNumber<int>("next") is { } skip)
        {
            return await ShowAsync(request, reviews, skip, ticked);
        }

        var verdict = new ReviewVerdict(request.FormField("shown"), ticked);
        if (await Safeguards.AskIfDangerousAsync(request, verdict.RemovalsFrom(request.SubjectId)) is { } question)
        {
            return question;
        }

        var answer = await reviews.ConfirmAsync(request.SubjectId, verdict, request.Call.Origin);
        return answer.IsRefused(out var refusal)
            ? await ShowAsync(request, reviews, skip: 0, ticked, refusal)
            : request.Redirect("/me", Notice.Good(answer.Value.Describe()));
    }

    private static async Task<IResult> ScheduleAsync(ConsoleRequest request, ReviewScheduler scheduler)
    {
        var asked = new ScheduledReview(request.FormField("groups"), request.FormNumber<int>("days") ?? 0);
        var answer = await scheduler.ScheduleAsync(asked, request.Call.Origin);
        var notice = answer.Refusal
            ?? Answer.Of(
                Notice.Good($"The schedule is saved. Today it covers {Display.Count(answer.Value.Count, "group")}.")
            );
        return await request.RedirectOrRefuseAsync<ReviewsPage>(notice, "/reviews");
    }

    private static async Task<IResult> UnscheduleAsync(ConsoleRequest request, ReviewScheduler scheduler)
    {
        var answer = await scheduler.UnscheduleAsync(request.FormField("groups"), request.Call.Origin);
        return await request.RedirectOrRefuseAsync<ReviewsPage>(
            answer.Refusal ?? Answer.Of(Notice.Good("The schedule has ended.")),
            "/reviews"
        );
    }
}

/// <param name="Ticked">The members that have been chosen for removal so far, in any part of the list.</param>
internal sealed record ShownReview(ReviewList List, int Skip, IReadOnlyList<int> Ticked);
