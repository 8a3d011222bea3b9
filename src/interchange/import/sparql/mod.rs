//! SPARQL queries, alone or joined by `~>`. A prefix holds until the end of the text.

mod pattern;
mod scan;

use std::collections::BTreeMap;

use itertools::Itertools;
use spargebra::SparqlParser;

use self::pattern::{Selection, translate};
use super::{Found, Read, check_arities, offset, refusal};
use crate::syntax::{Diagnostic, Span, Vocabulary};

/// The parser recurses once for each bracket, and for each part of a path or a pattern.
const MOST_NESTING: usize = 100;
const MOST_TOKENS: usize = 20_000;
const PARSER_STACK: usize = 256 << 20;

/// The text of one query.
struct Written<'a> {
    text: &'a str,
    tokens: &'a [Span],
}

pub(super) fn read(text: &str) -> Read<Found> {
    stacker::grow(PARSER_STACK, || {
        let tokens = scan::tokens(text);
        let queries = scan::queries(&tokens, text);
        // A lone query has no `prefix` line to go with it.
        let has_mappings = queries.iter().any(|(arrow, _)| arrow.is_some());
        let whole = Written { text, tokens: &tokens };
        let declared = whole.prefixes().filter(|_| has_mappings);
        let short = declared
            .filter(|(prefix, iri)| Vocabulary::can_declare(prefix, iri))
            .unique_by(|(prefix, _)| prefix.clone());
        let vocabulary = Vocabulary { prefixes: short.collect(), ..Vocabulary::default() };
        let directives = vocabulary
            .prefixes
            .iter()
            .map(|(prefix, iri)| format!("prefix {prefix}: <{iri}>"))
            .collect();
        let (mut found, mut prefixes) = (Found { directives, ..Found::default() }, BTreeMap::new());
        let (mut was_query, mut lone) = (false, Vec::<(Selection, Span)>::new());
        for (arrow, tokens) in queries {
            let written = Written { text, tokens };
            let source = arrow.map(|arrow| {
                let source = lone.pop_if(|_| was_query && !tokens.is_empty());
                source.map(|(source, _)| (source, arrow)).ok_or_else(|| {
                    Diagnostic::error(arrow, "`~>` needs a query on each side", "write one")
                })
            });
            let source = source.transpose()?;
            prefixes.extend(written.prefixes());
            let query =
                translate(&written.parse(&prefixes)?, &written, &vocabulary, &mut found.warnings)?;
            was_query = source.is_none();
            match source {
                Some((source, arrow)) => {
                    check_arities(source.rules.arity, query.rules.arity, arrow)?;
                    found.mappings.push(source.paired(query));
                }
                None => lone.push((query, written.span())),
            }
        }
        found.queries = lone.into_iter().map(|(query, span)| (query.sorted(), span)).collect();
        Ok(found)
    })
}

