//! What a file's declarations make of a name.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::lexer::{is_bare_name, unquote};
use super::typography::plain_name;
use super::{Diagnostic, Mention, Schema, Span, Symbol, Token, TokenKind};

/// Which schema a symbol belongs to, or which side of `~>` a query stands on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Source,
    Target,
}

/// The `prefix`, `source`, `target` and `table` lines of a file. A set is `None` without its line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Vocabulary {
    pub prefixes: BTreeMap<String, String>,
    pub sources: Option<BTreeSet<Symbol>>,
    pub targets: Option<BTreeSet<Symbol>>,
    /// Without their keys, which do not change how a query is read.
    pub tables: Schema,
}

pub(super) fn is_reserved(name: &str) -> bool {
    matches!(name, "eps" | "ε" | "λ" | "empty" | "automaton")
}

/// A symbol has one spelling, which must read back both in a path and in a rule.
fn needs_brackets(name: &str) -> bool {
    is_reserved(name) || matches!(name, "true" | "false")
}

impl Vocabulary {
    /// The symbol that a name token spells. All spellings of one name give one symbol.
    pub(crate) fn symbol(&self, token: Token, text: &str) -> Result<Symbol, Diagnostic> {
        let spelling = token.span.of(text);
        if token.kind == TokenKind::Name {
            let spelling = &*plain_name(spelling);
            return Ok(match self.expand(spelling) {
                Some(iri) => self.spell(&iri),
                None if needs_brackets(spelling) => self.spell(spelling),
                None => Symbol::new(spelling),
            });
        }
        let name = unquote(spelling);
        if name.is_empty() || name.contains(char::is_control) {
            let help = "write a name between the brackets, with no tabs or control characters";
            return Err(Diagnostic::error(token.span, "this is not a name", help));
        }
        Ok(self.spell(&name))
    }

    /// Whether a `prefix` line can say this.
    pub(crate) fn can_declare(prefix: &str, iri: &str) -> bool {
        is_bare_name(&format!("{prefix}:x"))
            && !iri.is_empty()
            && !iri.contains(|own: char| own.is_control() || own == '\\')
    }

    /// What the symbol spells, with its prefix written out.
    pub(crate) fn full_name(&self, symbol: &Symbol) -> String {
        self.expand(symbol.as_str()).unwrap_or_else(|| symbol.name())
    }

    fn expand(&self, name: &str) -> Option<String> {
        let (prefix, local) = name.split_once(':')?;
        Some(format!("{}{local}", self.prefixes.get(prefix)?))
    }

    /// The canonical spelling: by the longest prefix that fits, else bare, else in brackets.
    pub(crate) fn spell(&self, name: &str) -> Symbol {
        let name = &*plain_name(name);
        let abbreviations = self.prefixes.iter().filter_map(|(prefix, iri)| {
            let short = format!("{prefix}:{}", name.strip_prefix(iri)?);
            is_bare_name(&short).then_some((iri.len(), short))
        });
        if let Some((_, short)) = abbreviations.rev().max_by_key(|(length, _)| *length) {
            Symbol::new(&short)
        } else if is_bare_name(name) && !needs_brackets(name) && self.expand(name).is_none() {
            Symbol::new(name)
        } else {
            Symbol::new(&format!("<{}>", name.replace('\\', "\\\\").replace('>', "\\>")))
        }
    }

    pub(crate) fn role(&self, symbol: &Symbol) -> Option<Role> {
        let holds =
            |set: &Option<BTreeSet<_>>| set.as_ref().is_some_and(|set| set.contains(symbol));
        let source = holds(&self.sources).then_some(Role::Source);
        source.or_else(|| holds(&self.targets).then_some(Role::Target))
    }

    /// The symbols declared in this role. From here on the role counts as declared.
    pub(crate) fn set_mut(&mut self, role: Role) -> &mut BTreeSet<Symbol> {
        match role {
            Role::Source => self.sources.get_or_insert_default(),
            Role::Target => self.targets.get_or_insert_default(),
        }
    }

    /// The sets of declared symbols that may stand in a query on this side.
    fn declared(&self, side: Role) -> impl Iterator<Item = &BTreeSet<Symbol>> {
        self.sources.iter().filter(move |_| side == Role::Source).chain(&self.targets)
    }

    /// The declared symbols that `symbol` might be a slip for: in a long list, only its neighbours.
    fn near<'a>(&'a self, symbol: &'a Symbol, side: Role) -> impl Iterator<Item = &'a Symbol> {
        const MOST: usize = 100;
        self.declared(side).flat_map(move |set| {
            set.range(..symbol).rev().take(MOST).chain(set.range(symbol..).take(MOST))
        })
    }

    /// The declared symbols that stand somewhere in `name`, found from whichever side has fewer to
    /// try.
    fn within(&self, name: &str, side: Role) -> BTreeSet<&Symbol> {
        let mut found = BTreeSet::new();
        for set in self.declared(side) {
            if set.len() <= name.len().saturating_pow(2) {
                found.extend(set.iter().filter(|part| name.contains(part.as_str())));
            } else {
                let pieces = (0..=name.len())
                    .tuple_combinations()
                    .filter_map(|(start, end)| name.get(start..end));
                found.extend(pieces.filter_map(|piece| set.get(&Symbol::new(piece))));
            }
        }
        found
    }

