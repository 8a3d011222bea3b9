//! The meaning of a rule query: a union of conjunctive queries.

use std::fmt::{self, Display};

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::{SmolStr, format_smolstr};

use super::lexer::is_bare_name;
use super::{Constant, Path, Symbol};
use crate::support::id;

id! {
    /// A variable of one rule.
    Variable
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Term {
    Variable(Variable),
    Constant(Constant),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Atom<R = Symbol> {
    /// A relation's name; or in a path problem, a path or whatever has been made of one.
    pub relation: R,
    pub terms: Vec<Term>,
}

/// One conjunctive query. Without atoms, its body is `true`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Rule<R = Symbol> {
    pub head: Vec<Term>,
    pub body: Vec<Atom<R>>,
    /// For each variable, the name that it would like. Two may be alike until they are made
    /// distinct.
    pub names: Vec<SmolStr>,
}

/// Rules with heads of one arity. Without rules, it is `false`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Union<R = Symbol> {
    pub arity: usize,
    pub rules: Vec<Rule<R>>,
    /// Rules with `false` among their atoms. They answer nothing, but their symbols still count.
    pub void: Vec<Rule<R>>,
}

/// What an atom of a written rule can be about.
pub(crate) trait Relation: Clone {
    fn spelling(&self) -> String;
}

impl Relation for Symbol {
    fn spelling(&self) -> String {
        self.to_string()
    }
}

impl Relation for Path {
    fn spelling(&self) -> String {
        match self {
            Self::Symbol(symbol) if !symbol.is_inverse() => symbol.to_string(),
            _ => format!("[{self}]"),
        }
    }
}

/// The name of a variable that nobody has named.
pub(crate) const BLANK: SmolStr = SmolStr::new_inline("_");

/// Another language's name for a variable, or else a plain one.
pub(crate) fn variable_name(name: &str) -> SmolStr {
    let is_plain = is_bare_name(name) && !name.contains(':') && Constant::number(name).is_none();
    if is_plain { name.into() } else { BLANK }
}

impl Term {
    /// The variable with this index.
    pub(crate) fn at(index: usize) -> Self {
        Self::Variable(Variable::new(index))
    }

    pub(crate) fn variable(&self) -> Option<Variable> {
        if let Self::Variable(variable) = self { Some(*variable) } else { None }
    }

    pub(crate) fn constant(&self) -> Option<&Constant> {
        if let Self::Constant(constant) = self { Some(constant) } else { None }
    }

    /// What `image` makes of a variable. A constant stays.
    pub(crate) fn mapped(&self, image: impl FnOnce(Variable) -> Self) -> Self {
        self.variable().map_or_else(|| self.clone(), image)
    }
}

impl<R: Clone> Atom<R> {
    pub(crate) fn variables(&self) -> impl Iterator<Item = Variable> + Clone {
        self.terms.iter().filter_map(Term::variable)
    }

    pub(crate) fn mapped(&self, mut image: impl FnMut(Variable) -> Term) -> Self {
        let terms = self.terms.iter().map(|term| term.mapped(&mut image)).collect();
        Self { relation: self.relation.clone(), terms }
    }
}

