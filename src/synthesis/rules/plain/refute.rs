//! Proofs that no sound views exist, under keys or `typed`.
//!
//! A view that has rows holds at least its *top*: every fact over its columns, with one further
//! value for each domain that they lack. A source that is unsound even with tops is unsound with any
//! views. To keep tops small and legal, all the constants of a domain count as one here, which can
//! only make a source look sounder than it is.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::task::{Task, Typing};
use crate::relational::{Bindings, Database, Inclusion, evaluate, is_within};
use crate::support::{Stopped, connected, deeper, try_all, try_any};
use crate::syntax::{Atom, BLANK, Rule, Symbol, Term, TypeFamily, ViewLanguage};
use crate::synthesis::rules::{Disjunct, DisjunctId, Domain, union};
use crate::synthesis::{Degeneracy, MappingId, SymbolId};

/// Past this many rows of one table, a top has one value for each domain.
const MOST_ROWS: usize = 64;

/// Offers each way to give the free domains target columns that tops do not rule out, until `visit`
/// has had enough. Returns whether it has.
pub(super) fn each_typing(
    task: &Task<'_>,
    typing: &mut Typing,
    visit: &mut dyn FnMut(&Typing) -> Result<bool, Stopped>,
) -> Result<bool, Stopped> {
    let mut live = Vec::new();
    for mapping in task.group.mapping_ids() {
        let disjuncts = task.space.disjuncts_of(mapping);
        let own =
            disjuncts.map(|id| Ok((!breaks_a_key(task, id, typing)?).then_some(id))).flatten_ok();
        live.push(own.collect::<Result<Vec<_>, Stopped>>()?);
    }
    let tops = Tops { task, live, relations: relations(task) };
    if !tops.allow(task.group.mapping_ids(), typing)? {
        return Ok(false);
    }
    if tops.must_unsound_rules_live(typing)? {
        return Ok(false);
    }
    let mut free = Vec::new();
    for (domain, mappings) in tops.joined_free_domains(typing) {
        let mut targets = Vec::new();
        for target in task.domains.all().filter(|own| task.domains.holds_target(*own)) {
            typing.set(domain, Some(target));
            targets.extend(tops.allow(mappings.iter().copied(), typing)?.then_some(target));
        }
        typing.set(domain, None);
        free.push(Free { domain, mappings, targets });
    }
    free.sort_by_key(|own| own.targets.len());
    tops.assign(&free, typing, visit)
}

/// A domain without a target column, the mappings that join on it, and the domains that it may take.
struct Free {
    domain: Domain,
    mappings: Vec<MappingId>,
    targets: Vec<Domain>,
}

struct Tops<'a> {
    task: &'a Task<'a>,
    /// For each mapping, the disjuncts that can have answers.
    live: Vec<Vec<DisjunctId>>,
    /// Those of the target, with their arities.
    relations: Vec<(Symbol, usize)>,
}

/// A disjunct with tops in the place of its atoms, being built.
struct Frame<'a> {
    typing: &'a Typing,
    rule: Rule,
    /// For each class of domains, the variable that stands for all its constants.
    constants: FxHashMap<Domain, Term>,
    equal: Vec<(Term, Term)>,
}

