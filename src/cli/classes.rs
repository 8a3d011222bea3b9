//! `viewsmith classes`.

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::arguments::Classes;
use super::progress::showing;
use super::tables::path_of;
use super::{Status, json, print, reject, tell};
use crate::automata::State;
use crate::engine::{read_path, transition_monoid};
use crate::support::{Budget, Stopped, counted};
use crate::syntax::Path;

pub(super) fn run(arguments: &Classes) -> anyhow::Result<Status> {
    let path = match read_path(&path_of(&arguments.query)?) {
        Ok(path) => path,
        Err(errors) => return reject(&errors, "PATH_QUERY"),
    };
    let budget = arguments.common.budget();
    match showing("listing", || describe(&path, arguments, &budget)) {
        Ok(text) => print(&text?).map(|_| Status::Yes),
        Err(stopped) => {
            tell(&format!("the classes were not all listed, because {stopped}"));
            let unknown = serde_json::to_string(&json::Classes { count: None, classes: None })?;
            print(if arguments.common.json { &unknown } else { "unknown" }).map(|_| Status::Unknown)
        }
    }
}

fn describe(
    path: &Path,
    arguments: &Classes,
    budget: &Budget,
) -> Result<serde_json::Result<String>, Stopped> {
    let table = transition_monoid(path, budget)?;
    // In the monoid, the empty word is one with the other words that move no state.
    let twin = table.classes.twin_of_empty_word();
    let count = table.classes.count() - usize::from(twin.is_some());
    let describe = |class| {
        budget.fit(count * (200 + 32 * table.state_count()))?;
        Ok(json::Class {
            word: table.classes.word(class).to_string(),
            accepted: table.leads_to_acceptance(class, State::START),
            moves: table.moves(class).into_iter().map(|(_, to)| to.index()).collect(),
        })
    };
    let all = table.classes.classes().filter(|class| Some(*class) != twin);
    let classes = (!arguments.count).then(|| all.map(describe).try_collect()).transpose()?;
    Ok(match classes {
        _ if arguments.common.json => {
            serde_json::to_string(&json::Classes { count: Some(count), classes })
        }
        Some(classes) => Ok(listing(&classes, table.state_count())),
        None => Ok(count.to_string()),
    })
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
