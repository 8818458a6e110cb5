using MrlFast.Cohorts.Values;

namespace MrlFast.FrontEnd;

/// <summary>
/// A model remembers how its cohort was read. These options are for patients whose data differ from it.
/// </summary>
internal sealed record PatientOptions
{
    [Option("More codes for a missing value, beside the fit's")]
    public IReadOnlyList<string>? Na { get; init; }

    [Option("Settles ambiguous dates")]
    public string? DateFormat { get; init; }

    [Option("Rows that lack a modifier which the fit always had")]
    public string? Missing { get; init; }

    public static PatientOptions FromJson(string json)
    {
        var options = new PatientOptions();
        JsonOptions.SetGiven(DeclaredOption.Of(options), options, json);
        return options;
    }

    /// <summary>The model, as it is to read <paramref name="patients"/>.</summary>
    public EffectModel Apply(EffectModel model, Table patients)
    {
        var reading = model.Fitted.Reading;
        reading = reading with
        {
            Dates = DateFormat is null ? reading.Dates : DateStyle.Named(DateFormat),
            KeepsMissing = Missing?.ToLowerInvariant() switch
            {
                null => reading.KeepsMissing,
                "error" => false,
                "keep" => true,
                _ => throw new InputException($"In predict, --missing is error or keep, not '{Missing}'."),
            },
        };
        string[] columns = [model.Summary.Time, .. model.Summary.Covariates.Select(covariate => covariate.Column)];
        columns = reading.Origin is null ? columns : [.. columns, reading.Origin];
        return model.With(reading.WithCodes(patients, Na?.ToArray(), columns));
    }
}
