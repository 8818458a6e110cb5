using System.Diagnostics;

namespace MrlFast.Tests.Support;

/// <summary>An mpiexec, called by its own name, since plain <c>mpiexec</c> is whichever was installed last.</summary>
internal sealed record Launcher(string Program, string Library, string[] Options)
{
    /// <summary>Keeps both libraries to this machine's loopback and shared memory.</summary>
    public static readonly (string, string)[] Local =
    [
        ("UCX_TLS", "self,sm"),
        ("OMPI_MCA_pml", "ob1"),
        ("OMPI_MCA_btl", "self,vader"),
        ("OMPI_MCA_plm", "isolated"),
        ("OMPI_MCA_oob_tcp_if_include", "lo"),
        ("OMPI_MCA_ess_singleton_isolated", "1"),
    ];

    public static Launcher Mpich => new Launcher("mpiexec.mpich", "libmpich.so.12", ["-iface", "lo"]).Installed();

    public static Launcher OpenMpi =>
        new Launcher(
            "mpiexec.openmpi",
            "libmpi.so.40",
            ["--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--mca", "mpi_yield_when_idle", "1"]
        ).Installed();

    public static Launcher Named(string name) => name == "MPICH" ? Mpich : OpenMpi;

    /// <summary>Starts the command line on some ranks.</summary>
    public Process Start(int ranks, string[] arguments, params (string, string)[] environment) =>
        Programs.Start(
            [Program, .. Options, "-n", $"{ranks}", .. Programs.MrlFastCommand, .. arguments],
            [.. Local, .. environment]
        );

    private Launcher Installed()
    {
        Check.Optional(Programs.OnPath(Program) is not null, $"{Program} is not installed");
        return this;
    }
}
