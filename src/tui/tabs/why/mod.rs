//! The Why tab: the conflict, the argument and the repairs; or, beside views, questions about them.

mod draw;

use std::collections::BTreeSet;
use std::sync::Arc;

pub(super) use draw::draw;

use crate::engine::{Diagnosis, EntryId, Report, Trouble};
use crate::explain::repair::Repair;
use crate::explain::steps::Table;
use crate::explain::why::Sentence;
use crate::files::Tab;
use crate::support::{Stopped, list};
use crate::syntax::{Span, StatementId, Symbol, Word};
use crate::tui::action::{Motion, TabAction, Way};
use crate::tui::app::{App, Purpose};
use crate::tui::jobs::{Found, Job, Subject, Topic};

/// So many tables fit on a small screen, and are scrolled as one.
const MOST_TABLES: usize = 4;

#[derive(Default)]
pub(in crate::tui) struct WhyTab {
    /// The report and the group that were last given to be diagnosed.
    asked: Option<(Arc<Report>, usize)>,
    pub is_diagnosing: bool,
    found: Option<Result<Diagnosed, Stopped>>,
    /// `None` until they have been searched for.
    repairs: Option<Vec<Repair>>,
    pub(super) answers: Vec<Sentence>,
    question: Option<(Symbol, Word)>,
    /// Which of the group's symbols a word is asked about.
    symbol: usize,
    /// `None` stands for the first repair, if that is on screen below the whole argument.
    selected: Option<usize>,
    /// The sentences whose detail the user has opened or closed.
    flipped: BTreeSet<Vec<usize>>,
}

struct Diagnosed {
    diagnosis: Arc<Diagnosis>,
    sentences: Vec<Sentence>,
    clashing: Vec<StatementId>,
    underlined: Vec<(StatementId, Span)>,
}

