using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace PtsLdap.Storage.Migrations.Sqlite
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
                type: "TEXT",
                maxLength: 63,
                nullable: true,
                collation: "BINARY");

            migrationBuilder.AddColumn<string>(
                name: "SignOnAccount",
                table: "Entries",
                type: "TEXT",
                maxLength: 64,
                nullable: true,
                collation: "BINARY");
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
