//! The search for exact unions, written down: each rule that a view could take, and where that
//! leads.

use crate::explain::Names;
use crate::explain::why::Sentence;
use crate::explain::why::sentence::shorten;
use crate::relational::counterexample;
use crate::support::{Budget, Stopped};
use crate::syntax::{Rule, Symbol};
use crate::synthesis::rules::{self, Cache, Event, Observer, Space};
use crate::synthesis::{Example, Goal, Group, MappingId};

const MOST_TRIALS: usize = 60;

#[derive(Clone, Debug, Default)]
pub(crate) struct Trials {
    list: Vec<Trial>,
    is_cut_short: bool,
}

#[derive(Clone, Debug)]
struct Trial {
    /// The mapping, and the rule of its target, whose answers are wanted.
    wanted: (MappingId, Rule),
    symbol: Symbol,
    rule: Rule,
    /// The mapping that the rule makes unsound, and an example if no view is left open in it.
    breach: Option<(MappingId, Option<Example>)>,
    then: Vec<Trial>,
}

impl Trials {
    /// `part` must have sound views, and no exact ones. `ids` are its mappings in the whole group.
    pub(in crate::explain::why) fn of(
        part: &Group,
        ids: &[MappingId],
        cache: &mut Cache,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let mut notes = Notes { ids, done: Vec::new(), open: Vec::new(), count: 0, budget };
        rules::solve(part, Goal::ONE, cache, &mut notes, budget)?;
        notes.close(0);
        Ok(Self { list: notes.done, is_cut_short: notes.count > MOST_TRIALS })
    }

    pub(in crate::explain::why) fn sentences(&self, names: &Names) -> Vec<Sentence> {
        let trials = self.list.iter().map(|trial| trial.sentence(None, names));
        let trials = trials.chain(self.is_cut_short.then(Sentence::unfinished)).collect();
        let text = if self.list.is_empty() {
            "Unions do not help: on some target's own atoms, its source cannot give the answer, \
             whatever the views hold."
        } else {
            "Unions do not help: each way to give the targets' answers comes to a dead end."
        };
        let mut sentences = vec![Sentence::plain("unions", text).over(trials)];
        shorten(&mut sentences);
        sentences
    }
}

impl Trial {
    fn sentence(&self, earlier: Option<&(MappingId, Rule)>, names: &Names) -> Sentence {
        let ((mapping, target), rule) = (&self.wanted, self.rule.named(&self.symbol));
        let step = if earlier == Some(&self.wanted) {
            format!("Add `{rule}`.")
        } else {
            format!("For `{target}` in {}, try `{rule}`.", names.of(*mapping))
        };
        let outcome = match &self.breach {
            Some((mapping, Some(answer))) => {
                format!(" Then only the source of {} has {}.", names.of(*mapping), answer.quoted())
            }
            Some((mapping, None)) => {
                format!(" Then {} is unsound, whatever the other views are.", names.of(*mapping))
            }
            None if self.then.is_empty() => {
                " Then no source can give the other answers.".to_owned()
            }
            None => String::new(),
        };
        let then = self.then.iter().map(|trial| trial.sentence(Some(&self.wanted), names));
        let mut sentence = Sentence::plain("trial", step + &outcome)
            .about(*mapping, Some(&self.symbol))
            .over(then.collect());
        sentence.witness.example = self.breach.clone().and_then(|(_, example)| example);
        sentence
    }
}

struct Notes<'a> {
    ids: &'a [MappingId],
    done: Vec<Trial>,
    /// Each is a part of the one before it.
    open: Vec<Trial>,
    count: usize,
    budget: &'a Budget,
}

impl Notes<'_> {
    fn close(&mut self, depth: usize) {
        while self.open.len() > depth
            && let Some(trial) = self.open.pop()
        {
            self.open.last_mut().map_or(&mut self.done, |outer| &mut outer.then).push(trial);
        }
    }
}

impl Observer for Notes<'_> {
    fn see(&mut self, space: &Space<'_>, event: Event<'_>) {
        match event {
            // The last search allows the most.
            Event::Searching(..) => (self.done, self.open, self.count) = Default::default(),
            Event::Added(addition) => {
                self.count += 1;
                if self.count > MOST_TRIALS {
                    return;
                }
                self.close(addition.depth);
                let breach = addition.unsound.map(|frame| {
                    let example = frame
                        .owners
                        .is_empty()
                        .then(|| Example::Database(counterexample(&frame.rule, self.budget)));
                    (self.ids[space.disjunct(frame.disjunct).mapping.index()], example)
                });
                self.open.push(Trial {
                    wanted: (self.ids[addition.mapping.index()], addition.target.rule.clone()),
                    symbol: space.group.symbol(addition.symbol).clone(),
                    rule: addition.rule.tidied(),
                    breach,
                    then: Vec::new(),
                });
            }
            _ => {}
        }
    }
}