enum Item<'a> {
    Mapping(EntryId),
    /// With the indices that lead to it, and whether its detail is shown.
    Sentence(&'a Sentence, Vec<usize>, bool),
    /// Some of the rows under a sentence at this depth.
    Tables(&'a [Table], usize),
    Repair(&'a Repair),
    Ask(Symbol),
}

impl WhyTab {
    fn diagnosed(&self) -> Option<&Diagnosed> {
        self.found.as_ref()?.as_ref().ok()
    }

    pub(in crate::tui) fn has_repairs(&self) -> bool {
        self.diagnosed().is_some() && self.repairs.as_ref().is_some_and(|own| !own.is_empty())
    }

    pub(super) fn topic(&self) -> Topic {
        Topic::Why(self.question.clone())
    }

    /// Turns to a group, or to none. Returns the job that diagnoses it, unless that has been
    /// started.
    pub(in crate::tui) fn turn_to(&mut self, group: Option<(Arc<Report>, usize)>) -> Option<Job> {
        let identity = |group: &Option<(Arc<Report>, usize)>| {
            group.as_ref().map(|(report, index)| (Arc::as_ptr(&report.problem), *index))
        };
        if identity(&group) == identity(&self.asked) {
            return None;
        }
        (self.is_diagnosing, self.selected) = (group.is_some(), None);
        self.found = self.found.take().filter(|_| group.is_some());
        self.asked = group;
        self.asked.clone().map(|(report, index)| Job::Diagnose(report, index))
    }

    fn is_asked(&self, report: &Report, group: usize) -> bool {
        self.asked.as_ref().is_some_and(|(asked, index)| {
            Arc::ptr_eq(&asked.problem, &report.problem) && *index == group
        })
    }

    pub(in crate::tui) fn receive(
        &mut self,
        report: &Report,
        group: usize,
        found: Result<Found, Stopped>,
    ) {
        if !self.is_asked(report, group)
            || found.as_ref().is_err_and(|stopped| *stopped == Stopped::Cancelled)
        {
            return;
        }
        (self.is_diagnosing, self.repairs) = (found.is_ok(), None);
        self.flipped.clear();
        self.found = Some(found.map(|(diagnosis, underlined)| {
            let clashing = diagnosis
                .conflict()
                .into_iter()
                .map(|id| diagnosis.problem.entry(id).statement)
                .collect();
            Diagnosed { sentences: diagnosis.sentences(), diagnosis, clashing, underlined }
        }));
    }

    pub(in crate::tui) fn receive_repairs(
        &mut self,
        diagnosis: &Arc<Diagnosis>,
        repairs: Vec<Repair>,
    ) {
        let is_current = |found: &Diagnosed| Arc::ptr_eq(&found.diagnosis, diagnosis);
        if self.diagnosed().is_some_and(is_current)
            && self
                .asked
                .as_ref()
                .is_some_and(|(report, _)| Arc::ptr_eq(&report.problem, &diagnosis.problem))
        {
            (self.repairs, self.is_diagnosing) = (Some(repairs), false);
        }
    }
}

impl App {
    /// The diagnosis, if it is of the text as it stands.
    fn current_diagnosis(&self) -> Option<&Diagnosed> {
        self.tabs
            .why
            .diagnosed()
            .filter(|found| Arc::ptr_eq(&found.diagnosis.problem, &self.problem))
    }

    /// The conflict of a group that has views is marked only while it is being read about.
    fn marked_diagnosis(&self) -> Option<&Diagnosed> {
        self.current_diagnosis()
            .filter(|found| found.diagnosis.trouble == Trouble::NoViews || self.tab == Tab::Why)
    }

    pub(in crate::tui) fn is_clashing(&self, statement: StatementId) -> bool {
        self.marked_diagnosis().is_some_and(|found| found.clashing.contains(&statement))
    }

    pub(in crate::tui) fn clashing_names(&self) -> Option<String> {
        let diagnosis = &self.marked_diagnosis()?.diagnosis;
        Some(list(
            diagnosis.conflict().into_iter().map(|id| &diagnosis.problem.entry(id).name),
            "and",
        ))
    }

    /// What the marked conflict is about.
    pub(in crate::tui) fn marked_trouble(&self) -> Option<Trouble> {
        self.marked_diagnosis().map(|found| found.diagnosis.trouble)
    }

    /// The symbols of the selected source query that the argument rests on.
    pub(in crate::tui) fn underlined(&self) -> impl Iterator<Item = Span> {
        let all = self.marked_diagnosis().into_iter().flat_map(|found| &found.underlined);
        all.filter(|(statement, _)| *statement == self.selected).map(|(_, span)| *span)
    }

    /// The group to diagnose: the one in the gravest trouble, and the selected one before others.
    pub(in crate::tui) fn troubled_group(&self, report: &Report) -> Option<usize> {
        let own = self
            .results
            .subject
            .as_ref()
            .filter(|subject| Arc::ptr_eq(&subject.report.problem, &report.problem));
        let indices = || own.map(|subject| subject.group).into_iter().chain(0..report.groups.len());
        let with =
            |trouble| indices().find(|&index| report.groups[index].trouble() == Some(trouble));
        [Trouble::NoViews, Trouble::NoTypedViews, Trouble::MistypedOnly, Trouble::DegenerateOnly]
            .into_iter()
            .find_map(with)
    }

    /// The subject, if questions about its solution belong in the tab.
    fn questionable(&self) -> Option<&Subject> {
        // Under another group's conflict, a question about this one would only distract.
        let is_free = self
            .tabs
            .why
            .diagnosed()
            .is_none_or(|found| found.diagnosis.trouble != Trouble::NoViews);
        self.results.subject.as_ref().filter(|subject| subject.solution.is_some() && is_free)
    }

    fn askable_symbol(&self) -> Option<Symbol> {
        let subject = self.questionable().filter(|subject| !subject.problem().is_relational())?;
        let symbols = &subject.group().plan.content.symbols;
        symbols.get(self.tabs.why.symbol % symbols.len().max(1)).cloned()
    }

    pub(super) fn ask_why_not(&mut self, word: Word) -> Result<(), String> {
        if let Some(symbol) = word.iter().find(|symbol| self.problem.is_source(symbol)) {
            return Err(format!("`{symbol}` is not a target symbol"));
        }
        self.tabs.why.question = self.askable_symbol().map(|symbol| (symbol, word));
        self.tabs.why.selected = items(self).iter().position(|item| matches!(item, Item::Ask(_)));
        Ok(())
    }
}

fn items(app: &App) -> Vec<Item<'_>> {
    fn add<'a>(
        sentence: &'a Sentence,
        place: Vec<usize>,
        flipped: &BTreeSet<Vec<usize>>,
        items: &mut Vec<Item<'a>>,
    ) {
        let is_open = sentence.is_open != flipped.contains(&place);
        items.push(Item::Sentence(sentence, place.clone(), is_open));
        items.extend(sentence.tables.chunks(MOST_TABLES).map(|own| Item::Tables(own, place.len())));
        for (index, sentence) in sentence.detail.iter().enumerate().filter(|_| is_open) {
            add(sentence, [&place[..], &[index]].concat(), flipped, items);
        }
    }
    let (tab, mut items) = (&app.tabs.why, Vec::new());
    let argument = tab.diagnosed().map_or(&[][..], |found| &found.sentences);
    items.extend(
        tab.diagnosed().iter().flat_map(|found| found.diagnosis.conflict()).map(Item::Mapping),
    );
    argument
        .iter()
        .enumerate()
        .for_each(|(index, sentence)| add(sentence, vec![index], &tab.flipped, &mut items));
    items.extend(
        tab.repairs.iter().flatten().filter(|_| tab.diagnosed().is_some()).map(Item::Repair),
    );
    if app.questionable().is_some() {
        items.extend(app.askable_symbol().map(Item::Ask));
        (argument.len()..)
            .zip(&tab.answers)
            .for_each(|(index, sentence)| add(sentence, vec![index], &tab.flipped, &mut items));
    }
    items
}

