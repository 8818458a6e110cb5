\name{update.mrlfast}
\alias{nobs.mrlfast}
\alias{formula.mrlfast}
\alias{terms.mrlfast}
\alias{model.frame.mrlfast}
\alias{getCall.mrlfast}
\alias{update.mrlfast}
\title{What a Model Was Fitted To}
\description{The usual accessors. A model that was saved has no model frame, and one from \code{\link{read_mrlfast}} has no call either.}
\usage{
\method{nobs}{mrlfast}(object, ...)
\method{formula}{mrlfast}(x, env = NULL, ...)
\method{terms}{mrlfast}(x, ...)
\method{model.frame}{mrlfast}(formula, ...)
\method{getCall}{mrlfast}(x, ...)
\method{update}{mrlfast}(object, ...)
}
\arguments{
  \item{object, x, formula}{A model from \code{\link{mrlfast}}.}
  \item{env}{The environment of the result. By default that of the fit's formula, or after saving the workspace.}
  \item{...}{For \code{update}, a change to the formula and arguments of \code{mrlfast}, as in \code{\link{update}}. Elsewhere an error.}
}
\value{
  \code{nobs} counts the subjects, and not the events as it does for \code{coxph}. \code{formula} has the covariates that were used in place
  of a dot. \code{terms} has the frozen terms as its \code{predvars}. \code{model.frame} has a column for each part of the outcome, for the
  treatment, and for each column of a term.
}