impl<R: Clone> Rule<R> {
    /// Each occurrence of a term, the head's first.
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        self.head.iter().chain(self.body.iter().flat_map(|atom| &atom.terms))
    }

    pub(crate) fn add_variable(&mut self, name: SmolStr) -> Term {
        self.names.push(name);
        Term::Variable(Variable::new(self.names.len() - 1))
    }

    pub(crate) fn is_in_head(&self, variable: Variable) -> bool {
        self.head.contains(&Term::Variable(variable))
    }

    /// Whether some atom has the variable.
    pub(crate) fn binds(&self, variable: Variable) -> bool {
        self.body.iter().any(|atom| atom.terms.contains(&Term::Variable(variable)))
    }

    /// Adds the atoms of `other`, with variables of their own. Returns what becomes of its terms.
    pub(crate) fn add_copy(&mut self, other: &Self) -> impl Fn(&Term) -> Term + use<R> {
        let offset = self.names.len();
        let copy = move |own: Variable| Term::at(offset + own.index());
        self.names.extend_from_slice(&other.names);
        self.body.extend(other.body.iter().map(|atom| atom.mapped(copy)));
        move |term| term.mapped(copy)
    }

    /// Whether its head repeats a variable.
    pub(crate) fn is_degenerate(&self) -> bool {
        !self.head.iter().filter_map(Term::variable).all_unique()
    }

    /// The same head over other atoms.
    pub(crate) fn with_body(&self, body: impl IntoIterator<Item = Atom<R>>) -> Self {
        Self {
            head: self.head.clone(),
            body: body.into_iter().collect(),
            names: self.names.clone(),
        }
    }

    /// The same head and terms, for as many atoms as there are `relations`.
    pub(crate) fn with_relations<S>(&self, relations: impl IntoIterator<Item = S>) -> Rule<S> {
        let body = self
            .body
            .iter()
            .zip(relations)
            .map(|(atom, relation)| Atom { relation, terms: atom.terms.clone() });
        Rule { head: self.head.clone(), body: body.collect(), names: self.names.clone() }
    }

    pub(crate) fn map_relations<S>(&self, change: impl FnMut(&R) -> S) -> Rule<S> {
        self.with_relations(self.body.iter().map(|atom| &atom.relation).map(change))
    }

    pub(crate) fn try_map_relations<S, E>(
        &self,
        change: impl FnMut(&R) -> Result<S, E>,
    ) -> Result<Rule<S>, E> {
        let relations = self.body.iter().map(|atom| &atom.relation).map(change);
        Ok(self.with_relations(relations.collect::<Result<Vec<_>, E>>()?))
    }

    pub(crate) fn without_atom(&self, index: usize) -> Self {
        self.with_body(self.body[..index].iter().chain(&self.body[index + 1..]).cloned())
    }

    /// Whether each variable of its head is in its body, as a query's must be.
    pub(crate) fn is_safe(&self) -> bool {
        let is_in_body = |term: &Term| self.body.iter().any(|atom| atom.terms.contains(term));
        self.head.iter().all(|term| term.constant().is_some() || is_in_body(term))
    }

    /// As a person would write it: `_` for a column that nothing constrains, and no name used
    /// twice.
    pub(crate) fn tidied(&self) -> Self {
        let mut tidy = self.compacted();
        let counts = tidy.terms().filter_map(Term::variable).counts();
        for own in tidy.head.iter().filter_map(Term::variable).filter(|own| counts[own] == 1) {
            tidy.names[own.index()] = BLANK;
        }
        tidy.with_distinct_names()
    }

    /// With only the variables that it has, numbered in the order in which they first stand.
    pub(crate) fn compacted(&self) -> Self {
        let (mut compact, mut images) = (self.clone(), vec![None; self.names.len()]);
        let Self { head, body, names } = &mut compact;
        names.clear();
        for term in head.iter_mut().chain(body.iter_mut().flat_map(|atom| &mut atom.terms)) {
            let Some(own) = term.variable() else { continue };
            *term = Term::at(*images[own.index()].get_or_insert_with(|| {
                names.push(self.names[own.index()].clone());
                names.len() - 1
            }));
        }
        compact
    }

    /// With `_` for each variable of the body that stands once, and no name used twice.
    pub(crate) fn with_blanks(&self) -> Self {
        let (counts, mut rule) = (self.terms().filter_map(Term::variable).counts(), self.clone());
        let lone = self.body.iter().flat_map(Atom::variables).filter(|own| counts[own] == 1);
        lone.for_each(|own| rule.names[own.index()] = BLANK);
        rule.with_distinct_names()
    }

    /// With no name used twice, and `_` only for a variable that stands once. Numbers stay.
    pub(crate) fn with_distinct_names(&self) -> Self {
        let counts = self.terms().filter_map(Term::variable).counts();
        self.renamed(|variable| counts[&variable] == 1 && self.names[variable.index()] == BLANK)
    }

    /// With a name of its own for every variable, so that its body can be read as a database.
    pub(crate) fn frozen(&self) -> Self {
        self.renamed(|_| false)
    }

    fn renamed(&self, stays_blank: impl Fn(Variable) -> bool) -> Self {
        let used = self.terms().filter_map(Term::variable).sorted().dedup().collect_vec();
        let wanted: FxHashSet<_> = used.iter().map(|own| &self.names[own.index()]).collect();
        let (mut renamed, mut taken, mut numbers) =
            (self.clone(), FxHashSet::default(), FxHashMap::default());
        for variable in used.into_iter().filter(|own| !stays_blank(*own)) {
            let name = &self.names[variable.index()];
            if *name == BLANK || !taken.insert(name) {
                let stem = name.trim_end_matches(|last: char| last.is_ascii_digit());
                let stem = if matches!(stem, "_" | "?") { "v" } else { stem };
                let mut fresh = numbers
                    .entry(stem)
                    .or_insert(1..)
                    .map(|number| format_smolstr!("{stem}{number}"));
                renamed.names[variable.index()] =
                    fresh.find(|name| !wanted.contains(name)).unwrap_or_default();
            }
        }
        renamed
    }

    pub(crate) fn spell<'a>(&'a self, term: &'a Term) -> &'a str {
        match term {
            Term::Variable(variable) => &self.names[variable.index()],
            Term::Constant(Constant(spelling)) => spelling,
        }
    }

    /// `(x, "k")`.
    pub(crate) fn spell_row(&self, terms: &[Term]) -> String {
        format!("({})", terms.iter().map(|term| self.spell(term)).format(", "))
    }
}

