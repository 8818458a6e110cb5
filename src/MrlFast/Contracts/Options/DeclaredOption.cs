using System.Collections;
using System.Reflection;
using System.Text;

namespace MrlFast;

/// <summary>A property of <see cref="FitOptions"/> with its <see cref="OptionAttribute"/>.</summary>
internal sealed class DeclaredOption
{
    private readonly PropertyInfo property;

    /// <param name="property">A string, bool, number, enum or object, a nullable one, or a read-only list.</param>
    /// <param name="declaration">Its attribute.</param>
    /// <param name="defaults">Options of which none has been set.</param>
    public DeclaredOption(PropertyInfo property, OptionAttribute declaration, object defaults)
    {
        this.property = property;
        Declaration = declaration;
        Flag = "--" + LowerWords(property.Name, '-');
        JsonKey = LowerWords(property.Name, '_');
        DefaultValue = property.GetValue(defaults);

        var type = Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;
        IsList = type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IReadOnlyList<>);
        ItemType = IsList ? type.GenericTypeArguments[0] : type;
    }

    /// <summary>In the order of the source, which the help and the recorded command keep.</summary>
    public static IReadOnlyList<DeclaredOption> All { get; } = Of(new FitOptions());

    public OptionAttribute Declaration { get; }

    /// <summary>The property's name: MaxCoefficients.</summary>
    public string Name => property.Name;

    /// <summary>The name on the command line: --max-coefficients.</summary>
    public string Flag { get; }

    /// <summary>The name in JSON: max_coefficients.</summary>
    public string JsonKey { get; }

    public object? DefaultValue { get; }

    public bool IsList { get; }

    /// <summary>The type of the value, or of each in a list. It is never a nullable type.</summary>
    public Type ItemType { get; }

    /// <summary>A bool that is off by default takes no value on the command line.</summary>
    public bool IsSwitch => DefaultValue is false;

    /// <summary>The options that the type of <paramref name="defaults"/> declares.</summary>
    public static List<DeclaredOption> Of(object defaults)
    {
        // Reflection promises no order, but the compiler numbers properties as they are written.
        var properties = defaults.GetType().GetProperties();
        Array.Sort(properties, (a, b) => a.MetadataToken.CompareTo(b.MetadataToken));

        var options = new List<DeclaredOption>();
        foreach (var property in properties)
        {
            if (property.GetCustomAttribute<OptionAttribute>() is { } declaration)
            {
                options.Add(new(property, declaration, defaults));
            }
        }

        return options;
    }

    /// <summary>The words for an enum's members, in the order of their values.</summary>
    public static string[] Choices(Type type) => Array.ConvertAll(Enum.GetNames(type), name => LowerWords(name, '-'));

    /// <summary>A value as the command line spells it.</summary>
    public static string? Spell(object? value) =>
        value switch
        {
            null => null,
            string text => text,
            double number => CellText.Format(number),
            bool or Enum => LowerWords(value.ToString()!, '-'),
            NuisanceLearner learner => learner.Name,
            IEnumerable list => SpellList(list),
            _ => Invariant($"{value}"),
        };

    public object? Get(object options) => property.GetValue(options);

    /// <summary>
    /// Changes <paramref name="options"/> in place, so it is only for options that are still being made.
    /// </summary>
    public void Set(object options, object? value) => property.SetValue(options, value);

    /// <summary>A list of the property's type.</summary>
    public Array ListOf(object[] items)
    {
        var list = Array.CreateInstance(ItemType, items.Length);
        Array.Copy(items, list, items.Length);
        return list;
    }

    private static string SpellList(IEnumerable list)
    {
        var words = new List<string?>();
        foreach (object item in list)
        {
            words.Add(Spell(item));
        }

        return words.Count > 0 ? string.Join(',', words) : "none";
    }

    private static string LowerWords(string name, char separator)
    {
        var words = new StringBuilder();
        foreach (char letter in name)
        {
            if (char.IsUpper(letter) && words.Length > 0)
            {
                words.Append(separator);
            }

            words.Append(char.ToLowerInvariant(letter));
        }

        return words.ToString();
    }
}
