\name{plot.mrlfast}
\alias{plot.mrlfast}
\title{Draw a Fitted Effect}
\description{Draws a finding, or a curve for each patient in \code{newdata}.}
\usage{
\method{plot}{mrlfast}(x, newdata = NULL, ..., kind = NULL, times = NULL, level = NULL,
  conf.int = TRUE, legend = TRUE, labels = NULL)
}
\arguments{
  \item{x}{A model from \code{\link{mrlfast}}.}
  \item{newdata}{Patients, as for \code{\link{predict.mrlfast}}.}
  \item{...}{\code{col}, \code{lty}, \code{lwd}, \code{pch} and \code{type} are recycled over the curves. Others, such as \code{main},
    \code{xlim} and \code{log}, go to \code{\link{plot.default}}.}
  \item{kind}{Without \code{newdata}: \code{"risks"}, \code{"risk_difference"}, \code{"risk_ratio"}, \code{"rmst_difference"},
    \code{"subgroups"}, \code{"fifths"}, \code{"targeting"} or \code{"average_effect"}. The default is the population's risks, or the
    average effect if the model has no headline. With \code{newdata}: any quantity of \code{predict}, by default \code{"hazard_difference"}.}
  \item{times}{With \code{newdata}, the times of the curves.}
  \item{level}{The confidence level, by default the model's. The average effect's simultaneous band keeps the level of the fit.}
  \item{conf.int}{Whether to draw the intervals.}
  \item{legend}{A place such as \code{"bottomright"}, \code{FALSE} for none, or \code{TRUE} for a free corner, with up to 12 curves.}
  \item{labels}{A name for each curve or subgroup.}
}
\value{
  Invisibly, a data frame of what was drawn, with each curve's \code{row}, and \code{time}, \code{value}, \code{lower} and \code{upper}.
  For \code{"targeting"}, \code{time} is the share treated. With neither \code{kind} nor \code{newdata} it is always that of the average effect.
}
