# Rscript population.R FOLDER SUBJECTS REPEATS FIRST_SEED: cohorts with real covariates and known hazards, for the
# benchmarks' `risks` study. Beside each cohort goes a file of other patients, with their true risks at five years and
# the risk difference from a Cox model that has every interaction with treatment.
# The covariates are resampled from survival::flchain (Dispenzieri and others, Mayo Clinic Proceedings 2012).
library(survival)

horizon <- 5
patient_count <- 2000
measured <- flchain[!is.na(flchain$creatinine), ]

draw_people <- function(n) {
  rows <- measured[sample.int(nrow(measured), n, replace = TRUE), ]
  data.frame(age = rows$age + runif(n), male = as.integer(rows$sex == "M"), kappa = rows$kappa,
             lambda = rows$lambda, creatinine = rows$creatinine, year = rows$sample.yr)
}

# Without treatment the hazard is level(people) * exp(0.08 t).
level <- function(people) {
  with(people, exp(-4.3 + (age - 64) / 10 + 0.33 * male) * ((kappa + lambda) / 3)^0.8)
}
untreated <- function(t) expm1(0.08 * t) / 0.08

# Each world's treated cumulative hazard, over the level.
worlds <- list(
  constant = function(t, people) 0.7 * untreated(t),
  varying = function(t, people) untreated(t) * with(people, exp(-0.5 + (age - 64) / 50 + 0.3 * male)),
  surgery = function(t, people) 0.6 * untreated(t) - 0.8 * expm1(-t / 0.08)
)

cumulative_hazard <- function(world, t, people, treated) {
  level(people) * (treated * world(t, people) + (1 - treated) * untreated(t))
}

# An event's time is built up from halves of the follow-up, each kept if the hazard has not yet reached its draw.
simulate <- function(world, n) {
  people <- draw_people(n)
  odds <- with(people, exp(-0.7 + (age - 64) / 25 + 0.4 * male) * creatinine^0.6)
  treatment <- as.integer(runif(n) < odds / (1 + odds))
  follow_up <- runif(n, 3, 14)
  draw <- -log(runif(n))
  survived <- numeric(n)
  for (halving in 1:32) {
    longer <- survived + follow_up / 2^halving
    survived <- ifelse(cumulative_hazard(world, longer, people, treatment) < draw, longer, survived)
  }
  event <- as.integer(cumulative_hazard(world, follow_up, people, treatment) >= draw)
  cbind(time = ifelse(event == 1, survived, follow_up), event, treatment, people)
}

cox_difference <- function(cohort, people) {
  terms <- Surv(time, event) ~ treatment * (age + male + log(kappa) + log(lambda) + log(creatinine) + year)
  model <- coxph(terms, cohort, model = TRUE)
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
