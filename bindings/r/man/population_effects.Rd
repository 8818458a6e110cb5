\name{population_effects}
\alias{population_effects}
\alias{subgroup_effects}
\alias{targeting_fifths}
\alias{targeting_curve}
\title{The Population's Risks, and Who Gains Most}
\description{
  The doubly robust risks of the model's population over time, its subgroups, and the out-of-fold evidence on targeting.
  \code{summary(object)$population} says who is in it, and has the headline's time and E-value.
  \code{summary(object)$targeting} has the area under the targeting curve, and its p-value.
}
\usage{
population_effects(object, level = NULL)
subgroup_effects(object, level = NULL)
targeting_fifths(object, level = NULL)
targeting_curve(object, level = NULL)
}
\arguments{
  \item{object}{A model from \code{\link{mrlfast}}.}
  \item{level}{The confidence level. By default the model's.}
}
\value{
  A data frame. Risks are shares, and times are in the data's unit. Columns that end in \code{_lower} and \code{_upper}
  bound the intervals. It has no rows if the model lacks this result, as with \code{method = "ridge"}, a dose or
  delayed entry.

  \code{population_effects} has a row for each \code{time}, with \code{risk_control}, \code{risk_treated},
  \code{risk_difference}, \code{risk_ratio}, \code{rmst_difference} and \code{number_needed_to_treat}, which is the
  number needed to harm where the difference is above 0. The columns with \code{_band} hold at all times at once, and keep the
  level of the fit.

  \code{subgroup_effects} has a row for each part of each \code{modifier}, at the headline's time, and then for parts by
  baseline risk, whose \code{modifier} is \code{NA}. A part with too few subjects or events has \code{NA} for its risks.
  Unlike the report, it does not hide small counts.

  \code{targeting_fifths} has the same for fifths of the predicted benefit, from the most, with their mean
  \code{predicted_risk_difference}.

  \code{targeting_curve} has the \code{gain} at each \code{share} that is treated: how much further the risk falls among
  those with the most predicted benefit than in the whole population.
}
\seealso{\code{\link{findings}}, \code{\link{mrlfast}}, \code{\link{predict.mrlfast}}}
