//! Views. One that rules cannot say is kept with the reason, for any query that uses it.

use std::rc::Rc;

use super::Reader;
use super::catalogue::{Body, Meaning, Relation, RelationId, View, WrittenView};
use super::cursor::Cursor;
use super::name::Name;
use super::query::Usage;
use crate::interchange::import::Read;
use crate::support::deeper;
use crate::syntax::{Diagnostic, Span, variable_name};

/// What may follow the query of a view or a table, and changes none of its rows.
const ENDINGS: [&str; 7] = [
    "WITH CHECK OPTION",
    "WITH CASCADED CHECK",
    "WITH LOCAL CHECK",
    "WITH READ ONLY",
    "WITH NO DATA",
    "WITH NO SCHEMA",
    "WITH DATA",
];

/// The query of `AS query WITH …`.
pub(super) fn bare_query(mut clause: Cursor<'_>) -> Cursor<'_> {
    clause.eat("AS");
    let mut places = clause.places().skip(1);
    let ending = places.find(|place| ENDINGS.iter().any(|ending| place.starts_with(ending)));
    ending.map_or(clause, |ending| clause.until(ending))
}

impl Reader<'_> {
    /// `rest` is what follows the view's name.
    pub(super) fn create_view(&mut self, name: Name, mut rest: Cursor<'_>) -> Read<()> {
        let columns = rest.is_mark(b'(').then(|| rest.words_in_brackets()).transpose()?;
        let query = rest.places().find(|place| place.is("AS"));
        let query = bare_query(query.ok_or_else(|| rest.expected("AS and a query"))?);
        let body = match self.parse_query(query) {
            Ok(query) => {
                let (columns, home) = (columns.unwrap_or_default(), self.catalogue.home.clone());
                untried(Rc::new(WrittenView { columns, query, span: self.statement, home }))
            }
            Err(reason) => Body::Unreadable { noun: "view", reason },
        };
        let id = self.catalogue.add(name, body);
        self.settle_view(id);
        Ok(())
    }

    /// Has the view read again when it is next needed. Mappings so far keep what it meant.
    pub(super) fn reopen_view(&mut self, id: RelationId) {
        let Relation { name, namespace, body: Body::View(view), .. } = &self.catalogue[id] else {
            return;
        };
        let (name, namespace, body) =
            (name.clone(), namespace.clone(), untried(Rc::clone(&view.written)));
        self.catalogue.remove(id);
        self.catalogue.add_relation(Relation { name, namespace, body, is_dropped: false });
    }

    /// Translates a view that has no meaning yet, unless nothing has changed since it last failed.
    /// That also ends a circle of views.
    pub(super) fn settle_view(&mut self, id: RelationId) {
        let now = Some(self.catalogue.revision);
        let written = match &mut self.catalogue[id].body {
            Body::View(view) if view.meaning.is_err() && view.tried != now => {
                view.tried = now;
                Rc::clone(&view.written)
            }
            _ => return,
        };
        let home = std::mem::replace(&mut self.catalogue.home, written.home.clone());
        let statement = std::mem::replace(&mut self.statement, written.span);
        let meaning = deeper(|| self.view_meaning(&written));
        (self.catalogue.home, self.statement) = (home, statement);
        self.catalogue[id].body = Body::View(View { written, meaning, tried: now });
    }

    fn view_meaning(&mut self, written: &WrittenView) -> Read<Meaning> {
        let mut meaning = self.meaning(&written.query, Usage::Target)?;
        if !written.columns.is_empty() {
            self.agree(&*written.query, written.columns.len(), meaning.columns.len())?;
            meaning.columns.clone_from(&written.columns);
        }
        // The names of its columns are the best names for its head's variables.
        for rule in &mut meaning.rules.rules {
            for (term, column) in rule.head.iter().zip(&meaning.columns).rev() {
                let name = variable_name(column);
                if let Some(variable) = term.variable().filter(|_| name != crate::syntax::BLANK) {
                    rule.names[variable.index()] = name;
                }
            }
            *rule = rule.with_distinct_names();
        }
        Ok(meaning)
    }

    pub(super) fn rename_view_column(
        &mut self,
        id: RelationId,
        old: &str,
        new: &str,
        span: Span,
    ) -> Read<()> {
        let case = self.catalogue.case;
        if let Body::View(View { meaning: Ok(meaning), .. }) = &mut self.catalogue[id].body
            && let Some(column) =
                meaning.columns.iter_mut().find(|column| case.is_same(column, old))
        {
            new.clone_into(column);
            return Ok(());
        }
        Err(Diagnostic::error(
            span,
            format!("the view has no column `{old}`"),
            "name one of its columns",
        ))
    }

    /// The table or the view of this name, if a query can use it.
    pub(super) fn usable(&mut self, name: &Name) -> Read<RelationId> {
        let id = self.catalogue.require(name)?;
        self.settle_view(id);
        let Some((noun, reason)) = self.catalogue[id].fault() else { return Ok(id) };
        // In a chain of views only the first cause is told.
        let (cause, place) = match reason.other {
            Some((place, _)) => {
                (reason.message.split_once(", since ").map_or("", |(_, cause)| cause), place)
            }
            None => (&reason.message[..], reason.span),
        };
        let message = format!("the {noun} `{name}` cannot be used, since {cause}");
        Err(Diagnostic::error(name.span, message, &reason.help).beside(place, "the cause"))
    }
}

fn untried(written: Rc<WrittenView>) -> Body {
    let circle =
        Diagnostic::error(written.span, "it is defined by itself", "define it over tables");
    Body::View(View { written, meaning: Err(circle), tried: None })
}