    /// What a name in a query stands for: one symbol, or several written without spaces.
    pub(super) fn read(
        &self,
        token: Token,
        text: &str,
        side: Role,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Vec<Mention>, Diagnostic> {
        let (symbol, span) = (self.symbol(token, text)?, token.span);
        if self.role(&symbol).is_none() && self.tables.table(&symbol).is_none() {
            let is_bare = token.kind == TokenKind::Name;
            let may_split =
                self.targets.is_some() && (side == Role::Target || self.sources.is_some());
            let splits =
                if is_bare && may_split { self.splits(span, text, side) } else { Vec::new() };
            if let [only] = &splits[..] {
                return Ok(only.clone());
            }
            diagnostics.extend(self.objection(&symbol, token, side, &splits));
        }
        Ok(vec![Mention { symbol, span }])
    }

    fn objection(
        &self,
        symbol: &Symbol,
        token: Token,
        side: Role,
        splits: &[Vec<Mention>],
    ) -> Option<Diagnostic> {
        let name = symbol.as_str();
        let reserved = if name == "ϵ" { "ε".to_owned() } else { name.to_ascii_lowercase() };
        if token.kind == TokenKind::Name && is_reserved(&reserved) {
            let help = format!("write `{reserved}` for the keyword, or `<{name}>` for a symbol");
            let warning =
                Diagnostic::warning(token.span, format!("`{name}` is a symbol here"), &help);
            let error = self.undeclared(symbol, token, side, splits);
            return Some(Diagnostic { help, ..error.unwrap_or(warning) });
        }
        let is_joiner = |own| matches!(own, '\u{200c}' | '\u{200d}');
        if name.contains(is_joiner) && name.chars().all(|own| own.is_ascii() || is_joiner(own)) {
            return Some(Diagnostic::error(
                token.span,
                "this name has an invisible joiner in it",
                "type it again",
            ));
        }
        if self.targets.is_none() {
            let is_digits = name.len() > 1 && name.bytes().all(|byte| byte.is_ascii_digit());
            return (is_digits && token.kind == TokenKind::Name).then(|| {
                let spaced = itertools::join(name.chars(), " ");
                let help = format!(
                    "for a sequence write `{spaced}`, or list the digits in a `target` line"
                );
                Diagnostic::warning(token.span, format!("`{name}` is one symbol here"), help)
            });
        }
        self.undeclared(symbol, token, side, splits)
    }

    /// Once both schemas are declared, any other name is an error.
    pub(super) fn undeclared(
        &self,
        symbol: &Symbol,
        token: Token,
        side: Role,
        splits: &[Vec<Mention>],
    ) -> Option<Diagnostic> {
        let is_declared = self.role(symbol).is_some() || self.tables.table(symbol).is_some();
        if self.sources.is_none() || self.targets.is_none() || is_declared {
            return None;
        }
        let name = symbol.as_str();
        let spaced =
            |split: &[Mention]| itertools::join(split.iter().map(|part| &part.symbol), " ");
        let help = match (splits, closest(name, self.near(symbol, side).map(Symbol::as_str))) {
            ([one, other], _) => format!("did you mean `{}` or `{}`?", spaced(one), spaced(other)),
            (_, Some(near)) => format!("did you mean `{near}`?"),
            _ if side == Role::Source => "add it to the `source` or the `target` line".to_owned(),
            _ => "add it to the `target` line".to_owned(),
        };
        Some(Diagnostic::error(token.span, format!("`{name}` is not declared"), help))
    }

    /// Up to two ways to read the name at `span` as a sequence of declared symbols.
    fn splits(&self, span: Span, text: &str, side: Role) -> Vec<Vec<Mention>> {
        let name = &*plain_name(span.of(text));
        let parts = self.within(name, side);
        let parts_at = |at: usize| {
            let fits =
                move |part: &&&Symbol| name.as_bytes()[at..].starts_with(part.as_str().as_bytes());
            parts.iter().filter(fits).map(move |part| (*part, at + part.as_str().len()))
        };
        // ways[i] counts the readings of name[i..], up to two.
        let mut ways = vec![0_usize; name.len() + 1];
        ways[name.len()] = 1;
        for at in (0..name.len()).rev() {
            ways[at] = parts_at(at).map(|(_, end)| ways[end]).sum::<usize>().min(2);
        }
        let reading = |mut skip: usize| {
            let (mut at, mut mentions) = (0, Vec::new());
            while let Some((part, end)) = parts_at(at).find(|&(_, end)| {
                let is_this_one = skip < ways[end];
                skip -= if is_this_one { 0 } else { ways[end] };
                is_this_one
            }) {
                mentions.push(Mention {
                    symbol: part.clone(),
                    // Composing has moved the places.
                    span: if name == span.of(text) {
                        Span::new(at, end).shifted(span.start)
                    } else {
                        span
                    },
                });
                at = end;
            }
            mentions
        };
        (0..ways[0]).map(reading).collect()
    }
}

/// The candidate that `name` is most likely a slip for, if any is near enough.
pub(crate) fn closest<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    const LONGEST: usize = 200;
    let length = name.chars().count();
    if length > LONGEST {
        return None;
    }
    let lower = name.to_lowercase();
    let tolerance = (length / 3).clamp(1, 3).min(length.saturating_sub(1));
    candidates
        .into_iter()
        .filter(|candidate| {
            *candidate != name && candidate.chars().count().abs_diff(length) <= tolerance
        })
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= tolerance)
        .min_by_key(|&(distance, candidate)| {
            (distance, candidate.chars().next() != name.chars().next())
        })
        .map(|(_, candidate)| candidate)
}
