\name{mrlfast}
\alias{mrlfast}
\title{Fit the Martingale R-Learner}
\description{
  Estimates how a treatment changes the hazard, over time and from patient to patient.
  It cannot run in a process that was forked after its first use, as by \code{mclapply}.
}
\usage{
mrlfast(formula, treatment, data, weights = NULL, ..., subset = NULL,
  na.action = NULL, id = NULL, cluster = NULL, origin = NULL)
}
\arguments{
  \item{formula}{\code{Surv(time, status)}, \code{Surv(entry, exit, status)} or such an object, and then the confounders joined by \code{+}.
    See the sections below.}
  \item{treatment}{The treatment's column, with or without quotes. It may stand in the formula too. A factor's first level is the
    reference, unless its labels are 0/1, no/yes or false/true, or \code{treated} or \code{control} is given.}
  \item{data}{A data frame or a tibble. Variables that it lacks come from the formula's environment.
    Factors and text are categories, and so is a labelled column whose values all have labels.
    \code{Date}, \code{POSIXct} and \code{difftime} columns are dates and durations.}
  \item{weights}{Sampling weights: a column, its name, or an expression.}
  \item{...}{The options of the command \code{mrlfast fit}, with underscores for hyphens, such as
    \code{method}, \code{treated}, \code{competing}, \code{horizon}, \code{rounded}, \code{level} and \code{backend}.
    \code{modifiers} says what the effect may vary with: names, a formula such as \code{~ age}, or \code{"none"}.
    \code{scale} is \code{"auto"}, \code{"difference"} or \code{"ratio"}. With \code{dose = TRUE}, \code{doses} gives the two
    whose risks are compared, the control's first, as in \code{doses = c(0, 10)}.
    \code{unit} names the times' unit: \code{"days"}, \code{"weeks"}, \code{"months"} or \code{"years"}. \code{population} is
    \code{"all"}, \code{"treated"} or \code{"overlap"}, and \code{at} gives the times of its table, of which the latest is the headline's.
    \code{na} lists codes for a missing value, for all columns or by name, as in \code{list(age = 999)}.
    \code{missing = "keep"} keeps the subjects who lack a covariate.}
  \item{subset}{The rows to use: a condition, or their numbers or names. As in \code{lm}, terms are computed before it is taken.}
  \item{na.action}{\code{na.omit}, \code{na.exclude}, \code{na.fail} or a function of your own. Without it, or \code{missing},
    a missing value is an error, whatever \code{options("na.action")} says.}
  \item{id}{A column that says which rows are one subject's, as in (start, stop] data.}
  \item{cluster}{A column of groups, such as hospitals, within which subjects are not independent.}
  \item{origin}{The column with the date of time zero, when the times are dates; or one date for all.}
}
\section{The outcome}{
  A status is 0/1, logical, or 1/2 with 2 as the event. In a factor the first level is censored, the second is the event, and any others
  compete with it. \code{event_value}, \code{censored} and \code{competing} overrule that, and the labels 0/1, no/yes and false/true
  mean what they say in any order. \code{Surv}'s \code{type} may be \code{"right"}, \code{"counting"} or \code{"mstate"}.

  One date as the time needs \code{origin}. Without it, two dates as entry and exit are calendar time.
}
\section{Terms}{
  What a term takes from the whole cohort is frozen at the fit, as in \code{scale(age)}, \code{ns(age, 3)}, \code{poly(age, 2)} and
  \code{I(age - mean(age))}. So are constants and functions from the formula's environment. A term that still depends on other rows,
  such as \code{rank(age)}, is refused. The fit finds curves and interactions itself, so the plain variable is usually best.

  \code{cluster(x)} is \code{cluster = x}, and \code{strata(x)} is a category. \code{frailty}, \code{offset}, \code{tt}, \code{pspline},
  \code{ridge} and interactions are refused.

  A dot stands for all other columns but identifiers and those in \code{exclude}. A column among them that gives the outcome away is refused.
}
\value{A model of class \code{"mrlfast"}. It survives \code{saveRDS}, which saves no subject's row.}
\seealso{\code{\link{predict.mrlfast}}, \code{\link{plot.mrlfast}}, \code{\link{confint.mrlfast}}, \code{\link{findings}},
  \code{\link{write_mrlfast}}, \code{vignette("mrlfast")}}
\examples{
if (requireNamespace("survival", quietly = TRUE)) {
  fit <- mrlfast(Surv(time, status) ~ age + factor(nodes > 4), treatment = "rx", data = survival::colon,
                 subset = etype == 2 & rx != "Lev", na.action = na.omit, unit = "days")
  confint(fit)
  predict(fit, data.frame(age = 60, nodes = 3), times = 1826)
}
}
