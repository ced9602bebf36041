//! Help with mistyped names.

/// ``; did you mean `Name`?`` if one of `known` is close to `typed`, or else nothing.
pub fn did_you_mean<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let typed: String = typed.to_lowercase().chars().take(100).collect();
    let distance = |name: &str| {
        let name = name.to_lowercase();
        // People leave out the prefix that every name of an IFC schema has.
        let without_prefix = name.strip_prefix("ifc").map(|rest| strsim::damerau_levenshtein(&typed, rest));
        strsim::damerau_levenshtein(&typed, &name).min(without_prefix.unwrap_or(usize::MAX))
    };
    let closest =
        known.into_iter().map(|name| (distance(name), name)).min().filter(|(distance, _)| distance * 3 <= typed.len());
    closest.map(|(_, name)| format!("; did you mean `{name}`?")).unwrap_or_default()
}
