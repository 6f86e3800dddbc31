using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace PtsLdap.Storage.Migrations.SqlServer
{
    /// <inheritdoc />
    internal partial class DescriptionsAndTokenScopes : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<string>(
                name: "Scope",
                table: "Tokens",
                type: "nvarchar(max)",
                nullable: true,
                collation: "Latin1_General_100_BIN2");

            migrationBuilder.AddColumn<string>(
                name: "Description",
                table: "Entries",
                type: "nvarchar(500)",
                maxLength: 500,
                nullable: true,
                collation: "Latin1_General_100_BIN2");

            migrationBuilder.CreateIndex(
                name: "IX_Journal_OtherId_Seq",
                table: "Journal",
                columns: new[] { "OtherId", "Seq" });
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropIndex(
                name: "IX_Journal_OtherId_Seq",
                table: "Journal");

            migrationBuilder.DropColumn(
                name: "Scope",
                table: "Tokens");

            migrationBuilder.DropColumn(
                name: "Description",
                table: "Entries");
        }
    }
}
