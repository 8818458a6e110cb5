# Repeats the analysis of docs/tutorial.md, and stops unless it gets the command line's numbers.
# Run it in the folder where the tutorial's commands have just run. R CMD check does not look in this folder.
library(mrlfast)

cohort <- read.csv("samples/rotterdam.csv")
quietly <- function(action) suppressMessages(suppressWarnings(action))

crude <- quietly(mrlfast(Surv(dtime, death) ~ 1, treatment = "hormon", data = cohort, unit = "days", at = 1826))
adjusted <- quietly(update(
  crude, . ~ year + age + meno + size + grade + nodes + pgr + er + chemo, modifiers = c("age", "nodes", "er")
))
without_year <- quietly(update(adjusted, . ~ . - year))

results <- function(model) c(findings(model), list(predictions = predict(model, cohort[1:50, ], times = 1826)))

fits <- list("crude.mrl" = crude, "adjusted.mrl" = adjusted, "without-year.mrl" = without_year)
for (path in names(fits)) {
  agreement <- all.equal(results(read_mrlfast(path)), results(fits[[path]]), tolerance = 1e-9)
  if (!isTRUE(agreement)) stop("R differs from ", path, ":\n", paste(agreement, collapse = "\n"))
  cat(sprintf("%s: a risk difference of %.4f, as from the command line\n", path, coef(fits[[path]])["risk_difference"]))
}

page <- readLines(report_mrlfast(adjusted, tempfile(fileext = ".html"), cohort), warn = FALSE)
stopifnot(any(grepl("Baseline characteristics", page, fixed = TRUE)))

# The package carries the vignette's page ready made, so its code runs here. Its fit is the adjusted one.
vignette <- new.env()
source_file <- system.file("doc", "mrlfast.Rhtml", package = "mrlfast", mustWork = TRUE)
invisible(knitr::knit(source_file, tempfile(fileext = ".html"), quiet = TRUE, envir = vignette))
stopifnot(all.equal(confint(vignette$fit), confint(read_mrlfast("adjusted.mrl")), tolerance = 1e-9))