impl Written<'_> {
    fn span(&self) -> Span {
        self.tokens
            .first()
            .zip(self.tokens.last())
            .map_or(Span::at(0), |(first, last)| first.to(*last))
    }

    /// The first token that is one of these, in any case; or else the query's first.
    fn place(&self, words: &[&str]) -> Span {
        let is_one =
            |token: &&Span| words.iter().any(|word| token.of(self.text).eq_ignore_ascii_case(word));
        self.tokens.iter().find(is_one).or(self.tokens.first()).copied().unwrap_or_default()
    }

    /// Where the variable stands first in the pattern.
    fn variable(&self, name: &str) -> Span {
        let pattern = self.tokens.iter().position(|token| token.of(self.text) == "{").unwrap_or(0);
        Self { tokens: &self.tokens[pattern..], ..*self }
            .place(&[&format!("?{name}"), &format!("${name}")])
    }

    fn prefixes(&self) -> impl Iterator<Item = (String, String)> {
        self.tokens.iter().map(|token| token.of(self.text)).tuple_windows().filter_map(
            |(keyword, prefix, iri)| {
                let declared = (
                    prefix.strip_suffix(':')?.to_owned(),
                    iri.strip_prefix('<')?.strip_suffix('>')?.to_owned(),
                );
                keyword.eq_ignore_ascii_case("prefix").then_some(declared)
            },
        )
    }

    fn parse(&self, prefixes: &BTreeMap<String, String>) -> Read<spargebra::Query> {
        self.check_size()?;
        // The parser would take the sign for a repeat of the property before it.
        let is_signed = |(sign, next): &(&Span, &Span)| {
            sign.of(self.text) == "+"
                && sign.end == next.start
                && next.of(self.text).starts_with(|own: char| own.is_ascii_digit())
        };
        if let Some((sign, _)) = self.tokens.iter().tuple_windows().find(is_signed) {
            return Err(Diagnostic::error(
                *sign,
                "a number with `+` cannot be imported",
                "take the sign away, or for a repeat put a space after it",
            ));
        }
        // A prefix that is wrong is reported where it is declared.
        let with_prefix = |parser: SparqlParser, (prefix, iri): (&String, &String)| {
            parser.clone().with_prefix(prefix, iri).unwrap_or(parser)
        };
        let parser = prefixes.iter().fold(SparqlParser::new(), with_prefix);
        parser
            .parse_query(self.span().of(self.text))
            .map_err(|error| self.syntax_error(&error.to_string(), prefixes))
    }

    fn check_size(&self) -> Read<()> {
        let mut depth = 0_usize;
        for (index, token) in self.tokens.iter().enumerate() {
            let word = token.of(self.text);
            depth = (depth + usize::from(matches!(word, "(" | "{" | "[")))
                .saturating_sub(usize::from(matches!(word, ")" | "}" | "]")));
            if depth > MOST_NESTING || index > MOST_TOKENS {
                let message = format!(
                    "a query may have {MOST_NESTING} brackets within brackets, and {MOST_TOKENS} \
                     words and marks"
                );
                return Err(Diagnostic::error(*token, message, "make it smaller"));
            }
        }
        Ok(())
    }

    /// The parser lists every character that could have come next, which helps nobody.
    fn syntax_error(&self, message: &str, prefixes: &BTreeMap<String, String>) -> Diagnostic {
        let word = |token: &Span| token.of(self.text);
        let is_count = |(open, next): &(&Span, &Span)| {
            word(open) == "{"
                && word(next).starts_with(|own: char| own == ',' || own.is_ascii_digit())
        };
        if let Some((open, _)) = self.tokens.iter().tuple_windows().find(is_count) {
            return Diagnostic::error(
                *open,
                "SPARQL has no `{n,m}`",
                "write the repeats out, with `/` and `?`",
            );
        }
        let undeclared = self
            .tokens
            .iter()
            .filter(|token| !word(token).starts_with(['<', '"', '\'', '_', '?', '$']))
            .find_map(|token| {
                let (prefix, _) = word(token).split_once(':')?;
                (!prefixes.contains_key(prefix)).then_some((token, prefix))
            });
        if let Some((token, prefix)) = undeclared {
            return Diagnostic::error(
                *token,
                format!("the prefix `{prefix}:` is not declared"),
                format!("start with `PREFIX {prefix}: <…>`"),
            );
        }
        let place = message.strip_prefix("error at ").and_then(|rest| {
            rest.split(':').take(2).map(|number| number.parse().ok()).collect_tuple()
        });
        let Some((Some(line), Some(column))) = place else {
            return Diagnostic::error(self.place(&[]), message, "correct the query");
        };
        let at = self.span().start + offset(self.span().of(self.text), line, column);
        let token =
            self.tokens.iter().rfind(|token| token.start < at).copied().unwrap_or(self.place(&[]));
        Diagnostic::error(
            token,
            "this is not valid SPARQL",
            "look about here for a missing `.`, bracket or keyword, or a relative IRI without a \
             BASE",
        )
    }

    fn refusal(&self, construct: &str, words: &[&str]) -> Diagnostic {
        refusal(self.place(words), construct)
    }
}
