using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace PtsLdap.Storage.Migrations.SqlServer
{
    /// <inheritdoc />
    internal partial class DeparturesAndEndedTokens : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<DateTime>(
                name: "Ended",
                table: "Tokens",
                type: "datetime2",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Subscriptions",
                table: "Nodes",
                type: "nvarchar(max)",
                nullable: true,
                collation: "Latin1_General_100_BIN2");

            migrationBuilder.AddColumn<string>(
                name: "DepartureCause",
                table: "Entries",
                type: "nvarchar(32)",
                maxLength: 32,
                nullable: true);

            migrationBuilder.AddColumn<int>(
                name: "IsInstance",
                table: "Entries",
                type: "int",
                nullable: false,
                defaultValue: 0);

            migrationBuilder.AddColumn<string>(
                name: "LinkFilter",
                table: "Entries",
                type: "nvarchar(max)",
                nullable: true,
                collation: "Latin1_General_100_BIN2");

            migrationBuilder.AddColumn<int>(
                name: "WasInFilter",
                table: "Entries",
                type: "int",
                nullable: false,
                defaultValue: 0);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropColumn(
                name: "Ended",
                table: "Tokens");

            migrationBuilder.DropColumn(
                name: "Subscriptions",
                table: "Nodes");

            migrationBuilder.DropColumn(
                name: "DepartureCause",
                table: "Entries");

            migrationBuilder.DropColumn(
                name: "IsInstance",
                table: "Entries");

            migrationBuilder.DropColumn(
                name: "LinkFilter",
                table: "Entries");

            migrationBuilder.DropColumn(
                name: "WasInFilter",
                table: "Entries");
        }
    }
}
