//! The mapping list: the mappings by group, and then the directives that are not about tables.

use rustc_hash::FxHashMap;

use crate::engine::{EntryId, Problem, members};
use crate::syntax::{Statement, StatementId};

#[derive(Clone, Copy, Debug)]
pub(in crate::tui) struct Row {
    pub statement: StatementId,
    /// `None` for a directive.
    pub entry: Option<EntryId>,
    pub bracket: Bracket,
}

/// Where a mapping stands in its group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::tui) enum Bracket {
    Alone,
    First,
    Middle,
    Last,
}

pub(super) fn rows(problem: &Problem) -> Vec<Row> {
    let groups: FxHashMap<_, _> = members(problem).map(|members| (members[0], members)).collect();
    let mut rows = Vec::new();
    for (id, entry) in (0..).map(EntryId::new).zip(&problem.entries) {
        let alone = [id];
        let members = if entry.queries().is_some() {
            groups.get(&id).map_or(&[][..], Vec::as_slice)
        } else {
            &alone
        };
        rows.extend(members.iter().enumerate().map(|(index, &member)| {
            let bracket = match (index == 0, index + 1 == members.len()) {
                (true, true) => Bracket::Alone,
                (true, false) => Bracket::First,
                (false, false) => Bracket::Middle,
                (false, true) => Bracket::Last,
            };
            Row { statement: problem.entry(member).statement, entry: Some(member), bracket }
        }));
    }
    let is_listed =
        |statement: &&Statement| !statement.is_mapping() && !statement.declares_schema();
    let directives = problem.document.statements().filter(is_listed);
    rows.extend(directives.map(|statement| Row {
        statement: statement.id,
        entry: None,
        bracket: Bracket::Alone,
    }));
    rows
}
