//! The statements that are not mappings: declarations, options and pins.

use std::fmt;

use super::TokenKind::{Comma, Equals, If, Label, Name, OpenParen, Quoted};
use super::lexer::unquote;
use super::parser::SchemaParser;
use super::typography::plain_name;
use super::vocabulary::is_reserved;
use super::{ColumnList, Diagnostic, Role, Span, Symbol, Token, closest, tokens};

/// What it takes for views to capture a mapping.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// The unfolded source is non-empty and contained in the target.
    #[default]
    Sound,
    /// The unfolded source is non-empty and equal to the target.
    Exact,
}

/// The language that views are written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ViewLanguage {
    /// Regular path queries.
    #[default]
    Rpq,
    /// Regular path queries that may cross edges backwards.
    TwoWayRpq,
    /// Conjunctive queries: one rule for each view.
    Cq,
    /// Unions of conjunctive queries.
    Ucq,
    /// Unions whose heads may also hold a constant with which a mapping compares that column.
    Cases,
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Sound => "sound",
            Self::Exact => "exact",
        })
    }
}

impl fmt::Display for ViewLanguage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Rpq => "rpq",
            Self::TwoWayRpq => "2rpq",
            Self::Cq => "cq",
            Self::Ucq => "ucq",
            Self::Cases => "cases",
        })
    }
}

impl ViewLanguage {
    /// Whether views are rules over relations, and not paths.
    pub(crate) fn is_relational(self) -> bool {
        self == Self::Cq || self.has_unions()
    }

    /// Whether a view may have several rules.
    pub(crate) fn has_unions(self) -> bool {
        matches!(self, Self::Ucq | Self::Cases)
    }

    /// The letters that its paths over these symbols are made of, in their order.
    pub(crate) fn letters(self, symbols: &[Symbol]) -> Vec<Symbol> {
        let inverses = symbols.iter().filter(|_| self == Self::TwoWayRpq).map(Symbol::inverse);
        symbols.iter().cloned().chain(inverses).collect()
    }

    pub(crate) fn named(name: &str) -> Result<Self, String> {
        match name.to_ascii_lowercase().as_str() {
            "rpq" => Ok(Self::Rpq),
            "2rpq" => Ok(Self::TwoWayRpq),
            "cq" => Ok(Self::Cq),
            "ucq" => Ok(Self::Ucq),
            "cases" => Ok(Self::Cases),
            _ => Err(format!(
                "`{name}` is not a view language: those are rpq, 2rpq, cq, ucq and cases"
            )),
        }
    }
}

/// The first word of a directive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyword {
    Source,
    Target,
    Mode,
    Views,
    Proper,
    Prefix,
    View,
    Table,
    Key,
    Foreign,
    Typed,
}

impl Keyword {
    /// Each keyword, its spelling, and an example of its directive.
    pub(crate) const ALL: [(Self, &str, &str); 11] = [
        (Self::Source, "source", "source a1 a2"),
        (Self::Target, "target", "target b1 b2"),
        (Self::Mode, "mode", "mode exact"),
        (Self::Views, "views", "views rpq"),
        (Self::Proper, "proper", "proper"),
        (Self::Prefix, "prefix", "prefix ex: <http://example.org/>"),
        (Self::View, "view", "view a1 = b1 b2*"),
        (Self::Table, "table", "table customers(id: int, name: text, city: text?)"),
        (Self::Key, "key", "key customers(id)"),
        (Self::Foreign, "foreign", "foreign orders(customer) -> customers(id)"),
        (Self::Typed, "typed", "typed"),
    ];

    pub(crate) fn named(word: &str) -> Option<Self> {
        let mut all = Self::ALL.into_iter();
        all.find(|(_, name, _)| name.eq_ignore_ascii_case(word)).map(|(keyword, ..)| keyword)
    }

    /// The keyword that the text starts with.
    pub(crate) fn of(text: &str) -> Option<Self> {
        Self::named(tokens(text).next()?.span.of(text))
    }

    /// Whether its line declares a table, a key or a foreign key.
    pub(crate) fn declares_schema(self) -> bool {
        matches!(self, Self::Table | Self::Key | Self::Foreign)
    }

    /// Whether the word is a symbol wherever it can be one. Mapping files that are older than
    /// tables may use it so.
    pub(super) fn yields_to_symbols(self) -> bool {
        self.declares_schema() || self == Self::Typed
    }

    fn usage(self) -> String {
        format!("write it as `{}`", Self::ALL[self as usize].2)
    }
}

/// A directive, with its names still as tokens: prefixes must be known before they can be read.
#[derive(Clone, Debug)]
pub(crate) enum Directive {
    Declare(Role, Vec<Token>),
    Mode(Mode),
    Views(ViewLanguage),
    Proper,
    Typed,
    Table(ColumnList),
    Key(ColumnList),
    Foreign {
        child: ColumnList,
        parent: ColumnList,
    },
    Prefix {
        prefix: String,
        iri: String,
    },
    /// The body runs from `body_start` to the end of the text.
    Pin {
        name: Token,
        body_start: usize,
    },
}

