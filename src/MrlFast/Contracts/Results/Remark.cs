namespace MrlFast;

/// <summary>
/// A warning or a notice about a fit, as data. To add one, declare its record in Findings/FitRemarks.cs, raise it in
/// Findings/Remarks.cs, and give it a case in Text/RemarkText.cs.
/// </summary>
internal abstract record Remark;
