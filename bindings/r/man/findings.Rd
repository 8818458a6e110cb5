\name{findings}
\alias{findings}
\alias{with_level}
\title{All Findings as Data Frames, at Any Level}
\description{
  \code{findings} gives all that the summary says, as data frames. \code{with_level} gives the model with another confidence level, for
  its summary and its predictions. Simultaneous bands keep the \code{level} that was given to \code{\link{mrlfast}}.
}
\usage{
findings(object, level = NULL)
with_level(object, level)
}
\arguments{
  \item{object}{A model from \code{\link{mrlfast}}.}
  \item{level}{The confidence level, such as 0.9. By default the model's.}
}
\value{
  \code{findings} gives a list. A frame has no rows if the model lacks that result.
  \item{population, exclusions}{Whom the population's risks are for, with the headline's time and E-value; and the values that only one arm has.}
  \item{population_effects, subgroups, fifths, targeting_curve}{As from \code{\link{population_effects}} and its neighbours.}
  \item{targeting}{The area under the targeting curve, and its p-value.}
  \item{average_effects, typical_effects}{The cohort's average effect with a simultaneous band, and the effects for typical subjects.}
  \item{tests, ranking}{The p-values, and how much the effect varies with each modifier.}
  \item{arms, covariates}{The cohort's totals, and a row for each continuous covariate and each category.}
  \item{at_risk, propensities, adjustment}{The overlap of the arms, and the check of the adjustment.}
  \item{terms, candidates}{What the adaptive method and ridge settled on.}
  \item{remarks}{The warnings and the notices.}
}
