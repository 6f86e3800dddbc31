using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace PtsLdap.Storage.Migrations.SqlServer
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
                    Scan = table.Column<int>(type: "int", nullable: false),
                    EntryId = table.Column<int>(type: "int", nullable: false),
                    Folder = table.Column<long>(type: "bigint", nullable: false),
                    Rights = table.Column<int>(type: "int", nullable: false),
                    IsNegative = table.Column<bool>(type: "bit", nullable: false)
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
                    Scan = table.Column<int>(type: "int", nullable: false),
                    Path = table.Column<string>(type: "nvarchar(max)", nullable: false, collation: "Latin1_General_100_BIN2"),
                    Acl = table.Column<string>(type: "nvarchar(max)", nullable: false, collation: "Latin1_General_100_BIN2")
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_AclFolders", x => x.Key);
                });

            migrationBuilder.CreateTable(
                name: "AclScans",
                columns: table => new
                {
                    Id = table.Column<int>(type: "int", nullable: false),
                    Scanned = table.Column<DateTime>(type: "datetime2", nullable: false),
                    Imported = table.Column<DateTime>(type: "datetime2", nullable: false),
                    IsLoading = table.Column<bool>(type: "bit", nullable: false),
                    Outdatings = table.Column<int>(type: "int", nullable: false),
                    Swept = table.Column<int>(type: "int", nullable: false)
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
                    Scan = table.Column<int>(type: "int", nullable: false),
                    FirstFolder = table.Column<long>(type: "bigint", nullable: false),
                    LastFolder = table.Column<long>(type: "bigint", nullable: false),
                    Folders = table.Column<int>(type: "int", nullable: false),
                    IsLive = table.Column<bool>(type: "bit", nullable: false)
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
