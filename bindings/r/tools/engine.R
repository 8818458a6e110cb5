# Puts the engine in inst/engine, and its loader's sources in src, before the package is compiled.
# A built package carries one system's archive. In the repository the .NET SDK builds the engine now.

this_system <- function() {
  name <- switch(Sys.info()[["sysname"]], Windows = "win", Darwin = "osx", "linux")
  paste0(name, "-", if (R.version$arch == "aarch64") "arm64" else "x64")
}

unpack_engine <- function(archive) {
  if (endsWith(archive, ".zip")) utils::unzip(archive, exdir = "inst") else utils::untar(archive, exdir = "inst")
  file.rename(list.files("inst", "^mrlfast-", full.names = TRUE), "inst/engine")
  unlink(list.files("inst/engine", "^libmrlfast", full.names = TRUE))
  carried <- readLines("inst/engine/system.txt")
  if (carried != this_system()) {
    stop("This package is for ", carried, ". Install the one for ", this_system(), ".", call. = FALSE)
  }
}

build_engine <- function(repository) {
  if (!nzchar(Sys.which("dotnet"))) {
    stop("Building MrlFast from source needs the .NET 10 SDK. Install it, or use a built package.", call. = FALSE)
  }
  inside <- function(...) shQuote(file.path(normalizePath(repository), ...))
  status <- system2("dotnet", c(
    "publish", inside("src", "MrlFast.Cli"), "-p:Engine=true", "--runtime", this_system(),
    "--output", shQuote(file.path(getwd(), "inst", "engine")), "--artifacts-path", inside("artifacts", "package-build"),
    "-p:RunAnalyzers=false", "--disable-build-servers", "--verbosity", "quiet"
  ))
  if (status != 0) stop("The engine did not build.", call. = FALSE)
  loader <- file.path(repository, "bindings", "c", c("mrlfast.c", "mrlfast.h", "runtime.c", "runtime.h"))
  stopifnot(file.copy(loader, "src", overwrite = TRUE))
}

unlink("inst/engine", recursive = TRUE)
dir.create("inst", showWarnings = FALSE)
archive <- list.files("tools", "^mrlfast-", full.names = TRUE)
if (length(archive) == 1) {
  unpack_engine(archive)
} else if (file.exists("../../MrlFast.sln")) {
  build_engine("../..")
} else {
  stop("This copy has neither the engine nor the repository around it. ",
       "With remotes::install_git, pass build = FALSE.", call. = FALSE)
}
