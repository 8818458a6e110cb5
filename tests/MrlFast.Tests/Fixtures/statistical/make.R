# Writes an invented cohort, and a few awkward cells, as Stata, SPSS and SAS files. Run it in this folder.
library(haven)
set.seed(1)

n <- 240
region <- sort(sample(c("north", "south", "west"), n, replace = TRUE))
stage <- sample(1:3, n, replace = TRUE)
age <- round(rnorm(n, 65, 9), 1)
packs <- pmax(0, round(rnorm(n, 8, 10)))
treatment <- rbinom(n, 1, plogis(0.4 * (stage - 2)))
survival <- ceiling(rexp(n, exp(0.4 * stage + 0.02 * (age - 65) - 0.4 * treatment) / 3000))
time <- pmin(survival, sample(300:3000, n, replace = TRUE))
event <- ifelse(time == survival, sample(1:2, n, replace = TRUE, prob = c(4, 1)), 0)
diagnosis <- as.Date("2005-01-01") + sample(0:3000, n, replace = TRUE)

stages <- c(local = 1, regional = 2, distant = 3)
cohort <- data.frame(time, event, treatment, age, stage, packs, diagnosis, exit = diagnosis + time, region)
write.csv(transform(cohort, stage = names(stages)[stage]), "cohort.csv", row.names = FALSE, quote = FALSE)

labelled_cohort <- transform(
  cohort,
  event = labelled(as.numeric(event), c(Alive = 0, Cancer = 1, Other = 2)),
  treatment = labelled(as.numeric(treatment), c(Placebo = 0, Drug = 1)),
  stage = labelled(as.numeric(stage), stages),
  packs = labelled(packs, c(none = 0))
)
write_dta(labelled_cohort, "cohort.dta")
write_dta(labelled_cohort, "cohort-12.dta", version = 12)
write_sav(labelled_cohort, "cohort.sav")
write_sav(labelled_cohort, "cohort.zsav", compress = "zsav")

# SAS keeps labels in a catalog, which catalog.c writes, and a column only names its format.
formats <- c(event = "STATUS", treatment = "ARM", stage = "STAGE", packs = "PACKS")
for (name in names(formats)) attr(cohort[[name]], "format.sas") <- formats[[name]]
write_sas(cohort, "cohort.sas7bdat")
write_xpt(cohort, "cohort.xpt")

cells <- tibble::tibble(
  day = as.Date(c("2015-05-20", "1959-12-31", NA)),
  moment = as.POSIXct(c("2015-05-20 13:05:00.25", "1959-12-31 23:59:59", NA), tz = "UTC"),
  town = c("Łódź", "", "Århus"),
  code = c("0389", "389", "NA")
)
wait <- hms::hms(c(86400 * 3, 5400.5, NA))
shown_as <- function(values, format) structure(values, format.stata = format)
write_dta(
  cbind(
    cells,
    score = c(1.5, tagged_na("a"), tagged_na("z")),
    count = c(7L, NA, -3L),
    month = shown_as(c(664, -1, NA), "%tm"),
    quarter = shown_as(c(221, -1, NA), "%tq"),
    week = shown_as(c(2879, -1, NA), "%tw"),
    leap = shown_as(c(1747746325000, 0, NA), "%tC"),
    note = c(strrep("x", 3000), "short", "")
  ),
  "cells.dta"
)
write_sav(
  tibble::tibble(
    cells,
    wait,
    score = labelled_spss(c(1.5, 99, -8), c(unknown = 99), na_values = 99, na_range = c(-9, -1)),
    answer = labelled_spss(c("yes", "DK", "no"), c(unsure = "DK"), na_values = "DK"),
    cause = labelled(c(8, 9, 1), c(Cancer = 1, Other = 8, Other = 9))
  ),
  "cells.sav"
)
for_sas <- tibble::tibble(cells, wait, score = c(1.5, tagged_na("A"), tagged_na("Z")))
write_sas(for_sas, "cells.sas7bdat")
write_xpt(for_sas, "cells.xpt", version = 5)
