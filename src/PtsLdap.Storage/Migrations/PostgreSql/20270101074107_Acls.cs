using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace PtsLdap.Storage.Migrations.PostgreSql
{
    /// <inheritdoc />
    public partial class Acls : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.CreateTable(
                name: "AclEntries",
                columns: table => new
                {
                    Key = table.Column<long>(type: "bigint", nullable: false),
                    Volume = table.Column<long>(type: "bigint", nullable: false),
                    Scan = table.Column<int>(type: "integer", nullable: false),
                    EntryId = table.Column<int>(type: "integer", nullable: false),
                    Folder = table.Column<long>(type: "bigint", nullable: false),
                    Rights = table.Column<int>(type: "integer", nullable: false),
                    IsNegative = table.Column<bool>(type: "boolean", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_AclEntries", x => x.Key);
                });

            migrationBuilder.CreateTable(
                name: "AclFolders",
                columns: table => new
                {
                    Key = table.Column<long>(type: "bigint", nullable: false),
                    Volume = table.Column<long>(type: "bigint", nullable: false),
                    Scan = table.Column<int>(type: "integer", nullable: false),
                    Path = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    Acl = table.Column<string>(type: "text", nullable: false, collation: "C")
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_AclFolders", x => x.Key);
                });

            migrationBuilder.CreateTable(
                name: "AclScans",
                columns: table => new
                {
                    Id = table.Column<int>(type: "integer", nullable: false),
                    Scanned = table.Column<DateTime>(type: "timestamp with time zone", nullable: false),
                    Imported = table.Column<DateTime>(type: "timestamp with time zone", nullable: false),
                    IsLoading = table.Column<bool>(type: "boolean", nullable: false),
                    Outdatings = table.Column<int>(type: "integer", nullable: false),
                    Swept = table.Column<int>(type: "integer", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_AclScans", x => x.Id);
                });

            migrationBuilder.CreateTable(
                name: "AclVolumes",
                columns: table => new
                {
                    Id = table.Column<long>(type: "bigint", nullable: false),
                    Scan = table.Column<int>(type: "integer", nullable: false),
                    FirstFolder = table.Column<long>(type: "bigint", nullable: false),
                    LastFolder = table.Column<long>(type: "bigint", nullable: false),
                    Folders = table.Column<int>(type: "integer", nullable: false),
                    IsLive = table.Column<bool>(type: "boolean", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_AclVolumes", x => new { x.Id, x.Scan });
                });

            migrationBuilder.CreateIndex(
                name: "IX_AclEntries_EntryId_Folder",
                table: "AclEntries",
                columns: new[] { "EntryId", "Folder" });
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "AclEntries");

            migrationBuilder.DropTable(
                name: "AclFolders");

            migrationBuilder.DropTable(
                name: "AclScans");

            migrationBuilder.DropTable(
                name: "AclVolumes");
        }
    }
}
