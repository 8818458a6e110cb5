# Rscript race.R write FILE: a million subjects of the `varying` world.
# Rscript race.R fit FILE: reads them and fits the Cox model, which is what the default fit races.
here <- dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)))
source(file.path(here, "mortality.R"))

arguments <- commandArgs(trailingOnly = TRUE)
if (arguments[1] == "write") {
  set.seed(1)
  data.table::fwrite(simulate(worlds$varying, 1e6), arguments[2])
} else {
  print(coef(coxph(cox_terms, data.table::fread(arguments[2]))))
}
