//! Paths in their canonical spelling, which the parser reads back to the same tree.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;

use super::{Bounds, Listing, Path};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Union,
    Sequence,
    Repeat,
    Atom,
}

/// A path in a place that needs it to bind at least this tightly.
struct Operand<'a>(&'a Path, Binding);

impl Display for Operand<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self(path, needed) = *self;
        let binding = match path {
            Path::Union(_) => Binding::Union,
            Path::Sequence(_) => Binding::Sequence,
            Path::Repeat(..) => Binding::Repeat,
            _ => Binding::Atom,
        };
        if binding < needed { write!(f, "({path})") } else { path.fmt(f) }
    }
}

impl Display for Path {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => f.write_str("empty"),
            Self::Eps => f.write_str("eps"),
            Self::Symbol(symbol) => symbol.fmt(f),
            Self::Sequence(parts) => {
                parts.iter().map(|part| Operand(part, Binding::Sequence)).format(" ").fmt(f)
            }
            Self::Union(alternatives) => alternatives.iter().format(" | ").fmt(f),
            Self::Repeat(inner, bounds) => write!(f, "{}{bounds}", Operand(inner, Binding::Atom)),
            Self::Automaton(listing) => listing.fmt(f),
        }
    }
}

impl Display for Bounds {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Self::STAR => f.write_str("*"),
            Self::PLUS => f.write_str("+"),
            Self::OPTIONAL => f.write_str("?"),
            Self { min, max: None } => write!(f, "{{{min},}}"),
            Self { min, max: Some(max) } if min == max => write!(f, "{{{min}}}"),
            Self { min, max: Some(max) } => write!(f, "{{{min},{max}}}"),
        }
    }
}

impl Display for Listing {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let names = |states: &[usize]| states.iter().map(|&state| &self.names[state]).join(" ");
        write!(f, "automaton {{ start {}", names(&self.start))?;
        if !self.accept.is_empty() {
            write!(f, "; accept {}", names(&self.accept))?;
        }
        for step in &self.moves {
            let symbol = step.symbol.as_ref().map_or("eps", |symbol| symbol.as_str());
            write!(f, "; {} {symbol} {}", self.names[step.from], self.names[step.to])?;
        }
        f.write_str(" }")
    }
}
