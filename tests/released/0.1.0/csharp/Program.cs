// A caller of the NuGet packages of MrlFast 0.1.0. Frozen: see ../../README.md.
using Caller;

StoredModels.Run();
Fits.Run();
Tables.Run();
OwnNuisance.Run();
Records.Run();
