small_cohort <- function(n = 300) {
  set.seed(2)
  cohort <- data.frame(
    arm = rbinom(n, 1, 0.5), age = runif(n, 40, 90), marker = rexp(n), stage = sample(3, n, TRUE),
    site = factor(sample(c("north", "south", "east"), n, TRUE), c("south", "north", "east")),
    dx = as.Date("2010-01-01") + sample(2000, n, TRUE), wait = as.difftime(runif(n, 1, 90), units = "days")
  )
  cohort$time <- rexp(n, (1 + cohort$arm * cohort$age / 60) / 900)
  cohort$status <- rbinom(n, 1, 0.8)
  cohort
}

quietly <- function(action) suppressMessages(suppressWarnings(action))

# The call with the quickest estimator, made where it was written.
ridge <- function(..., .env = parent.frame()) {
  call <- match.call(mrlfast, substitute(mrlfast(...)))
  call[c("method", "df", "penalty", "folds")] <- list("ridge", 2, 1, 2)
  if (is.null(call$treatment)) call$treatment <- "arm"
  suppressWarnings(eval(call, .env))
}

quick_fit <- function(...) suppressMessages(ridge(..., .env = parent.frame()))

effects_of <- function(fit, newdata, times = 400, ...) suppressMessages(predict(fit, newdata, times, ...))[-1]

without_row_names <- function(frame) `row.names<-`(frame, NULL)
