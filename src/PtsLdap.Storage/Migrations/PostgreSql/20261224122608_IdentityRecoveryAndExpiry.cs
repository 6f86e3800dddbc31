using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace PtsLdap.Storage.Migrations.PostgreSql
{
    /// <inheritdoc />
    public partial class IdentityRecoveryAndExpiry : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<string>(
                name: "Issuers",
                table: "Tokens",
                type: "text",
                nullable: true,
                collation: "C");

            migrationBuilder.AddColumn<string>(
                name: "LinkUuid",
                table: "RetiredIds",
                type: "character varying(64)",
                maxLength: 64,
                nullable: true,
                collation: "C");

            migrationBuilder.AddColumn<string>(
                name: "Name",
                table: "RetiredIds",
                type: "character varying(63)",
                maxLength: 63,
                nullable: true,
                collation: "C");

            migrationBuilder.AddColumn<DateTime>(
                name: "Until",
                table: "Memberships",
                type: "timestamp with time zone",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "FormerUuid",
                table: "Entries",
                type: "character varying(64)",
                maxLength: 64,
                nullable: true,
                collation: "C");

            migrationBuilder.AddColumn<string>(
                name: "MatchUuid",
                table: "Entries",
                type: "character varying(64)",
                maxLength: 64,
                nullable: true,
                collation: "C");

            migrationBuilder.AddColumn<string>(
                name: "ReloadedUuid",
                table: "Entries",
                type: "character varying(64)",
                maxLength: 64,
                nullable: true,
                collation: "C");

            migrationBuilder.AddColumn<string>(
                name: "TrustedAs",
                table: "Entries",
                type: "text",
                nullable: true,
                collation: "C");

            migrationBuilder.AddColumn<int>(
                name: "Unlinked",
                table: "Entries",
                type: "integer",
                nullable: false,
                defaultValue: 0);

            migrationBuilder.AddColumn<int>(
                name: "Fence",
                table: "Cell",
                type: "integer",
                nullable: false,
                defaultValue: 0);

            migrationBuilder.AddColumn<string>(
                name: "Name",
                table: "Cell",
                type: "character varying(32)",
                maxLength: 32,
                nullable: true,
                collation: "C");

            migrationBuilder.AddColumn<int>(
                name: "WentBack",
                table: "Cell",
                type: "integer",
                nullable: false,
                defaultValue: 0);

            migrationBuilder.CreateTable(
                name: "LostRows",
                columns: table => new
                {
                    Seq = table.Column<long>(type: "bigint", nullable: false),
                    Time = table.Column<DateTime>(type: "timestamp with time zone", nullable: false),
                    Json = table.Column<string>(type: "text", nullable: false, collation: "C")
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_LostRows", x => new { x.Seq, x.Time });
                });

            migrationBuilder.CreateTable(
                name: "ReadLeases",
                columns: table => new
                {
                    Stamp = table.Column<long>(type: "bigint", nullable: false),
                    Version = table.Column<long>(type: "bigint", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_ReadLeases", x => new { x.Stamp, x.Version });
                });
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "LostRows");

            migrationBuilder.DropTable(
                name: "ReadLeases");

            migrationBuilder.DropColumn(
                name: "Issuers",
                table: "Tokens");

            migrationBuilder.DropColumn(
                name: "LinkUuid",
                table: "RetiredIds");

            migrationBuilder.DropColumn(
                name: "Name",
                table: "RetiredIds");

            migrationBuilder.DropColumn(
                name: "Until",
                table: "Memberships");

            migrationBuilder.DropColumn(
                name: "FormerUuid",
                table: "Entries");

            migrationBuilder.DropColumn(
                name: "MatchUuid",
                table: "Entries");

            migrationBuilder.DropColumn(
                name: "ReloadedUuid",
                table: "Entries");

            migrationBuilder.DropColumn(
                name: "TrustedAs",
                table: "Entries");

            migrationBuilder.DropColumn(
                name: "Unlinked",
                table: "Entries");

            migrationBuilder.DropColumn(
                name: "Fence",
                table: "Cell");

            migrationBuilder.DropColumn(
                name: "Name",
                table: "Cell");

            migrationBuilder.DropColumn(
                name: "WentBack",
                table: "Cell");
        }
    }
}
