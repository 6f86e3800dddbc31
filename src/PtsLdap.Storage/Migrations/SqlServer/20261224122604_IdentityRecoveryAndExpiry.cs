using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace PtsLdap.Storage.Migrations.SqlServer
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
                type: "nvarchar(max)",
                nullable: true,
                collation: "Latin1_General_100_BIN2");

            migrationBuilder.AddColumn<string>(
                name: "LinkUuid",
                table: "RetiredIds",
                type: "nvarchar(64)",
                maxLength: 64,
                nullable: true,
                collation: "Latin1_General_100_BIN2");

            migrationBuilder.AddColumn<string>(
                name: "Name",
                table: "RetiredIds",
                type: "nvarchar(63)",
                maxLength: 63,
                nullable: true,
                collation: "Latin1_General_100_BIN2");

            migrationBuilder.AddColumn<DateTime>(
                name: "Until",
                table: "Memberships",
                type: "datetime2",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "FormerUuid",
                table: "Entries",
                type: "nvarchar(64)",
                maxLength: 64,
                nullable: true,
                collation: "Latin1_General_100_BIN2");

            migrationBuilder.AddColumn<string>(
                name: "MatchUuid",
                table: "Entries",
                type: "nvarchar(64)",
                maxLength: 64,
                nullable: true,
                collation: "Latin1_General_100_BIN2");

            migrationBuilder.AddColumn<string>(
                name: "ReloadedUuid",
                table: "Entries",
                type: "nvarchar(64)",
                maxLength: 64,
                nullable: true,
                collation: "Latin1_General_100_BIN2");

            migrationBuilder.AddColumn<string>(
                name: "TrustedAs",
                table: "Entries",
                type: "nvarchar(max)",
                nullable: true,
                collation: "Latin1_General_100_BIN2");

            migrationBuilder.AddColumn<int>(
                name: "Unlinked",
                table: "Entries",
                type: "int",
                nullable: false,
                defaultValue: 0);

            migrationBuilder.AddColumn<int>(
                name: "Fence",
                table: "Cell",
                type: "int",
                nullable: false,
                defaultValue: 0);

            migrationBuilder.AddColumn<string>(
                name: "Name",
                table: "Cell",
                type: "nvarchar(32)",
                maxLength: 32,
                nullable: true,
                collation: "Latin1_General_100_BIN2");

            migrationBuilder.AddColumn<int>(
                name: "WentBack",
                table: "Cell",
                type: "int",
                nullable: false,
                defaultValue: 0);

            migrationBuilder.CreateTable(
                name: "LostRows",
                columns: table => new
                {
                    Seq = table.Column<long>(type: "bigint", nullable: false),
                    Time = table.Column<DateTime>(type: "datetime2", nullable: false),
                    Json = table.Column<string>(type: "nvarchar(max)", nullable: false, collation: "Latin1_General_100_BIN2")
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
