# Rscript make.R ROTTERDAM.csv: writes a cohort with competing events, and riskRegression's doubly robust risks for it
# and for Rotterdam's node-positive patients. All three of its models are linear in the covariates.
library(survival)
library(riskRegression)

doubly_robust <- function(cohort, covariates, times) {
  cohort$treatment <- factor(cohort$treatment)
  model <- function(left, with_treatment = TRUE) reformulate(c(if (with_treatment) "treatment", covariates), left)
  cox <- function(left) do.call(coxph, list(model(left), data = cohort, x = TRUE, y = TRUE))
  hazards <- if (max(cohort$event) > 1) {
    do.call(CSC, list(model("Hist(time, event)"), data = cohort))
  } else {
    cox("Surv(time, event)")
  }
  propensity <- do.call(glm, list(model("treatment", FALSE), data = cohort, family = binomial))
  fit <- ate(hazards, treatment = propensity, censor = cox("Surv(time, event == 0)"), data = cohort, times = times,
             cause = 1, estimator = "AIPTW", known.nuisance = TRUE, verbose = FALSE)
  arms <- split(as.data.frame(fit$meanRisk), fit$meanRisk$treatment)
  data.frame(time = times, control = arms[[1]]$estimate, control_se = arms[[1]]$se, treated = arms[[2]]$estimate,
             treated_se = arms[[2]]$se, difference = fit$diffRisk$estimate, difference_se = fit$diffRisk$se)
}

set.seed(1)
n <- 3000
age <- round(rnorm(n), 2)
male <- rbinom(n, 1, 0.5)
treatment <- rbinom(n, 1, plogis(-0.3 + 0.6 * age + 0.4 * male))
exits <- cbind(rexp(n, 0.08 * exp(0.3 * age - 0.3 * treatment)), rexp(n, 0.1 * exp(0.7 * age - 0.4 * treatment)),
               rexp(n, 0.06 * exp(0.5 * age + 0.4 * male + 0.3 * treatment)))
competing <- data.frame(time = signif(apply(exits, 1, min), 5), event = max.col(-exits) - 1, treatment, age, male)
write.csv(competing, "competing.csv", row.names = FALSE)
write.csv(signif(doubly_robust(competing, c("age", "male"), c(1, 2, 5)), 6), "competing-risks.csv", row.names = FALSE)

patients <- read.csv(commandArgs(trailingOnly = TRUE)[1], stringsAsFactors = TRUE)
patients <- patients[patients$nodes > 0, ]
patients[c("time", "event", "treatment")] <- patients[c("dtime", "death", "hormon")]
covariates <- c("age", "meno", "size", "grade", "nodes", "pgr", "er", "chemo")
write.csv(signif(doubly_robust(patients, covariates, c(365, 730, 1826)), 6), "rotterdam-risks.csv", row.names = FALSE)
