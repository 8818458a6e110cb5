# Three worlds with real covariates and known hazards, and the Cox model that an analyst would fit to them.
# The covariates are resampled from survival::flchain (Dispenzieri and others, Mayo Clinic Proceedings 2012).
library(survival)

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

# It has the right transforms, and every interaction with treatment.
cox_terms <- Surv(time, event) ~ treatment * (age + male + log(kappa) + log(lambda) + log(creatinine) + year)
