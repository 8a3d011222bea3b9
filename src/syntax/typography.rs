//! What typesetting and other keyboards make of plain text, and the way back.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

const INVISIBLE: &str = "\u{200b}\u{2060}\u{feff}";

/// Characters that look like a plain one, and what they are called.
const LOOKALIKES: [(&str, char, &str); 10] = [
    ("“”„‟", '"', "curly quote"),
    ("‘’‚", '\'', "curly quote"),
    ("∗⋆＊", '*', "typeset star"),
    ("∣｜", '|', "typeset bar"),
    ("⋅∙", '·', "typeset dot"),
    ("∼˜～", '~', "typeset tilde"),
    ("ˆ", '^', "typeset caret"),
    ("−–‐‑", '-', "typeset dash"),
    ("\u{a0}\u{2007}\u{202f}", ' ', "no-break space"),
    (INVISIBLE, ' ', "zero-width space"),
];

fn lookalike(character: char) -> Option<(char, &'static str)> {
    let mut rows = LOOKALIKES.iter().filter(|_| !character.is_ascii());
    rows.find(|(own, ..)| own.contains(character)).map(|&(_, plain, name)| (plain, name))
}

/// The character that this one was before it was typeset.
pub(crate) fn plain(character: char) -> char {
    lookalike(character).map_or(character, |(plain, _)| plain)
}

/// What a character is that only looks plain, and what to write instead.
pub(crate) fn misprint(character: char) -> Option<String> {
    let (plain, name) = lookalike(character)?;
    let instead = if plain == ' ' { "a plain space".to_owned() } else { format!("`{plain}`") };
    Some(format!("U+{:04X} is a {name}; write {instead}", u32::from(character)))
}

/// With accents joined to their letters, which Unicode holds to be the same text.
pub(crate) fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { text.into() } else { text.nfc().collect() }
}

/// The same, with ligatures taken apart too. A name has this done to it, and a string does not.
pub(crate) fn plain_name(text: &str) -> Cow<'_, str> {
    let is_ligature = |character| ('ﬀ'..='ﬆ').contains(&character);
    if text.is_ascii() || !text.contains(is_ligature) {
        return composed(text);
    }
    let mut apart = String::new();
    for character in text.chars() {
        if is_ligature(character) { apart.extend(character.nfkc()) } else { apart.push(character) }
    }
    apart.nfc().collect()
}

/// It takes no room, so that two names with it between them look like one.
pub(super) fn is_invisible(character: char) -> bool {
    !character.is_ascii() && INVISIBLE.contains(character)
}

/// With `\n` for each `\r\n` and each lone `\r`.
pub(crate) fn with_plain_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// How the first line ends, or `\n` if it doesn't.
pub(crate) fn line_end(text: &str) -> &'static str {
    let first_break = text.find(['\r', '\n']).map_or("", |at| &text[at..]);
    ["\r\n", "\r"].into_iter().find(|end| first_break.starts_with(end)).unwrap_or("\n")
}
