//! Reads a word that is typed into a tab.

use crate::engine::Problem;
use crate::syntax::{Path, Query, Role, Usage, Vocabulary, Word, parse_query};

/// Every symbol counts as declared here, so `01` splits and a slip gets a suggestion.
pub(super) fn read(text: &str, problem: &Problem) -> Result<Word, String> {
    if text.trim().is_empty() {
        return Ok(Word::default());
    }
    let vocabulary = Vocabulary {
        prefixes: problem.vocabulary.prefixes.clone(),
        sources: Some(problem.source_symbols().into_iter().cloned().collect()),
        targets: Some(problem.alphabet().iter().cloned().collect()),
        ..Vocabulary::default()
    };
    let query = parse_query(text, &vocabulary, Usage::Side(Role::Source));
    if let Some(error) = query.diagnostics.first() {
        let is_suggestion = error.help.starts_with("did you mean");
        return Err(format!(
            "{}{}",
            error.message.replace("is not declared", "is no symbol of this file"),
            if is_suggestion { format!("; {}", error.help) } else { String::new() }
        ));
    }
    let mut word = Vec::new();
    for part in query.query.iter().filter_map(Query::path).flat_map(|path| path.parts()) {
        match part {
            Path::Eps => {}
            Path::Symbol(symbol) => word.push(symbol.clone()),
            Path::Repeat(base, bounds)
                if let (Path::Symbol(symbol), true) = (&**base, bounds.max == Some(bounds.min)) =>
            {
                word.extend((0..bounds.min).map(|_| symbol.clone()));
            }
            _ => return Err("a word is just symbols, with spaces between them".to_owned()),
        }
    }
    Ok(Word(word))
}
