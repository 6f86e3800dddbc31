using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace PtsLdap.Storage.Migrations.SqlServer
{
    /// <inheritdoc />
    public partial class MatchesAndIssuers : Migration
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

            migrationBuilder.AddColumn<bool>(
                name: "Unlinked",
                table: "Entries",
                type: "bit",
                nullable: false,
                defaultValue: false);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropColumn(
                name: "Issuers",
                table: "Tokens");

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
        }
    }
}
