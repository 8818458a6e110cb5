\name{predict.mrlfast}
\alias{predict.mrlfast}
\alias{summary.mrlfast}
\alias{print.mrlfast}
\title{Read a Fitted Effect}
\description{Predicts, summarises and prints a model from \code{\link{mrlfast}}.}
\usage{
\method{predict}{mrlfast}(object, newdata = NULL, times = NULL, ..., level = NULL)
\method{summary}{mrlfast}(object, ..., level = NULL)
\method{print}{mrlfast}(x, ...)
}
\arguments{
  \item{object, x}{The model.}
  \item{newdata}{Patients with the modifiers, and for risks with every covariate. By default the rows that were fitted, unless the
    model has since been saved.}
  \item{times}{Times at which to predict every patient. Without them, each has the time in its own column. A \code{difftime} is converted
    to the model's unit. If the model has none, days are taken as they are with a warning, and other units are refused.
    Dates are for a model of calendar time.}
  \item{level}{The confidence level. By default the model's.}
  \item{...}{Any other argument is an error, or for \code{print} a warning.}
}
\value{
  \code{predict} gives a data frame with the patient's \code{row}, the \code{time}, \code{hazard_difference},
  \code{cumulative_hazard_difference} and \code{survival_ratio}, each with the \code{_lower} and \code{_upper} end of its
  interval, and \code{supported}. With competing events there is no survival ratio.
  A row that lacks a modifier or its time has \code{NA}, unless the fit learnt from such gaps with \code{missing = "keep"}.

  Then come \code{hazard_ratio}, \code{risk_control}, \code{risk_treated}, \code{risk_difference} and
  \code{rmst_difference}, with their intervals too. With competing events the risks are cumulative incidences.
  These columns are left out if \code{newdata} lacks a covariate, or if the model has no risks: ridge, a stream, a dose
  without \code{doses}, or a file of format 1. They are \code{NA} in a row with a missing or unusable value of a
  covariate that is no modifier. In each case a message says why.

  \code{summary} gives a list that prints in words. Its \code{scale} says how the effect was modelled, and is
  \code{NULL} if the model has no risks. Its \code{tests} include \code{no_ratio_change_over_time} and
  \code{no_ratio_heterogeneity}, which are \code{NULL} on the difference scale.
}
