using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace PtsLdap.Storage.Migrations.PostgreSql
{
    /// <inheritdoc />
    public partial class PublishedNamesAndSignOn : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<string>(
                name: "PublishedName",
                table: "Entries",
                type: "character varying(63)",
                maxLength: 63,
                nullable: true,
                collation: "C");

            migrationBuilder.AddColumn<string>(
                name: "SignOnAccount",
                table: "Entries",
                type: "character varying(64)",
                maxLength: 64,
                nullable: true,
                collation: "C");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropColumn(
                name: "PublishedName",
                table: "Entries");

            migrationBuilder.DropColumn(
                name: "SignOnAccount",
                table: "Entries");
        }
    }
}