impl Tops<'_> {
    fn assign(
        &self,
        free: &[Free],
        typing: &mut Typing,
        visit: &mut dyn FnMut(&Typing) -> Result<bool, Stopped>,
    ) -> Result<bool, Stopped> {
        let [first, rest @ ..] = free else { return visit(typing) };
        for &target in &first.targets {
            typing.set(first.domain, Some(target));
            if self.allow(first.mappings.iter().copied(), typing)?
                && deeper(|| self.assign(rest, typing, visit))?
            {
                return Ok(true);
            }
        }
        typing.set(first.domain, None);
        Ok(false)
    }

    /// Whether each way to give every mapping a disjunct with answers also gives answers to one that
    /// is unsound. That is so for a disjunct whose views all have rows, unless constants meet in it.
    fn must_unsound_rules_live(&self, typing: &Typing) -> Result<bool, Stopped> {
        let (task, mut options, mut unsound) = (self.task, Vec::new(), Vec::new());
        if task.group.mapping_ids().all(|id| task.space.disjuncts_of(id).len() == 1) {
            return Ok(false);
        }
        for live in &self.live {
            let mut sound = Vec::new();
            for &id in live {
                let disjunct = task.space.disjunct(id);
                if self.may_be_sound(id, typing)? {
                    sound.push(&disjunct.symbols[..]);
                } else if !can_constants_meet(task, &disjunct.rule) {
                    unsound.push(&disjunct.symbols[..]);
                }
            }
            options.push(sound);
        }
        options.sort_by_key(Vec::len);
        Ok(!self.can_choose(&options, &unsound, &[])?)
    }

    /// Whether one of each of the `options` can be given rows, and still none of the `unsound`.
    fn can_choose(
        &self,
        options: &[Vec<&[SymbolId]>],
        unsound: &[&[SymbolId]],
        filled: &[SymbolId],
    ) -> Result<bool, Stopped> {
        self.task.spend(unsound.len())?;
        let is_filled = |symbols: &&[SymbolId]| symbols.iter().all(|own| filled.contains(own));
        if unsound.iter().any(is_filled) {
            return Ok(false);
        }
        let Some(next) = options.iter().position(|own| !own.iter().any(is_filled)) else {
            return Ok(true);
        };
        try_any(&options[next], |symbols| {
            deeper(|| self.can_choose(&options[next + 1..], unsound, &[filled, symbols].concat()))
        })
    }

    fn joined_free_domains(&self, typing: &Typing) -> Vec<(Domain, Vec<MappingId>)> {
        let (task, mut found) = (self.task, Vec::new());
        for disjunct in self.live.iter().flatten().map(|id| task.space.disjunct(*id)) {
            let counts = disjunct.rule.terms().counts();
            for atom in &disjunct.rule.body {
                let joined =
                    atom.terms.iter().positions(|own| own.constant().is_some() || counts[own] > 1);
                let domains = joined.map(|at| task.domains.of_column(&atom.relation, at));
                found.extend(
                    domains.filter(|own| typing.is_free(*own)).map(|own| (own, disjunct.mapping)),
                );
            }
        }
        found.into_iter().unique().into_group_map().into_iter().sorted().collect()
    }

    /// Whether each of the mappings has a disjunct that tops make sound.
    fn allow(
        &self,
        mappings: impl Iterator<Item = MappingId>,
        typing: &Typing,
    ) -> Result<bool, Stopped> {
        try_all(mappings, |mapping| {
            try_any(&self.live[mapping.index()], |id| self.may_be_sound(*id, typing))
        })
    }

    fn may_be_sound(&self, id: DisjunctId, typing: &Typing) -> Result<bool, Stopped> {
        let (task, disjunct) = (self.task, self.task.space.disjunct(id));
        let (source, mapping) = (&disjunct.rule, disjunct.mapping);
        let domain = |atom: &Atom, at: usize| task.domains.of_column(&atom.relation, at);
        let is_free = |atom: &Atom, at: usize| typing.is_free(domain(atom, at));
        if source.body.iter().any(|atom| {
            atom.terms.iter().positions(|own| own.constant().is_some()).any(|at| is_free(atom, at))
        }) {
            return Ok(true);
        }
        let classes =
            task.domains.constants().map(|own| typing.class(own.0)).unique().collect_vec();
        let mut frame = Frame {
            typing,
            rule: source.clone(),
            constants: FxHashMap::default(),
            equal: Vec::new(),
        };
        frame.constants = self.lift_constants(&mut frame.rule, mapping, &classes, typing);
        let (open, given): (Vec<_>, _) = std::mem::take(&mut frame.rule.body)
            .into_iter()
            .partition(|atom| task.space.symbol_of(atom).is_some());
        frame.rule.body = given;
        // A join in a free domain could yet be on anything, so its atoms share one top.
        let joins = open.iter().map(|atom| {
            atom.terms.iter().enumerate().filter(|(at, _)| is_free(atom, *at)).map(|own| own.1)
        });
        for atoms in connected(joins) {
            self.add_top(&mut frame, atoms.iter().map(|own| &open[*own]))?;
        }
        let mut bindings = Bindings::new(frame.rule.names.len());
        frame.equal.iter().for_each(|(one, other)| _ = bindings.unify(one, other));

        let lifted = |rule: &Rule| {
            let mut rule = rule.clone();
            self.lift_constants(&mut rule, mapping, &classes, typing);
            rule
        };
        let targets = task.space.targets(mapping).iter().map(|own| lifted(&own.rule)).collect_vec();
        let (relevant, rule) =
            (task.constraints.relevant_to(&targets), bindings.applied(frame.rule));
        task.spend(rule.body.len())?;
        let answers = |chased: &Rule| is_within(chased, &targets, task.budget);
        match task.constraints.settle(rule, &relevant, answers, task.budget) {
            Err(Stopped::EndlessChase) => Ok(true),
            settled => Ok(settled?.0 != Inclusion::Outside),
        }
    }

    /// Puts one variable in the place of all the constants of each class, and adds those variables
    /// to the head, so that a containment mapping keeps them in place.
    fn lift_constants(
        &self,
        rule: &mut Rule,
        mapping: MappingId,
        classes: &[Domain],
        typing: &Typing,
    ) -> FxHashMap<Domain, Term> {
        let domains = &self.task.domains;
        let lifted: FxHashMap<_, _> =
            classes.iter().map(|own| (*own, rule.add_variable(BLANK))).collect();
        let lift = |term: &mut Term, domain: Domain| {
            if let Some(variable) =
                lifted.get(&typing.class(domain)).filter(|_| term.constant().is_some())
            {
                term.clone_from(variable);
            }
        };
        rule.head
            .iter_mut()
            .enumerate()
            .for_each(|(at, term)| lift(term, domains.of_answer(mapping, at)));
        for Atom { relation, terms } in &mut rule.body {
            terms
                .iter_mut()
                .enumerate()
                .for_each(|(at, term)| lift(term, domains.of_column(relation, at)));
        }
        rule.head.extend(classes.iter().map(|own| lifted[own].clone()));
        lifted
    }

    fn add_top<'v>(
        &self,
        frame: &mut Frame<'_>,
        atoms: impl Iterator<Item = &'v Atom>,
    ) -> Result<(), Stopped> {
        let (task, typing) = (self.task, frame.typing);
        let family =
            |relation: &Symbol, at| task.domains.family(relation, at).filter(|_| typing.is_typed());
        // For each class, the terms that the view can name, and the types of their columns.
        let mut named = FxHashMap::<Domain, Vec<(Term, Option<TypeFamily>)>>::default();
        for atom in atoms {
            for (at, term) in atom.terms.iter().enumerate() {
                let class = typing.class(task.domains.of_column(&atom.relation, at));
                let has_cases = task
                    .space
                    .symbol_of(atom)
                    .is_some_and(|own| task.cases(own, at).next().is_some());
                let constant = frame.constants.get(&class).filter(|_| has_cases);
                frame.equal.extend(constant.map(|own| (term.clone(), own.clone())));
                named.entry(class).or_default().push((term.clone(), family(&atom.relation, at)));
            }
        }
        if task.group.setting.degeneracy == Degeneracy::Allowed {
            for terms in named.values_mut() {
                let first = terms[0].0.clone();
                terms.iter_mut().for_each(|own| {
                    frame.equal.push((std::mem::replace(&mut own.0, first.clone()), first.clone()))
                });
            }
        }
        let cells = self
            .relations
            .iter()
            .flat_map(|(relation, arity)| (0..*arity).map(move |at| (relation, at)));
        let fits = |own: &Option<TypeFamily>, relation, at| {
            own.zip(family(relation, at)).is_none_or(|(one, other)| one == other)
        };
        for (relation, at) in cells {
            let terms =
                named.entry(typing.class(task.domains.of_column(relation, at))).or_default();
            // Hidden variables need a value that can stand in every column of its class.
            if terms.iter().all(|own| own.1.is_some())
                && terms.first().is_none_or(|own| !fits(&own.1, relation, at))
            {
                terms.push((frame.rule.add_variable(BLANK), None));
            }
        }
        for (relation, arity) in &self.relations {
            let values = |at| {
                let class = typing.class(task.domains.of_column(relation, at));
                let terms =
                    named[&class].iter().filter(|own| fits(&own.1, relation, at)).map(|own| &own.0);
                terms.chain(frame.constants.get(&class)).unique().cloned().collect_vec()
            };
            let mut columns = (0..*arity).map(values).collect_vec();
            if columns.iter().fold(1, |rows: usize, own| rows.saturating_mul(own.len())) > MOST_ROWS
            {
                for values in &mut columns {
                    let others = values.split_off(1);
                    frame.equal.extend(others.into_iter().map(|own| (own, values[0].clone())));
                }
            }
            task.spend(0)?;
            let rows = columns.into_iter().multi_cartesian_product();
            frame.rule.body.extend(rows.map(|terms| Atom { relation: relation.clone(), terms }));
        }
        Ok(())
    }
}

