//! The bits of English that messages share.

use std::fmt::Display;

/// `1 group`, `2 groups`, `3 classes`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let ending = match count {
        1 => "",
        _ if noun.ends_with('s') => "es",
        _ => "s",
    };
    format!("{} {noun}{ending}", thousands(count))
}

/// `1,234,567`.
pub(crate) fn thousands(number: usize) -> String {
    match number / 1000 {
        0 => number.to_string(),
        high => format!("{},{:03}", thousands(high), number % 1000),
    }
}

/// `a`, `a and b`, `a, b and c`. A long list ends in how many it leaves out.
pub(crate) fn list(items: impl IntoIterator<Item = impl Display>, conjunction: &str) -> String {
    const MOST: usize = 8;
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if items.len() > MOST {
        let left_out = items.split_off(MOST - 2);
        items.push(format!("{} more", left_out.len()));
    }
    match items.split_last() {
        None => String::new(),
        Some((only, [])) => only.clone(),
        Some((last, rest)) => format!("{} {conjunction} {last}", rest.join(", ")),
    }
}

/// `first` for 0, `second` for 1, and so on.
pub(crate) fn ordinal(index: usize) -> String {
    const NAMES: [&str; 6] = ["first", "second", "third", "fourth", "fifth", "sixth"];
    if let Some(name) = NAMES.get(index) {
        return (*name).to_owned();
    }
    let number = index + 1;
    let ending = match (number % 10, number % 100) {
        (_, 11..=13) => "th",
        (1, _) => "st",
        (2, _) => "nd",
        (3, _) => "rd",
        _ => "th",
    };
    format!("{number}{ending}")
}

/// The text without the control characters that a terminal would obey. Line ends and tabs stay.
pub(crate) fn printable(text: &str) -> String {
    let is_harmless = |c: char| !c.is_control() || c == '\n' || c == '\t';
    let shown = |c| if is_harmless(c) { c } else { char::REPLACEMENT_CHARACTER };
    text.chars().map(shown).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_as_english() {
        assert_eq!(counted(1, "class"), "1 class");
        assert_eq!(counted(1_002_003, "class"), "1,002,003 classes");
        assert_eq!(list(["a", "b", "c"], "or"), "a, b or c");
        assert_eq!(list(1..=9, "and"), "1, 2, 3, 4, 5, 6 and 3 more");
        assert_eq!([1, 10, 21].map(ordinal), ["second", "11th", "22nd"]);
    }
}