impl<R: Relation> Rule<R> {
    /// `r(x, "k")`.
    pub(crate) fn spell_atom(&self, atom: &Atom<R>) -> String {
        format!("{}{}", atom.relation.spelling(), self.spell_row(&atom.terms))
    }

    pub(crate) fn spell_body(&self) -> String {
        if self.body.is_empty() {
            return "true".to_owned();
        }
        self.body.iter().map(|atom| self.spell_atom(atom)).join(", ")
    }

    /// The rule, with this name on its head.
    pub(crate) fn named(&self, name: impl Display) -> String {
        format!("{name}{} :- {}", self.spell_row(&self.head), self.spell_body())
    }
}

impl<R: Relation> Union<R> {
    pub(crate) fn of(arity: usize, rules: impl IntoIterator<Item = Rule<R>>) -> Self {
        Self { arity, rules: rules.into_iter().collect(), void: Vec::new() }
    }

    /// The void ones too.
    pub(crate) fn written_rules(&self) -> impl Iterator<Item = &Rule<R>> {
        self.rules.iter().chain(&self.void)
    }

    pub(crate) fn atoms(&self) -> impl Iterator<Item = &Atom<R>> {
        self.written_rules().flat_map(|rule| &rule.body)
    }

    pub(crate) fn constants(&self) -> impl Iterator<Item = &Constant> {
        self.written_rules().flat_map(Rule::terms).filter_map(Term::constant)
    }

    /// Whether it returns, joins or fixes this column of a relation, in a row that could agree with
    /// the constants of `row`.
    pub(crate) fn uses(&self, relation: &R, row: &[Term], column: usize) -> bool
    where
        R: PartialEq,
    {
        let differ = |(one, other): (&Term, &Term)| {
            one.constant().and(other.constant()).is_some() && one != other
        };
        self.rules.iter().any(|rule| {
            let atoms = rule
                .body
                .iter()
                .filter(|own| own.relation == *relation && !own.terms.iter().zip(row).any(differ));
            let mut terms = atoms.map(|atom| &atom.terms[column]);
            terms.any(|term| {
                term.constant().is_some() || rule.terms().filter(|own| *own == term).count() > 1
            })
        })
    }

    /// What `change` makes of each rule.
    pub(crate) fn mapped<S>(&self, mut change: impl FnMut(&Rule<R>) -> Rule<S>) -> Union<S> {
        let [rules, void] =
            [&self.rules, &self.void].map(|own| own.iter().map(&mut change).collect());
        Union { arity: self.arity, rules, void }
    }

    /// The rules, with this name on their heads.
    pub(crate) fn named(&self, name: impl Display) -> String {
        if self.written_rules().next().is_none() {
            return format!("{name}({}) :- false", vec!["_"; self.arity].join(", "));
        }
        let void = self.void.iter().map(|rule| format!("{}, false", rule.named(&name)));
        self.rules.iter().map(|rule| rule.named(&name)).chain(void).join(" ; ")
    }
}

impl<R: Relation> Display for Rule<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.named("q"))
    }
}