/// Whether views with rows could leave the rule without answers.
fn can_constants_meet(task: &Task<'_>, rule: &Rule) -> bool {
    let mut tables = task.constraints.schema().tables();
    let keys_merge =
        tables.any(|table| table.keys.iter().any(|key| key.0.len() < table.columns.len()));
    let setting = task.group.setting;
    let heads_merge = setting.degeneracy == Degeneracy::Allowed
        && rule.terms().filter_map(Term::constant).unique().count() > 1;
    let is_one_view = matches!(&rule.body[..], [atom] if atom.terms.iter().all_unique() && atom.terms.iter().all(|own| own.variable().is_some()));
    task.group.constants.len() > 1
        && !is_one_view
        && (keys_merge || heads_merge || setting.language == ViewLanguage::Cases)
}

fn relations(task: &Task<'_>) -> Vec<(Symbol, usize)> {
    let sides = task.group.mappings.iter().flat_map(|own| [&own.source, &own.target]);
    let atoms = sides.chain(task.group.pins.values()).flat_map(|query| union(query).atoms());
    let atoms = atoms.filter(|own| {
        task.space.symbol_of(own).is_none() && !task.group.pins.contains_key(&own.relation)
    });
    let declared =
        task.constraints.schema().tables().map(|own| (own.name.clone(), own.columns.len()));
    atoms.map(|own| (own.relation.clone(), own.terms.len())).chain(declared).unique().collect()
}

