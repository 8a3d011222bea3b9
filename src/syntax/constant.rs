//! Constants, in the spellings that read back as themselves.

use smol_str::{SmolStr, format_smolstr};

use super::Symbol;
use super::lexer::unquote;

/// A value, held as it is spelled: `"text"`, `7`, `wdt:Q5` or `<name>`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Constant(pub SmolStr);

impl Constant {
    /// `None` if it has a control character.
    pub(crate) fn string(value: &str) -> Option<Self> {
        let spelling =
            || format_smolstr!("\"{}\"", value.replace('\\', "\\\\").replace('"', "\\\""));
        (!value.contains(char::is_control)).then(|| Self(spelling()))
    }

    /// A decimal number in its shortest spelling, so that `01.0` is `1`.
    pub(crate) fn number(text: &str) -> Option<Self> {
        let digits = text.strip_prefix('-').unwrap_or(text);
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let is_decimal = !matches!(digits, "" | ".")
            && whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
        let shortest =
            format!("{:0>1}.{}", whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
        let shortest = shortest.trim_end_matches('.');
        let sign = if digits.len() < text.len() && shortest != "0" { "-" } else { "" };
        is_decimal.then(|| Self(format_smolstr!("{sign}{shortest}")))
    }

    /// A bare name would be a variable, so it gets brackets.
    pub(crate) fn named(name: &Symbol) -> Self {
        Self(if name.as_str().contains([':', '<']) {
            name.as_str().into()
        } else {
            format_smolstr!("<{name}>")
        })
    }

    pub(crate) fn is_number(&self) -> bool {
        Self::number(&self.0).is_some()
    }

    /// Its name, if it is neither a string nor a number.
    pub(crate) fn symbol(&self) -> Option<Symbol> {
        (!self.is_number() && !self.0.starts_with('"')).then(|| Symbol::new(&self.0))
    }

    /// Without its quotes or brackets.
    pub(crate) fn value(&self) -> String {
        if self.0.starts_with(['"', '<']) { unquote(&self.0) } else { self.0.to_string() }
    }
}