impl Directive {
    pub(crate) fn parse(text: &str) -> Result<Self, Diagnostic> {
        let tokens: Vec<_> = tokens(text).filter(|token| !token.is_layout()).collect();
        let Some(keyword) = Keyword::of(text) else {
            return Err(not_a_directive(
                text,
                tokens.first().map_or(Span::at(0), |token| token.span),
            ));
        };
        let arguments = &tokens[1..];
        let span = arguments.first().unwrap_or(&tokens[0]).span.to(tokens[tokens.len() - 1].span);
        let error = |message: &str| Diagnostic::error(span, message, keyword.usage());
        let schema = || SchemaParser::new(text, arguments, keyword.usage());
        match (keyword, arguments) {
            (Keyword::Source, _) => declaration(Role::Source, arguments, text),
            (Keyword::Target, _) => declaration(Role::Target, arguments, text),
            (Keyword::Mode, _) => match span.of(text).to_ascii_lowercase().as_str() {
                "sound" => Ok(Self::Mode(Mode::Sound)),
                "exact" => Ok(Self::Mode(Mode::Exact)),
                _ => Err(error("the mode is `sound` or `exact`")),
            },
            (Keyword::Views, [name]) => {
                ViewLanguage::named(name.span.of(text)).map(Self::Views).map_err(|why| error(&why))
            }
            (Keyword::Views, _) => {
                Err(error("`views` names one language; a pin starts with `view`"))
            }
            (Keyword::Proper, []) => Ok(Self::Proper),
            (Keyword::Proper, _) => Err(error("`proper` stands alone")),
            (Keyword::Typed, []) => Ok(Self::Typed),
            (Keyword::Typed, _) => Err(error("`typed` stands alone")),
            (Keyword::Table, _) => schema().table().map(Self::Table),
            (Keyword::Key, _) => schema().key().map(Self::Key),
            (Keyword::Foreign, _) => {
                schema().foreign_key().map(|[child, parent]| Self::Foreign { child, parent })
            }
            (
                Keyword::Prefix,
                [label @ Token { kind: Label, .. }, iri @ Token { kind: Quoted, .. }],
            ) => {
                let prefix = plain_name(label.span.of(text).trim_end_matches(':')).into_owned();
                Ok(Self::Prefix { prefix, iri: unquote(iri.span.of(text)) })
            }
            (Keyword::Prefix, _) => Err(error("a prefix needs a name with a colon, and an IRI")),
            (Keyword::View, [name, equals @ Token { kind: Equals, .. }, rest @ ..])
                if rest.iter().all(|token| token.kind != If) =>
            {
                Ok(Self::Pin { name: symbol_name(*name, text)?, body_start: equals.span.end })
            }
            (Keyword::View, [name, Token { kind: OpenParen, .. }, rest @ ..])
                if name.is_name() && rest.iter().any(|token| token.kind == If) =>
            {
                Ok(Self::Pin { name: *name, body_start: name.span.start })
            }
            (Keyword::View, _) => {
                Err(error("a pin is a symbol, `=` and a path, or a rule such as `a(x) :- r(x, _)`"))
            }
        }
    }
}

fn declaration(role: Role, arguments: &[Token], text: &str) -> Result<Directive, Diagnostic> {
    let names = arguments.iter().filter(|token| token.kind != Comma);
    let names: Result<_, _> = names.map(|token| symbol_name(*token, text)).collect();
    Ok(Directive::Declare(role, names?))
}

fn symbol_name(token: Token, text: &str) -> Result<Token, Diagnostic> {
    let spelling = token.span.of(text).escape_debug();
    if !token.is_name() {
        let help = "a name with other characters goes in angle brackets: `<a$b>`";
        Err(Diagnostic::error(token.span, format!("`{spelling}` is not a symbol"), help))
    } else if token.kind == Name && is_reserved(token.span.of(text)) {
        let help = format!("a symbol of this name is `<{spelling}>`");
        Err(Diagnostic::error(token.span, format!("`{spelling}` is reserved"), help))
    } else {
        Ok(token)
    }
}

/// The keyword that `word` is probably a slip for.
pub(super) fn misspelt_keyword(word: &str) -> Option<&'static str> {
    closest(word.trim_end_matches(':'), Keyword::ALL.map(|(_, name, _)| name))
}

fn not_a_directive(text: &str, first: Span) -> Diagnostic {
    let help = match misspelt_keyword(first.of(text)) {
        Some(keyword) => format!("did you mean `{keyword}`?"),
        None => {
            let [keywords @ .., last] = Keyword::ALL.map(|(_, name, _)| format!("`{name}`"));
            format!("start with {} or {last}", keywords.join(", "))
        }
    };
    Diagnostic::error(first, "this is not a directive", help)
}
