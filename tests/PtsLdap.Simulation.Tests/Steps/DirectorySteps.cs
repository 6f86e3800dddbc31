namespace PtsLdap.Simulation.Tests.Steps;

/// <summary>What happens in the directory.</summary>
internal sealed class DirectorySteps(Site site)
{
    public static IReadOnlyList<string> Teams { get; } = ["sales", "legal"];

    private IEnumerable<Employee> Present => site.Model.Employees.Where(employee => !employee.IsDeleted);

    /// <summary>A new person gets the login of a deleted one, if there is such a login.</summary>
    public void Hire()
    {
        var employees = site.Model.Employees;
        var freeLogin = site.Pick(
            employees.Select(employee => employee.Login).Except(Present.Select(employee => employee.Login))
        );
        var hired = new Employee(
            $"person{employees.Count}",
            freeLogin ?? $"p{employees.Count}",
            isFirstHolder: freeLogin is null
        );
        site.Note($"directory: hire {hired.Name} as {hired.Login}");
        site.Directory.Hire(hired.Name, hired.Login);
        employees.Add(hired);
    }

    /// <summary>The last person stays, because the sync holds a run that finds nobody.</summary>
    public void Delete()
    {
        if (Present.Count() > 1 && site.Pick(Present) is { } employee)
        {
            site.Note($"directory: delete {employee.Name}");
            site.Directory.Delete(employee.Name);
            employee.IsDeleted = true;
        }
    }

    public void DisableOrEnable() => ForAnyone(DisableOrEnable);

    public void DisableNewest() => DisableOrEnable(site.Model.Employees[^1]);

    public void JoinOrLeaveTeam() =>
        ForAnyone(employee =>
        {
            var team = site.Pick(Teams)!;
            var joins = !employee.Teams.Remove(team) && employee.Teams.Add(team);
            site.Note($"directory: {employee.Name} {(joins ? "joins" : "leaves")} {team}");
            site.Directory.SetMember(team, employee.Name, joins);
        });

    private void DisableOrEnable(Employee employee)
    {
        employee.IsEnabled = !employee.IsEnabled;
        site.Note($"directory: {(employee.IsEnabled ? "enable" : "disable")} {employee.Name}");
        site.Directory.SetEnabled(employee.Name, employee.IsEnabled);
    }

    private void ForAnyone(Action<Employee> step)
    {
        if (site.Pick(Present) is { } employee)
        {
            step(employee);
        }
    }
}
