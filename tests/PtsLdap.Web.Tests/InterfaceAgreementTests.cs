using System.Net;
using PtsLdap.Afs.Service;

namespace PtsLdap.Web.Tests;

/// <summary>The API and the console allow exactly what the rules allow to the same user on Rx.</summary>
public sealed class InterfaceAgreementTests
{
    private const string Group = "/groups/-206";

    [Theory]
    [InlineData("S-M--")]
    [InlineData("S-mar")]
    [InlineData("s-m-r")]
    [InlineData("S--A-")]
    [InlineData("-----")]
    public async Task Each_route_about_a_group_follows_its_flags(string flags)
    {
        await using var server = await TestServer.StartAsync();
        await server.Store.DoAsync(
            "user owner; user member; user outsider; user viewer; user old; user new; group owner:g"
        );
        await server.Store.DoAsync(
            $"add system:ptsviewers viewer; add owner:g member; add owner:g old; flags owner:g {flags}"
        );
        var start = server.Store.CellNow;
        var group = start.Get("owner:g").Id;
        foreach (var user in (string[])["owner", "member", "outsider", "viewer"])
        {
            var examines = await MayOnRxAsync(Opcode.ListEntry);
            var lists = await MayOnRxAsync(Opcode.ListElements);
            var adds = await MayChangeOnRxAsync(Opcode.AddToGroup, start.Get("new").Id.Value, group.Value);
            var removes = await MayChangeOnRxAsync(Opcode.RemoveFromGroup, start.Get("old").Id.Value, group.Value);

            // The arguments are an empty name, the same owner, and no new id.
            var owns = await MayChangeOnRxAsync(Opcode.ChangeEntry, group.Value, 0, start.Get("owner").Id.Value, 0);
            var console = ConsoleClient.Of(server, user);

            Agree(examines, "search", Api("GET /entries?prefix=owner:").Body.Contains("owner:g"));
            Agree(examines, "search page", console.Get("/search?q=owner:").Body.Contains("owner:g"));
            Agree(lists, "members", IsDone(Api($"GET {Group}/members")));
            Agree(lists, "effective members", IsDone(Api($"GET {Group}/effective-members")));
            Agree(lists, "download", IsDone(console.Get($"{Group}/members.csv")));
            Agree(lists, "effective download", IsDone(console.Get($"{Group}/effective.csv")));
            Agree(examines && lists, "effective page", console.Get($"{Group}/effective").Body.Contains(">old<"));
            Agree(examines && lists, "filter", console.Get($"{Group}?members-filter=ol").Body.Contains(">old<"));
            Agree(adds || removes, "managed", Api("GET /managed-groups").Body.Contains("owner:g"));
            Agree(
                adds || removes,
                "my groups",
                console.Get("/me").Body.Contains("id=\"managed\"") || console.Get("/me").Body.Contains("id=\"open\"")
            );
            Agree(
                lists && adds && removes,
                "dry run",
                IsDone(Api($"PUT {Group}/members?dryRun=true", """{"ids":[2,6]}"""))
            );
            await AgreeOnChangeAsync(lists && adds && removes, "set members", () =>
                Api($"PUT {Group}/members", """{"ids":[2,6]}""")
            );
            await AgreeOnChangeAsync(adds, "add many", () => console.Post($"{Group}/add", "confirmed=6"));
            await AgreeOnChangeAsync(removes, "remove many", () => console.Post($"{Group}/remove", "confirmed=5"));
            await AgreeOnChangeAsync(owns, "describe", () =>
                Api("PUT /entries/-206/description", """{"description":"x"}""")
            );
            await AgreeOnChangeAsync(owns, "describe form", () => console.Post($"{Group}/describe", "description=x"));

            async Task<bool> MayOnRxAsync(Opcode opcode) =>
                IsAllowed(await server.CallRxAsync(user, opcode, group.Value));

            async Task<bool> MayChangeOnRxAsync(Opcode opcode, params int[] arguments)
            {
                var code = await server.CallRxAsync(user, opcode, arguments);
                await UndoAsync();
                return IsAllowed(code);
            }

            Task UndoAsync() =>
                server.Store.ExecuteAsync(
                    new Together([new SetMembers(group, start.MembersOf(group)), new SetDescription(group, "")]),
                    Cells.Root
                );
            Reply Api(string request, string? json = null) => server.Api(request, json, user);
            void Agree(bool allowedOnRx, string what, bool allowed) =>
                Assert.Equal((user, what, allowedOnRx), (user, what, allowed));

            async Task AgreeOnChangeAsync(bool allowedOnRx, string what, Func<Reply> change)
            {
                Agree(allowedOnRx, what, IsDone(change()));
                Agree(allowedOnRx, what, !server.Store.CellNow.Dump().SequenceEqual(start.Dump()));
                await UndoAsync();
            }
        }
    }

    private static bool IsAllowed(int code)
    {
        Assert.Contains(code, new[] { 0, (int)RefusalCode.PermissionDenied });
        return code == 0;
    }

    private static bool IsDone(Reply reply) => reply.Status < HttpStatusCode.BadRequest;
}
