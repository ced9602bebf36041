//! Turns the names of parts into file names that are safe on every system.

use foldhash::{HashMap, HashSet};

/// File systems allow 255 bytes, but Windows also limits the whole path to 260 characters.
const LONGEST_STEM: usize = 100;

#[derive(Default)]
pub(super) struct FileNames {
    /// The stems that have been given out, [folded](fold).
    taken: HashSet<String>,
    /// The number that each folded stem got last.
    numbers: HashMap<String, usize>,
}

impl FileNames {
    /// `Level 1`, or `Level 1 (2)` if that is taken.
    pub(super) fn stem_for(&mut self, name: &str) -> String {
        let safe = safe_stem(name);
        let (mut stem, number) = (safe.clone(), self.numbers.entry(fold(&safe)).or_insert(1));
        while !self.taken.insert(fold(&stem)) {
            *number += 1;
            stem = format!("{safe} ({number})");
        }
        stem
    }
}

/// Some letters, such as the final sigma, meet their partners only by way of upper case.
fn fold(stem: &str) -> String {
    stem.to_lowercase().to_uppercase()
}

fn safe_stem(name: &str) -> String {
    let mut stem = String::new();
    for character in name.trim().chars().map(|character| if is_safe(character) { character } else { '_' }) {
        if stem.len() + character.len_utf8() > LONGEST_STEM {
            break;
        }
        stem.push(character);
    }
    // Windows drops dots and spaces at the end. A dot at the start hides a file, and a hyphen makes it an option.
    let stem = stem.trim_end_matches(['.', ' ']);
    let needs_prefix = stem.is_empty() || stem.starts_with(['.', '-']) || is_device(stem);
    format!("{}{stem}", if needs_prefix { "_" } else { "" })
}

/// macOS takes two spellings of one letter for the same name. So combining marks are not safe, and neither are
/// conjoining jamo and compatibility ideographs.
fn is_safe(character: char) -> bool {
    let has_two_spellings = matches!(character, '\u{1100}'..='\u{11ff}' | '\u{f900}'..='\u{faff}');
    character.is_alphanumeric() && !has_two_spellings || " -_.,+()".contains(character)
}

/// Windows reserves these names, with any extension.
fn is_device(stem: &str) -> bool {
    let name = stem.split_once('.').map_or(stem, |(name, _)| name).trim_end().to_ascii_uppercase();
    let number = name.strip_prefix("COM").or(name.strip_prefix("LPT"));
    ["CON", "PRN", "AUX", "NUL"].contains(&&*name)
        || number.is_some_and(|number| number.chars().count() == 1 && number.chars().all(char::is_numeric))
}
