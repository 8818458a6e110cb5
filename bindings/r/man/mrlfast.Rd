\name{mrlfast}
\alias{mrlfast}
\title{Fit the Martingale R-Learner}
\description{
  Estimates how a treatment changes the hazard, over time and from patient to patient.
  It cannot run in a process that was forked after its first use, as by \code{mclapply}.
}
\usage{
mrlfast(formula, treatment, data, weights = NULL, ..., id = NULL, cluster = NULL,
  origin = NULL)
}
\arguments{
  \item{formula}{\code{Surv(time, status)} or \code{Surv(entry, exit, status)}, and then the confounders joined by \code{+}.
    A status that is not 0/1 or logical needs \code{event_value} or \code{censored}. A dot stands for all other columns but identifiers
    and those in \code{exclude}, and a column among them that gives the outcome away is refused.}
  \item{treatment}{The name of the treatment's column.}
  \item{data}{A data frame or a tibble. Factors and text are categories, and so is a labelled column whose values all have labels.
    \code{Date}, \code{POSIXct} and \code{difftime} columns are dates and durations.}
  \item{weights}{A column of sampling weights.}
  \item{...}{The options of the command \code{mrlfast fit}, with underscores for hyphens, such as \code{modifiers},
    \code{method}, \code{treated}, \code{competing}, \code{horizon}, \code{rounded}, \code{missing} and \code{backend}.
    \code{scale} is \code{"auto"}, \code{"difference"} or \code{"ratio"}. With \code{dose = TRUE}, \code{doses} gives the two
    whose risks are compared, the control's first, as in \code{doses = c(0, 10)}.
    \code{unit} names the times' unit: \code{"days"}, \code{"weeks"}, \code{"months"} or \code{"years"}. \code{population} is
    \code{"all"}, \code{"treated"} or \code{"overlap"}, and \code{at} gives the times of its table, of which the latest is the headline's.
    \code{na} lists codes for a missing value, for all columns or by name, as in \code{list(age = 999)}.
    \code{missing = "keep"} keeps the subjects who lack a covariate.}
  \item{id}{A column that says which rows are one subject's, as in (start, stop] data.}
  \item{cluster}{A column of groups, such as hospitals, within which subjects are not independent.}
  \item{origin}{The column with the date of time zero, when the times are dates; or one date for all, as text.}
}
\value{A model of class \code{"mrlfast"}. It holds no subject's row, and survives \code{saveRDS}.}
\seealso{\code{\link{predict.mrlfast}}, \code{\link{population_effects}}, \code{\link{write_mrlfast}}}
\examples{
if (requireNamespace("survival", quietly = TRUE)) {
  fit <- mrlfast(Surv(dtime, death) ~ age + size + nodes, treatment = "hormon", data = survival::rotterdam)
  predict(fit, data.frame(age = 60, size = "20-50", nodes = 3), times = 1826)
}
}
