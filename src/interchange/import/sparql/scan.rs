//! Finds places in SPARQL text, which its parser does not keep: where queries meet, and where
//! keywords stand.

use crate::syntax::Span;

/// Each word, IRI, string or mark, without the comments.
pub(super) fn tokens(text: &str) -> Vec<Span> {
    let (mut tokens, mut position) = (Vec::new(), 0);
    while let Some(first) = text[position..].chars().next() {
        let rest = &text[position..];
        let is_in_word = |own: char| own.is_alphanumeric() || "_:-%".contains(own);
        let word = |from: usize| {
            rest[from..].find(|own| !is_in_word(own)).map_or(rest.len(), |length| from + length)
        };
        let length = match first {
            '#' => rest.find(['\n', '\r']).unwrap_or(rest.len()),
            '"' | '\'' => string_length(rest),
            '<' => rest[1..]
                .find(|own: char| own.is_whitespace() || "<>".contains(own))
                .filter(|end| rest[1 + end..].starts_with('>'))
                .map_or(1, |end| end + 2),
            '~' if rest.starts_with("~>") => 2,
            '\\' => rest.chars().take(2).map(char::len_utf8).sum(),
            '?' | '$' | '@' => word(1),
            _ => word(0).max(first.len_utf8()),
        };
        tokens.extend(
            (first != '#' && !first.is_whitespace())
                .then(|| Span::new(position, position + length)),
        );
        position += length;
    }
    tokens
}

fn string_length(text: &str) -> usize {
    let quote = if text.get(..3).is_some_and(|start| start == "'''" || start == "\"\"\"") {
        &text[..3]
    } else {
        &text[..1]
    };
    let mut characters = text.char_indices().skip(quote.len());
    while let Some((at, character)) = characters.next() {
        if character == '\\' {
            characters.next();
        } else if text[at..].starts_with(quote) {
            return at + quote.len();
        }
    }
    text.len()
}

/// The tokens of each query, and the `~>` before it if it has one.
pub(super) fn queries<'a>(tokens: &'a [Span], text: &str) -> Vec<(Option<Span>, &'a [Span])> {
    let (mut queries, mut start, mut arrow) = (Vec::new(), 0, None);
    let (mut depth, mut has_pattern) = (0_usize, false);
    for (index, token) in tokens.iter().enumerate() {
        let word = token.of(text).to_uppercase();
        let is_mark = depth == 0 && (word == "~>" || word == ";");
        if is_mark
            || (depth == 0
                && has_pattern
                && ["PREFIX", "BASE", "SELECT", "ASK"].contains(&&word[..]))
        {
            queries.push((arrow, &tokens[start..index]));
            (start, arrow, has_pattern) =
                (index + usize::from(is_mark), (word == "~>").then_some(*token), false);
        }
        depth = (depth + usize::from(word == "{")).saturating_sub(usize::from(word == "}"));
        has_pattern |= word == "}";
    }
    queries.push((arrow, &tokens[start..]));
    queries.retain(|(arrow, tokens)| arrow.is_some() || !tokens.is_empty());
    queries
}
