simulate <- function(n) {
  set.seed(1)
  age <- runif(n, -1, 1)
  arm <- rbinom(n, 1, 0.5)
  time <- rexp(n, 1 + arm * (1 + age / 2))
  data.frame(time = pmin(time, 2), status = time < 2, arm, age, site = sample(c("a", "b", "c"), n, TRUE))
}
quiet_fit <- function(formula, data, ...) suppressWarnings(mrlfast(formula, "arm", data, ...))
cohort <- simulate(8000)
fit <- quiet_fit(Surv(time, status) ~ age + site, cohort)
expected <- predict(fit, cohort[1:20, ])

test_that("it recovers the effect", {
  effects <- predict(fit, data.frame(age = c(-0.6, 0.6), site = "b"), times = c(0.2, 0.5))
  expect_equal(effects$row, c(1, 1, 2, 2))
  expect_equal(effects$hazard_difference, c(0.7, 0.7, 1.3, 1.3), tolerance = 0.15)
  expect_output(print(fit), "8,000 subjects")
  expect_output(print(summary(fit)), "typical subject")
  grDevices::pdf(NULL)
  expect_equal(plot(fit)$time, summary(fit)$average_effects$time)
  expect_equal(unique(plot(fit, cohort[1:2, ], main = "Two patients")$row), 1:2)
  grDevices::dev.off()
})

test_that("tibbles, factors, labelled columns and the dot give the same model", {
  skip_if_not_installed("haven")
  other <- tibble::as_tibble(cohort)
  other$arm <- haven::labelled(other$arm, c(placebo = 0L, drug = 1L))
  other$site <- factor(other$site, c("c", "a", "b", "unused"))
  expect_identical(predict(quiet_fit(Surv(time, status) ~ ., other), other[1:20, ]), expected)
  other$site <- haven::labelled(match(cohort$site, letters), c(a = 1L, b = 2L, c = 3L))
  expect_identical(predict(quiet_fit(Surv(time, status) ~ age + site, other), other[1:20, ]), expected)
})

test_that("entry, weights and expressions reach the engine", {
  late <- transform(cohort, start = time / 4, w = 1 + (age > 0))
  other <- suppressWarnings(mrlfast(Surv(start, time, status) ~ exp(age), "arm", late, weights = w, horizon = 1.5))
  expect_match(other$summary$command, "--entry start --weights w --horizon 1.5", fixed = TRUE)
  expect_equal(nrow(predict(other, data.frame(age = 0), times = 1:2 / 2)), 2)
  constant <- quiet_fit(Surv(time, status) ~ 1, cohort, constant_in_time = TRUE)
  rates <- tapply(cohort$status, cohort$arm, sum) / tapply(cohort$time, cohort$arm, sum)
  expect_equal(predict(constant, cohort[1, ], 1)$hazard_difference, diff(rates)[[1]], tolerance = 0.05)
})

test_that("ids and clusters reach the engine, and are no covariates", {
  twice <- transform(cohort[rep(1:600, 2), ], patient = paste0("p", 1:600), ward = 1:20)
  other <- suppressWarnings(mrlfast(Surv(time, status) ~ ., "arm", twice, id = patient, cluster = "ward"))
  expect_equal(other$summary[c("subjects", "rows", "clusters")], list(subjects = 600, rows = 1200, clusters = 20))
  expect_equal(other$summary$covariates$name, c("age", "site"))
  same <- suppressWarnings(mrlfast(Surv(time, status) ~ age, "arm", twice, id = patient, cluster = patient))
  expect_equal(same$summary$clusters, 600)
})

test_that("models survive saveRDS and model files", {
  path <- tempfile()
  saveRDS(fit, path)
  expect_identical(predict(readRDS(path), cohort[1:20, ]), expected)
  expect_identical(predict(read_mrlfast(write_mrlfast(fit, path)), cohort[1:20, ]), expected)
  expect_true(any(grepl("Baseline characteristics", readLines(report_mrlfast(fit, path, cohort)), fixed = TRUE)))
})

test_that("the engine's errors are ordinary errors", {
  expect_error(quiet_fit(Surv(time, status + 2) ~ age, cohort), "event_value")
  expect_error(quiet_fit(Surv(time, status) ~ age, transform(cohort, age = replace(age, 5, NA))), "row 5")
  expect_error(quiet_fit(Surv(time, status) ~ age * site, cohort), "interactions")
  expect_error(predict(fit, data.frame(age = 0, site = "z"), 1), "'z'")
})

test_that("an interrupt stops a fit, and a forked child gets a message", {
  large <- simulate(2e6)
  system(paste("sleep 2 && kill -INT", Sys.getpid()), wait = FALSE)
  outcome <- tryCatch(quiet_fit(Surv(time, status) ~ ., large, backend = "scalar"), interrupt = function(e) "stopped")
  expect_identical(outcome, "stopped")
  child <- parallel::mccollect(parallel::mcparallel(predict(fit, cohort[1, ])))[[1]]
  expect_match(child, "forked")
})

test_that("R still hears of a broken pipe once the engine has started", {
  skip_on_os("windows")
  signal <- function() {
    tools::pskill(Sys.getpid(), 13)
    Sys.sleep(1)
  }
  expect_error(signal(), "SIGPIPE")
})
