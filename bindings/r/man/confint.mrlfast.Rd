\name{confint.mrlfast}
\alias{coef.mrlfast}
\alias{confint.mrlfast}
\alias{tidy.mrlfast}
\alias{glance.mrlfast}
\alias{augment.mrlfast}
\title{The Main Estimates, for stats and broom}
\description{
  The main estimates are the population's \code{risk_control}, \code{risk_treated}, \code{risk_difference}, \code{risk_ratio} and
  \code{rmst_difference}. A model without a population gives its average effect over time instead, with a simultaneous band that
  keeps the level of the fit. \code{tidy}, \code{glance} and \code{augment} work once broom or generics is loaded.
}
\usage{
\method{coef}{mrlfast}(object, ...)
\method{confint}{mrlfast}(object, parm, level = NULL, ...)
\method{tidy}{mrlfast}(x, conf.int = TRUE, conf.level = NULL, ...)
\method{glance}{mrlfast}(x, ...)
\method{augment}{mrlfast}(x, data = NULL, newdata = NULL, times = NULL, conf.level = NULL, ...)
}
\arguments{
  \item{object, x}{A model from \code{\link{mrlfast}}.}
  \item{parm}{The names or numbers of the estimates. By default all.}
  \item{level, conf.level}{The confidence level. By default the model's.}
  \item{conf.int}{Whether to give the intervals.}
  \item{data, newdata, times}{The patients, under either name, and the times, as for \code{\link{predict.mrlfast}}.}
  \item{...}{Any other argument is an error.}
}
\value{
  \code{coef} gives a vector and \code{confint} a matrix, at the headline's time.

  \code{tidy} gives a data frame with \code{term}, \code{time}, \code{estimate}, \code{conf.low} and \code{conf.high}, at each time of the
  population's table. \code{glance} gives one row with the counts, the method, the headline's population, time and E-value, and the p-values.
  \code{augment} gives the patients with their predictions, whose names start with a dot.
}
