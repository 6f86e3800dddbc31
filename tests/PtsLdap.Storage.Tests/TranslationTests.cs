using System.Collections.Concurrent;
using System.Diagnostics;
using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Storage;
using PtsLdap.Storage.Engines;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Tests;

/// <summary>Notes every LINQ query that this assembly's tests make EF Core compile, and at the end has the SQL Server provider compile each too.</summary>
public sealed class QueryLog : IObserver<DiagnosticListener>, IObserver<KeyValuePair<string, object?>>, IDisposable
{
    private readonly ConcurrentDictionary<string, Expression> _queries = new();

    public QueryLog() => DiagnosticListener.AllListeners.Subscribe(this);

    /// <exception cref="InvalidOperationException">The query cannot be translated.</exception>
    public static void Translate(Expression query)
    {
        using var context = new Database(
            new StoreSettings { Provider = StoreProvider.SqlServer },
            ".",
            TimeProvider.System
        ).Connect();
        var compile = typeof(IDatabase)
            .GetMethod(nameof(IDatabase.CompileQuery))!
            .MakeGenericMethod(
                query.Type.IsAssignableTo(typeof(IQueryable))
                    ? typeof(IEnumerable<>).MakeGenericType(query.Type.GetGenericArguments()[0])
                    : query.Type
            );
        compile.Invoke(
            context.GetService<IDatabase>(),
            System.Reflection.BindingFlags.DoNotWrapExceptions,
            null,
            [new Rerooter(context).Visit(query), false],
            null
        );
    }

    public void OnNext(DiagnosticListener value)
    {
        if (value.Name == DbLoggerCategory.Name)
        {
            value.Subscribe(this, name => name == CoreEventId.QueryCompilationStarting.Name);
        }
    }

    public void OnNext(KeyValuePair<string, object?> value)
    {
        if (
            value.Value is QueryExpressionEventData { Context: CellContext and not SqlServerContext } compiled
            && compiled.ExpressionPrinter.PrintExpression(compiled.Expression) is var text
            && !text.Contains("SqlQuery", StringComparison.Ordinal)
        )
        {
            _queries.TryAdd(text, compiled.Expression);
        }
    }

    public void OnCompleted() { }

    public void OnError(Exception error) { }

    /// <summary>A failure here fails the run, with the query that it is about.</summary>
    public void Dispose()
    {
        Assert.All(_queries, query => Translate(query.Value));
        Console.WriteLine($"{_queries.Count} distinct queries translate for SQL Server.");
    }

    private sealed class Rerooter(DbContext context) : ExpressionVisitor
    {
        protected override Expression VisitExtension(Expression node) =>
            node is EntityQueryRootExpression root
                ? new EntityQueryRootExpression(context.Model.FindEntityType(root.ElementType)!)
                : base.VisitExtension(node);
    }
}

public sealed class TranslationTests
{
    [Fact]
    public void The_check_tells_a_query_that_translates_from_one_that_does_not()
    {
        using var context = new Database(
            new StoreSettings { Provider = StoreProvider.PostgreSql },
            ".",
            TimeProvider.System
        ).Connect();
        QueryLog.Translate(context.Entries.Where(entry => entry.Id > 0).Expression);
        Assert.Throws<InvalidOperationException>(() =>
            QueryLog.Translate(
                context.Entries.Where(entry => System.Text.RegularExpressions.Regex.IsMatch(entry.Name, "a")).Expression
            )
        );
    }
}
