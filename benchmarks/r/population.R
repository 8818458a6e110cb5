# Rscript population.R FOLDER SUBJECTS REPEATS FIRST_SEED: cohorts with real covariates and known hazards, for the
# benchmarks' `risks` study. Beside each cohort goes a file of other patients, with their true risks at five years and
# the risk difference from a Cox model that has every interaction with treatment.
here <- dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)))
source(file.path(here, "mortality.R"))

horizon <- 5
patient_count <- 2000

cox_difference <- function(cohort, people) {
  model <- coxph(cox_terms, cohort, model = TRUE)
  steps <- suppressWarnings(basehaz(model, centered = FALSE))
  at_zero <- max(steps$hazard[steps$time <= horizon])
  survival <- function(treated) {
    exp(-at_zero * predict(model, cbind(people, treatment = treated), type = "risk", reference = "zero"))
  }
  survival(0) - survival(1)
}

truths <- function(world, cohort) {
  people <- draw_people(patient_count)
  risk <- function(treated) -expm1(-cumulative_hazard(world, horizon, people, treated))
  slope <- function(treated) {
    cumulative_hazard(world, horizon + 1e-4, people, treated) - cumulative_hazard(world, horizon - 1e-4, people, treated)
  }
  cbind(time = horizon, people, true_control = risk(0), true_treated = risk(1), true_ratio = slope(1) / slope(0),
        cox_difference = cox_difference(cohort, people))
}

arguments <- commandArgs(trailingOnly = TRUE)
subjects <- as.integer(arguments[2])
dir.create(arguments[1], showWarnings = FALSE, recursive = TRUE)
for (name in names(worlds)) {
  for (seed in as.integer(arguments[4]) + seq_len(as.integer(arguments[3])) - 1) {
    set.seed(10 * seed + match(name, names(worlds)) + subjects)
    stem <- file.path(arguments[1], sprintf("%s-%d-%d", name, subjects, seed))
    cohort <- simulate(worlds[[name]], subjects)
    write.csv(cohort, paste0(stem, ".cohort.csv"), row.names = FALSE)
    write.csv(truths(worlds[[name]], cohort), paste0(stem, ".patients.csv"), row.names = FALSE)
  }
}
