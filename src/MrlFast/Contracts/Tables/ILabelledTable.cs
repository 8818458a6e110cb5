namespace MrlFast;

/// <summary>A table whose numbers may be codes with labels, as in the files of Stata, SAS and SPSS.</summary>
internal interface ILabelledTable
{
    /// <summary>A column's codes with their labels. Its cells hold the codes.</summary>
    IEnumerable<KeyValuePair<double, string>> Labels(int column);

    /// <summary>The same table with some labels as text in place of their codes.</summary>
    /// <param name="isShown">Takes a column, a code and its label.</param>
    Table WithLabels(Func<int, double, string, bool> isShown);
}