fn selected(app: &App, items: &[Item<'_>]) -> usize {
    app.tabs
        .why
        .selected
        .or(app.layout.first_repair)
        .unwrap_or(0)
        .min(items.len().saturating_sub(1))
}

pub(super) fn move_by(app: &mut App, motion: Motion) {
    let items = items(app);
    app.tabs.why.selected = Some(motion.from(selected(app, &items), items.len()));
}

pub(super) fn select(app: &mut App, item: usize) {
    app.tabs.why.selected = Some(item);
}

pub(super) fn act(app: &mut App, action: TabAction) {
    let items = items(app);
    let index = selected(app, &items);
    match (action, items.get(index)) {
        (TabAction::Word, _) | (TabAction::Choose, Some(Item::Ask(_))) => {
            match app.askable_symbol() {
                Some(_) => app.prompt(Purpose::Word, ""),
                None => app.warn("There is no path view here to ask about."),
            }
        }
        (TabAction::Repairs, _) => {
            match items.iter().position(|own| matches!(own, Item::Repair(_))) {
                Some(first) => app.tabs.why.selected = Some(first),
                None => app.warn("There is no repair to go to."),
            }
        }
        (TabAction::Choose, Some(Item::Mapping(entry))) => {
            let statement = app
                .tabs
                .why
                .diagnosed()
                .map(|found| found.diagnosis.problem.entry(*entry).statement);
            statement.into_iter().for_each(|statement| app.open_statement(statement));
        }
        (TabAction::Choose, Some(Item::Repair(repair))) => {
            let (repair, diagnosis) = (
                Repair::clone(repair),
                app.current_diagnosis().map(|found| Arc::clone(&found.diagnosis)),
            );
            let Some(diagnosis) = diagnosis else {
                return app.warn("This repair is for an earlier text.");
            };
            app.edit(|document| diagnosis.apply(&repair, document));
            app.say("Repaired. ctrl-z takes it back.");
        }
        (TabAction::Turn(way), Some(Item::Ask(_))) => {
            let count = app
                .results
                .subject
                .as_ref()
                .map_or(0, |subject| subject.group().plan.content.symbols.len());
            app.tabs.why.symbol = way.cycle(app.tabs.why.symbol, count);
            let word = app.tabs.why.question.take().map(|(_, word)| word);
            app.tabs.why.question = app.askable_symbol().zip(word);
        }
        (TabAction::Choose | TabAction::Turn(_), Some(Item::Sentence(_, place, is_open))) => {
            let wants_open =
                if let TabAction::Turn(way) = action { way == Way::On } else { !is_open };
            let place = (wants_open != *is_open).then(|| place.clone());
            let tab = &mut app.tabs.why;
            tab.flipped = &tab.flipped ^ &place.into_iter().collect();
            tab.selected = Some(index);
        }
        _ => {}
    }
}
