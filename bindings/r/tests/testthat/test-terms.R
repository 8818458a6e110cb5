cohort <- small_cohort()
cutoff <- 65
rates <- c(north = 1.5, south = 2, east = 4)
outside <- cohort$age / 10 + cohort$marker

kinds_of_term <- alist(
  age, site, dx, wait, outside, log(marker), I(age^2), age > cutoff, pmin(age, cutoff), rates[as.character(site)],
  scale(age), base::scale(age, TRUE, FALSE), I(scale(age)^2), scale(age)[, 1], ns(age, 2), splines::bs(age, df = 3),
  poly(age, 2), poly(age, marker, degree = 1), cbind(age, marker), I(age - mean(age)), age > median(age),
  cut(age, c(0, 60, Inf)), cut(age, 3), cut(age, quantile(age), include.lowest = TRUE), factor(stage),
  factor(stage, labels = c("I", "II", "III")), relevel(site, "east"), as.numeric(site), interaction(site, stage > 1),
  strata(stage), strata(site, stage), log(as.numeric(wait)), as.numeric(format(dx, "%Y"))
)

for (term in kinds_of_term) {
  test_that(paste("a row is predicted alike alone, in a frame and from a file, with", deparse1(term)), {
    fit <- quick_fit(eval(bquote(Surv(time, status) ~ .(term))), data = cohort)
    patients <- cbind(cohort, outside)
    expected <- without_row_names(effects_of(fit, NULL)[7, ])
    expect_gt(length(unique(effects_of(fit, NULL)$hazard_difference)), 1)
    expect_equal(without_row_names(effects_of(fit, patients[c(9, 7, 200), ])[2, ]), expected, tolerance = 1e-10)

    alone <- transform(patients[7, ], site = as.character(site), wait = `units<-`(wait, "weeks"), cutoff = 0)
    expect_silent(path <- write_mrlfast(fit, tempfile()))
    for (copy in list(fit, read_mrlfast(path), unserialize(serialize(fit, NULL)))) {
      expect_equal(effects_of(copy, alone), expected, tolerance = 1e-10)
    }
  })
}

test_that("a frozen term is what R's own model frame makes of it", {
  fit <- quick_fit(Surv(time, status) ~ scale(age) + poly(marker, 2), data = cohort)
  frame <- model.frame(~ scale(age) + poly(marker, 2), cohort)
  ready <- data.frame(cohort[c("time", "status", "arm")], a = c(frame[[1]]), b = frame[[2]][, 1], c = frame[[2]][, 2])
  plain <- quick_fit(Surv(time, status) ~ a + b + c, data = ready)
  expect_equal(effects_of(fit, cohort[1:3, ]), effects_of(plain, ready[1:3, ]), tolerance = 1e-6)
  again <- model.frame(delete.response(terms(fit)), cohort[1:3, ])
  expect_equal(unlist(again, use.names = FALSE), unlist(ready[1:3, c("a", "b", "c")], use.names = FALSE))
})

test_that("a user's function is the one that the fit saw, and writing says that it is lost", {
  divisor <- 10
  decades <- function(x) x / divisor
  fit <- quick_fit(Surv(time, status) ~ decades(age), data = cohort)
  expected <- effects_of(fit, cohort[1:2, ])
  divisor <- 1
  decades <- function(x) stop("This is not the fit's function.")
  expect_equal(effects_of(unserialize(serialize(fit, NULL)), cohort[1:2, ]), expected)
  expect_warning(path <- write_mrlfast(fit, tempfile()), "cannot compute 'decades(age)'", fixed = TRUE)
  expect_error(effects_of(read_mrlfast(path), cohort), "no column 'decades(age)'", fixed = TRUE)
  expect_equal(effects_of(read_mrlfast(path), list("decades(age)" = cohort$age[1:2] / 10)), expected)
})

test_that("a term that depends on other rows is refused", {
  centred <- function(x) x - mean(x)
  capped <- function(x) pmin(x, quantile(x, 0.99))
  filled <- function(x) replace(x, is.na(x), mean(x, na.rm = TRUE))
  cohort$gappy <- replace(cohort$age, 150, NA)
  terms <- alist(
    rank(age), cumsum(marker), ave(age, site), centred(age), capped(age), filled(gappy), seq_along(age), seq_len(300),
    duplicated(stage), c(0, diff(age)), sort(age), age[1] - age
  )
  for (term in terms) {
    expect_error(quick_fit(eval(bquote(Surv(time, status) ~ I(.(term)))), data = cohort), "depends on other rows")
  }
})

