using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace PtsLdap.Storage.Migrations.Sqlite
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
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Subscriptions",
                table: "Nodes",
                type: "TEXT",
                nullable: true,
                collation: "BINARY");

            migrationBuilder.AddColumn<string>(
                name: "DepartureCause",
                table: "Entries",
                type: "TEXT",
                maxLength: 32,
                nullable: true);

            migrationBuilder.AddColumn<int>(
                name: "IsInstance",
                table: "Entries",
                type: "INTEGER",
                nullable: false,
                defaultValue: 0);

            migrationBuilder.AddColumn<string>(
                name: "LinkFilter",
                table: "Entries",
                type: "TEXT",
                nullable: true,
                collation: "BINARY");

            migrationBuilder.AddColumn<int>(
                name: "WasInFilter",
                table: "Entries",
                type: "INTEGER",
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
