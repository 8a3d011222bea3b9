//! Rules whose atoms are automata, and their expansions.

use std::sync::Arc;

use itertools::Itertools;

use crate::automata::{Nfa, Passable, State};
use crate::relational::Bindings;
use crate::support::{Budget, Stopped};
use crate::syntax::{Atom, BLANK, Path, Rule, Symbol, Term, Union, Variable, Word};

#[derive(Debug)]
pub(crate) struct Pattern {
    /// Each atom has two terms, and a word.
    pub rules: Vec<Rule<Arc<Nfa>>>,
}

/// What a symbol may unfold to. Whether a pattern has answers depends on no more than this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Supply {
    pub empty_word: bool,
    pub other_word: bool,
}

impl Supply {
    /// A target symbol stands for itself.
    pub(crate) const ITSELF: Self = Self { empty_word: false, other_word: true };

    pub(crate) fn is_any(self) -> bool {
        self.empty_word || self.other_word
    }
}

impl Pattern {
    pub(crate) fn compile(union: &Union<Path>, budget: &Budget) -> Result<Self, Stopped> {
        let compile = |rule| {
            in_series(&Rule::frozen(rule), budget)?
                .try_map_relations(|path| Nfa::compile(path, budget).map(Arc::new))
        };
        union.rules.iter().map(compile).collect::<Result<_, _>>().map(Self::of)
    }

    fn of(mut rules: Vec<Rule<Arc<Nfa>>>) -> Self {
        rules.retain(|rule| rule.body.iter().all(|atom| !atom.relation.is_empty()));
        Self { rules }
    }

    /// What `change` makes of each atom's automaton.
    pub(crate) fn mapped(
        &self,
        change: impl Fn(&Arc<Nfa>) -> Result<Arc<Nfa>, Stopped>,
    ) -> Result<Self, Stopped> {
        self.rules
            .iter()
            .map(|rule| rule.try_map_relations(&change))
            .collect::<Result<_, _>>()
            .map(Self::of)
    }

    pub(crate) fn each_rule(&self) -> impl Iterator<Item = Self> {
        self.rules.iter().map(|rule| Self { rules: vec![rule.clone()] })
    }

    pub(crate) fn automata(&self) -> impl Iterator<Item = &Nfa> + Clone {
        self.rules.iter().flat_map(|rule| &rule.body).map(|atom| &*atom.relation)
    }

    /// Whether some expansion keeps its constants apart.
    pub(crate) fn has_answers(&self, supply: impl Fn(&Symbol) -> Supply) -> bool {
        // For an atom that has a word, whether it has only the empty one.
        let is_contracted = |nfa: &Arc<Nfa>| {
            let supplies = nfa.symbols().iter().map(&supply).collect_vec();
            let Passable { reached, finishing } =
                nfa.passable(|letter| supplies[letter.index()].is_any());
            let mut moves =
                nfa.states().filter(|from| reached[from.index()]).flat_map(|from| nfa.moves(from));
            let reads = moves
                .any(|(letter, to)| finishing[to.index()] && supplies[letter.index()].other_word);
            finishing[State::START.index()].then_some(!reads).ok_or(())
        };
        let mut rules =
            self.rules.iter().filter_map(|rule| rule.try_map_relations(is_contracted).ok());
        rules.any(|rule| contracted(&rule, |is_contracted| *is_contracted).is_some())
    }

    /// For each rule, up to `count` expansions by short words.
    pub(crate) fn first_expansions(&self, count: usize) -> impl Iterator<Item = Rule<Word>> {
        self.rules.iter().flat_map(move |rule| {
            let words = rule.body.iter().map(|atom| atom.relation.first_words(3)).collect_vec();
            let choices = words.iter().multi_cartesian_product().take(count * count);
            let choices =
                choices.sorted_by_key(|choice| choice.iter().map(|word| word.len()).sum::<usize>());
            choices
                .take(count)
                .map(|choice| rule.with_relations(choice.into_iter().cloned()))
                .collect_vec()
        })
    }
}

/// Joins two atoms into one wherever they alone meet in a variable. Types are exponential in the
/// variables.
fn in_series(rule: &Rule<Path>, budget: &Budget) -> Result<Rule<Path>, Stopped> {
    let mut atoms = rule.body.iter().cloned().map(Some).collect_vec();
    let mut ends = vec![Vec::new(); rule.names.len()];
    for (index, atom) in rule.body.iter().enumerate() {
        atom.variables().for_each(|own| ends[own.index()].push(index));
    }
    for variable in (0..ends.len()).map(Variable::new).filter(|own| !rule.is_in_head(*own)) {
        budget.check()?;
        let [one, other] = ends[variable.index()][..] else { continue };
        let Ok([first, second]) = atoms.get_disjoint_mut([one, other]) else { continue };
        let Some((into, out_of)) = first.take().zip(second.take()) else { continue };
        let joint = Term::Variable(variable);
        let turned = |atom: Atom<Path>, side: usize| match atom.terms[side] == joint {
            true => (atom.relation, atom.terms[1 - side].clone()),
            false => (atom.relation.inverse(), atom.terms[side].clone()),
        };
        // Where both atoms already run one way, neither is turned round.
        let (into, out_of) = if into.terms[0] == joint && out_of.terms[1] == joint {
            (out_of, into)
        } else {
            (into, out_of)
        };
        let ((before, from), (after, to)) = (turned(into, 1), turned(out_of, 0));
        let joined = Atom { relation: Path::sequence([before, after]), terms: vec![from, to] };
        for end in joined.variables() {
            ends[end.index()]
                .iter_mut()
                .filter(|atom| **atom == other)
                .for_each(|atom| *atom = one);
        }
        atoms[one] = Some(joined);
    }
    Ok(rule.with_body(atoms.into_iter().flatten()))
}

/// The rule with the two ends of each atom that `is_empty` made one. `None` if that joins two
/// constants.
pub(super) fn contracted<R: Clone>(
    rule: &Rule<R>,
    is_empty: impl Fn(&R) -> bool,
) -> Option<Rule<R>> {
    let mut bindings = Bindings::new(rule.names.len());
    for atom in rule.body.iter().filter(|atom| is_empty(&atom.relation)) {
        bindings.unify(&atom.terms[0], &atom.terms[1])?;
    }
    Some(bindings.applied(rule.clone()))
}

/// An expansion as a graph, whose head is the answer. `None` if it joins two constants.
pub(crate) fn lay_out(expansion: &Rule<Word>) -> Option<Rule> {
    let expansion = contracted(expansion, |word| word.is_empty())?;
    let mut graph: Rule = expansion.with_relations([]);
    for Atom { relation: word, terms } in &expansion.body {
        let mut from = terms[0].clone();
        for (index, symbol) in word.iter().enumerate() {
            let to =
                if index + 1 == word.len() { terms[1].clone() } else { graph.add_variable(BLANK) };
            let ends =
                if symbol.is_inverse() { vec![to.clone(), from] } else { vec![from, to.clone()] };
            graph.body.push(Atom { relation: symbol.base(), terms: ends });
            from = to;
        }
    }
    // A graph without edges or answers has to show somehow that it has a node.
    if let Some(lone) = expansion.body.first().filter(|_| graph.terms().next().is_none()) {
        graph.body.push(Atom { relation: Symbol::new("[eps]"), terms: lone.terms.clone() });
    }
    Some(graph.frozen())
}