test_that("a model file can run nothing but arithmetic", {
  fit <- quick_fit(Surv(time, status) ~ log(age), data = cohort)
  path <- tempfile()
  writeBin(with_stored_terms(fit$model, list(expressions = list("log(age)" = "cumsum(age)"))), path)
  expect_error(read_mrlfast(path), "calls a function that a model file may not")
  expect_error(write_mrlfast(fit, file.path(path, "absent", "model.mrl")), "Cannot write")
})

test_that("the engine accepts the checksum of a file of any length", {
  model <- quick_fit(Surv(time, status) ~ 1, data = cohort)$model
  for (extra in 0:31) {
    expect_silent(with_handle(.Call(c_open_model, with_stored_terms(model, strrep("x", extra))), identity))
  }
})

test_that("the special terms of coxph are understood or refused", {
  cohort$ward <- rep(1:30, 10)
  named <- quick_fit(Surv(time, status) ~ age, data = cohort, cluster = ward)
  special <- quick_fit(Surv(time, status) ~ arm + age + survival::cluster(ward), data = cohort)
  expect_identical(special$model, named$model)
  expect_error(quick_fit(Surv(time, status) ~ cluster(ward), data = cohort, cluster = site), "given twice")
  refused <- c(
    "frailty(ward)" = "cluster()", "survival::frailty.gamma(ward)" = "cluster()", "(1 | ward)" = "cluster()",
    "offset(age)" = "known size", "tt(age)" = "varies with time", "pspline(age)" = "plain variable",
    "I(cluster(ward))" = "of its own", "arm:age" = "modifiers", "I(arm * age)" = "uses the treatment",
    ". - typo" = "'typo'", "typo" = "'typo'"
  )
  for (term in names(refused)) {
    expect_error(quick_fit(paste("Surv(time, status) ~", term), data = cohort), refused[[term]], fixed = TRUE)
  }
})

test_that("a dot leaves out an identifier, whatever stands beside it", {
  dated <- data.frame(cohort[c("arm", "age", "status", "dx")], end = cohort$dx + ceiling(cohort$time), id = 300:1)
  fit <- quick_fit(Surv(end, status) ~ . + dx, data = dated, origin = dx)
  expect_equal(fit$summary$covariates$name, c("age", "I(dx)"))
  expect_equal(deparse1(formula(fit)), "Surv(end, status) ~ age + dx")
})

test_that("modifiers and codes for a missing value reach a term through its variable", {
  coded <- transform(cohort, age = replace(age, 1:5, 999))
  fit <- quick_fit(Surv(time, status) ~ poly(age, 2) + marker, data = coded, modifiers = ~age, na = c(age = 999),
                   na.action = na.omit)
  expect_equal(fit$summary$covariates$is_modifier, c(TRUE, TRUE, FALSE))
  expect_equal(nobs(fit), 295)
  expect_equal(is.na(effects_of(read_mrlfast(write_mrlfast(fit, tempfile())), coded[5:6, ])$supported), c(TRUE, FALSE))
})

test_that("a model that an older version saved predicts, unless its terms needed the fit's rows", {
  older <- function(fit, term) {
    fit$expressions[[deparse1(term)]] <- term
    structure(unclass(fit)[c("model", "summary", "text", "expressions")], class = "mrlfast")
  }
  fit <- quick_fit(Surv(time, status) ~ log(age), data = cohort)
  expect_equal(effects_of(older(fit, quote(log(age))), cohort[1, ]), effects_of(fit, cohort[1, ]))
  scaled <- older(quick_fit(Surv(time, status) ~ scale(age), data = cohort), quote(scale(age)))
  expect_error(predict(scaled, cohort), "Fit it again")
})

test_that("a saved model holds no subject's row", {
  fit <- local({
    secret <- transform(cohort, w = 1 + marker)
    halved <- function(x) x / 2
    quietly(do.call(mrlfast, list(Surv(time, status) ~ halved(age), "arm", secret, secret$w, method = "ridge", df = 2)))
  })
  saved <- serialize(fit, NULL, xdr = FALSE)
  for (value in c(cohort$time[1], cohort$age[1], 1 + cohort$marker[1])) {
    expect_length(grepRaw(writeBin(value, raw()), saved, fixed = TRUE), 0)
  }
  expect_error(predict(unserialize(saved)), "Pass newdata")
})
