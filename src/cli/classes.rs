//! `viewsmith classes`.

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::arguments::Classes;
use super::progress::showing;
use super::{Status, json, print, reject, tell};
use crate::automata::{Dfa, Nfa, State};
use crate::congruence::MovesTable;
use crate::engine::read_path;
use crate::support::{Budget, Stopped, counted};
use crate::syntax::Path;

pub(super) fn run(arguments: &Classes) -> anyhow::Result<Status> {
    let path = match read_path(&arguments.query) {
        Ok(path) => path,
        Err(errors) => return reject(&errors, "PATH_QUERY"),
    };
    let table = match showing("listing", || transition_monoid(&path, &arguments.common.budget())) {
        Ok(table) => table,
        Err(stopped) => {
            tell(&format!("the classes were not all listed, because {stopped}"));
            let unknown = serde_json::to_string(&json::Classes { count: None, classes: None })?;
            print(if arguments.common.json { &unknown } else { "unknown" })?;
            return Ok(Status::Unknown);
        }
    };
    // In the monoid, the empty word is one with the other words that move no state.
    let twin = table.classes.twin_of_empty_word();
    let count = table.classes.count() - usize::from(twin.is_some());
    let describe = |class| json::Class {
        word: table.classes.word(class).to_string(),
        accepted: table.leads_to_acceptance(class, State::START),
        moves: table.moves(class).into_iter().map(|(_, to)| to.index()).collect(),
    };
    let classes = (!arguments.count).then(|| {
        table.classes.classes().filter(|class| Some(*class) != twin).map(describe).collect()
    });
    print(&match classes {
        _ if arguments.common.json => {
            serde_json::to_string(&json::Classes { count: Some(count), classes })?
        }
        Some(classes) => listing(&classes, table.state_count()),
        None => count.to_string(),
    })?;
    Ok(Status::Yes)
}

fn transition_monoid(path: &Path, budget: &Budget) -> Result<MovesTable, Stopped> {
    let symbols: Vec<_> = path.symbols().into_iter().collect();
    let table =
        MovesTable::of_dfa(&Dfa::of_query(&Nfa::compile(path, budget)?, &symbols, budget)?, budget);
    table.classes.stopped().map_or(Ok(table), Err)
}

fn listing(classes: &[json::Class], states: usize) -> String {
    let width = classes.iter().map(|class| class.word.width() + 2).fold("class".len(), usize::max);
    let row = |class: &json::Class| {
        let padding = " ".repeat(width - class.word.width() - 2);
        let moves =
            class.moves.iter().enumerate().map(|(from, to)| format!("{from}→{to}")).join(" ");
        format!(
            "[{}]{padding}  {:8}  {moves}",
            class.word,
            if class.accepted { "yes" } else { "no" }
        )
    };
    let title = format!(
        "{} over the minimal DFA's {}\n",
        counted(classes.len(), "class"),
        counted(states, "state")
    );
    [title, format!("{:width$}  accepted  moves", "class")]
        .into_iter()
        .chain(classes.iter().map(row))
        .join("\n")
}
