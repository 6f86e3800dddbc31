using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace PtsLdap.Storage.Migrations.PostgreSql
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
                type: "timestamp with time zone",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Subscriptions",
                table: "Nodes",
                type: "text",
                nullable: true,
                collation: "C");

            migrationBuilder.AddColumn<string>(
                name: "DepartureCause",
                table: "Entries",
                type: "character varying(32)",
                maxLength: 32,
                nullable: true);

            migrationBuilder.AddColumn<int>(
                name: "IsInstance",
                table: "Entries",
                type: "integer",
                nullable: false,
                defaultValue: 0);

            migrationBuilder.AddColumn<string>(
                name: "LinkFilter",
                table: "Entries",
                type: "text",
                nullable: true,
                collation: "C");

            migrationBuilder.AddColumn<int>(
                name: "WasInFilter",
                table: "Entries",
                type: "integer",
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