/// The disjunct with a variable for each constant that no typed view can hold. Views cannot tell such
/// a constant from any other value, so what is sound for it is sound for all.
fn generalized(task: &Task<'_>, disjunct: &Disjunct, typing: &Typing) -> Rule {
    let mut rule = disjunct.rule.clone();
    let has_answers = task.space.disjuncts_of(disjunct.mapping).len() == 1;
    if !(typing.is_typed() && has_answers) || task.group.setting.language == ViewLanguage::Cases {
        return rule;
    }
    let is_in_views = |term: &Term| {
        task.domains
            .constants()
            .any(|(domain, own)| task.domains.holds_target(*domain) && term.constant() == Some(own))
    };
    let constants = disjunct
        .rule
        .terms()
        .filter(|own| own.constant().is_some() && !disjunct.rule.head.contains(own));
    for constant in constants.unique().filter(|own| !is_in_views(own)) {
        let variable = rule.add_variable(BLANK);
        let terms = rule.body.iter_mut().flat_map(|atom| &mut atom.terms);
        terms.filter(|own| *own == constant).for_each(|own| own.clone_from(&variable));
    }
    rule
}

/// Whether a key forbids what the mappings say of any rows that give the disjunct an answer.
fn breaks_a_key(task: &Task<'_>, id: DisjunctId, typing: &Typing) -> Result<bool, Stopped> {
    if task.constraints.is_empty() || task.group.constants.len() < 2 {
        return Ok(false);
    }
    let source = &task.space.disjunct(id).rule;
    let given = source.body.iter().filter(|atom| task.space.symbol_of(atom).is_none());
    let (database, mut facts, mut equal) =
        (Database::of(source), source.with_body(given.cloned()), Vec::new());
    for other in task.space.disjuncts().map(|own| task.space.disjunct(own)) {
        let [target] = task.space.targets(other.mapping) else { continue };
        task.spend(other.rule.body.len())?;
        for row in evaluate(&generalized(task, other, typing), &database, task.budget)? {
            task.spend(target.rule.body.len())?;
            let copy = facts.add_copy(&target.rule);
            equal.extend(
                row.into_iter()
                    .zip(&target.rule.head)
                    .filter_map(|(own, theirs)| Some((own?, copy(theirs)))),
            );
        }
    }
    let mut bindings = Bindings::new(facts.names.len());
    if equal.iter().any(|(one, other)| bindings.unify(one, other).is_none()) {
        return Ok(true);
    }
    Ok(task.constraints.merged(bindings.applied(facts), task.budget)?.is_none())
}
