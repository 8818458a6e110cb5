// A caller of what the NuGet packages of MrlFast 0.2.0 added. Frozen: see ../../README.md.
using Caller;

StoredModels.Run();
Fits.Run();
Records.Run();
