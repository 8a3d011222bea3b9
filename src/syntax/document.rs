//! A mapping file as a list of statements. It gives back what was read, plus the edits.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;

use super::split::split;
use super::typography::{line_end, with_plain_line_ends};
use super::{Head, Keyword, Mode, Part, Statement, StatementId, StatementKind, ViewLanguage};

/// Clones share their statements, so a snapshot for undo or for another thread is cheap.
#[derive(Clone, Debug)]
pub(crate) struct Document {
    statements: Vec<Arc<Statement>>,
    /// The comments after the last statement.
    tail: String,
    line_end: &'static str,
    next_id: StatementId,
}

impl Document {
    pub(crate) fn parse(text: &str) -> Self {
        let (statements, tail) = split(text);
        Self {
            next_id: StatementId::new(statements.len()),
            statements: statements.into_iter().map(Arc::new).collect(),
            tail: tail.to_owned(),
            line_end: line_end(text),
        }
    }

    pub(crate) fn statements(&self) -> impl DoubleEndedIterator<Item = &Statement> {
        self.statements.iter().map(|statement| &**statement)
    }

    pub(crate) fn position(&self, id: StatementId) -> Option<usize> {
        // Ids start out as positions, and an edit moves a statement only a little.
        let (count, likely) = (self.statements.len(), id.index().min(self.statements.len()));
        (likely..count).interleave((0..likely).rev()).find(|&own| self.statements[own].id == id)
    }

    pub(crate) fn get(&self, id: StatementId) -> Option<&Statement> {
        self.position(id).map(|position| &*self.statements[position])
    }

    /// Where each statement's text starts in the document's.
    pub(crate) fn offsets(&self) -> impl Iterator<Item = (&Statement, usize)> {
        self.statements().scan(0, |offset, statement| {
            let start = *offset;
            *offset += statement.text.len();
            Some((statement, start))
        })
    }

    /// The line on which each statement's own text starts, counted from 1.
    pub(crate) fn first_lines(&self) -> impl Iterator<Item = (StatementId, usize)> {
        let ends = |text: &str| with_plain_line_ends(text).matches('\n').count();
        self.statements().scan(1, move |line, statement| {
            let own = *line + ends(statement.part(Part::Before));
            *line += ends(&statement.text);
            Some((statement.id, own))
        })
    }

    /// Replaces one part of a statement. `text` may use `\n` whatever the file's line ends are.
    pub(crate) fn set(&mut self, id: StatementId, part: Part, text: &str) {
        let Some(position) = self.position(id) else { return };
        let statement = Arc::make_mut(&mut self.statements[position]);
        if part == Part::Target && statement.part(Part::Arrow).is_empty() {
            statement.set(Part::Arrow, " ~> ");
        } else if part == Part::Target
            && statement.part(Part::Target).is_empty()
            && statement.part(Part::Arrow).ends_with('>')
        {
            statement.set(Part::Arrow, &format!("{} ", statement.part(Part::Arrow)));
        }
        statement.set(part, &text.replace('\n', self.line_end));
    }

    /// Inserts the statements of `text` at `position`, and returns their ids.
    pub(crate) fn insert(&mut self, position: usize, text: &str) -> Vec<StatementId> {
        let text = format!("{}\n", text.trim_end_matches('\n')).replace('\n', self.line_end);
        let (mut statements, tail) = split(&text);
        if let Some(last) = statements.last_mut() {
            last.set(Part::After, &format!("{}{tail}", last.part(Part::After)));
        }
        let positions = position..;
        positions
            .zip(statements)
            .map(|(position, statement)| self.adopt(position, statement))
            .collect()
    }

    /// Inserts a statement whose text is still to be typed, starting as `text`.
    pub(crate) fn insert_new(
        &mut self,
        position: usize,
        kind: StatementKind,
        text: &str,
    ) -> StatementId {
        let mut statement = Statement { id: self.next_id, kind, text: String::new(), ends: [0; 6] };
        statement.set(Part::Source, text);
        if statement.is_mapping() {
            statement.set(Part::Arrow, " ~> ");
        }
        statement.set(Part::After, self.line_end);
        self.adopt(position, statement)
    }

    fn adopt(&mut self, position: usize, mut statement: Statement) -> StatementId {
        let id = self.next_id;
        self.next_id = StatementId::new(id.index() + 1);
        statement.id = id;
        let line_end = self.line_end;
        let ended = |text: &str| {
            format!("{text}{}", if text.ends_with(['\r', '\n']) { "" } else { line_end })
        };
        if let Some(previous) = position.checked_sub(1) {
            let previous = Arc::make_mut(&mut self.statements[previous]);
            previous.set(Part::After, &ended(previous.part(Part::After)));
        } else {
            // The comments at the top of a file stay at the top.
            let top = match self.statements.first_mut().map(Arc::make_mut) {
                Some(first) => take_before(first),
                None if self.tail.is_empty() => String::new(),
                None => ended(&std::mem::take(&mut self.tail)),
            };
            statement.set(Part::Before, &(top + statement.part(Part::Before)));
        }
        self.statements.insert(position, Arc::new(statement));
        id
    }

    /// Removes a statement's own lines. The comments above it stay.
    pub(crate) fn remove(&mut self, id: StatementId) {
        let Some(position) = self.position(id) else { return };
        let removed = self.statements.remove(position);
        let above = removed.part(Part::Before).trim_end_matches([' ', '\t']);
        match self.statements.get_mut(position).map(Arc::make_mut) {
            Some(next) => next.set(Part::Before, &format!("{above}{}", next.part(Part::Before))),
            None => self.tail.insert_str(0, above),
        }
    }

    /// The text that reads back as these statements. It lacks those that nothing was typed into,
    /// and has a blank line behind each half-typed one that would otherwise swallow the next.
    pub(crate) fn as_saved(&self) -> String {
        let mut document = self.clone();
        for statement in self.statements() {
            if statement.is_blank() {
                document.remove(statement.id);
            } else if statement.is_no_mapping_so_far() {
                document.set(statement.id, Part::Arrow, "");
            }
        }
        let mut text = String::new();
        for (index, statement) in document.statements.iter().enumerate() {
            text += &statement.text;
            if document.statements.get(index + 1).is_some_and(|next| statement.swallows(next)) {
                text += self.line_end;
            }
        }
        text + &document.tail
    }

    /// Where a new directive belongs: behind its own kind, else pins last and the rest first.
    pub(crate) fn place_for(&self, keyword: Keyword) -> usize {
        let last_alike = self.statements.iter().rposition(|line| line.keyword() == Some(keyword));
        let first_mapping = self.statements().position(Statement::is_mapping);
        let fallback =
            first_mapping.filter(|_| keyword != Keyword::View).unwrap_or(self.statements.len());
        last_alike.map_or(fallback, |position| position + 1)
    }

    pub(crate) fn set_mode(&mut self, mode: Mode) {
        self.set_option(Keyword::Mode, Some(&format!("mode {mode}")));
    }

    pub(crate) fn set_views(&mut self, views: ViewLanguage) {
        self.set_option(Keyword::Views, Some(&format!("views {views}")));
    }

    pub(crate) fn use_default_views(&mut self) {
        self.set_option(Keyword::Views, None);
    }

    pub(crate) fn set_proper(&mut self, proper: bool) {
        self.set_option(Keyword::Proper, proper.then_some("proper"));
    }

    pub(crate) fn set_typed(&mut self, typed: bool) {
        self.set_option(Keyword::Typed, typed.then_some("typed"));
    }

    /// Leaves `line` as the only directive with this keyword, or leaves none.
    fn set_option(&mut self, keyword: Keyword, line: Option<&str>) {
        let alike = self.statements().filter(|statement| statement.keyword() == Some(keyword));
        let mut ids: Vec<_> = alike.map(|statement| statement.id).collect();
        match line {
            Some(line) if ids.is_empty() => _ = self.insert(self.place_for(keyword), line),
            Some(line) => self.set(ids.remove(0), Part::Source, line),
            None => {}
        }
        ids.into_iter().for_each(|id| self.remove(id));
    }

    /// The mappings with their names, which are `m1`, `m2`, … by position where none is written.
    pub(crate) fn named_mappings(&self) -> impl Iterator<Item = (&Statement, String)> {
        let mappings = self.statements().filter(|statement| statement.is_mapping());
        mappings.enumerate().map(|(index, statement)| {
            (
                statement,
                statement.head().name.map_or_else(|| format!("m{}", index + 1), str::to_owned),
            )
        })
    }

    /// Switches a mapping off or on. Only a named one can be off, so it may get its name written.
    pub(crate) fn switch(&mut self, id: StatementId, is_off: bool) {
        let name =
            self.named_mappings().find(|(statement, _)| statement.id == id).map(|(_, name)| name);
        self.set(id, Part::Head, &Head { is_off, name: name.as_deref() }.text());
    }
}

/// Takes the lines above a statement from it, and leaves its indentation.
fn take_before(statement: &mut Statement) -> String {
    let mut above = statement.part(Part::Before).to_owned();
    let indentation = above.split_off(above.trim_end_matches([' ', '\t']).len());
    statement.set(Part::Before, &indentation);
    above
}

impl fmt::Display for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.statements().try_for_each(|statement| f.write_str(&statement.text))?;
        f.write_str(&self.tail)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check_split(text: &str, expected: &[&str]) {
        let document = Document::parse(text);
        assert_eq!(document.to_string(), text);
        assert_eq!(document.statements().map(Statement::body).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn statements_continue_over_lines() {
        check_split("a ~>\n b |\n # why\n c\nd ~> e", &["a ~>\n b |\n # why\n c", "d ~> e"]);
        check_split(
            "view a(x) :-\n r(x).\nb ~> (c).\nd",
            &["view a(x) :-\n r(x).", "b ~> (c).\nd"],
        );
        check_split("a\n~> b\n| c", &["a\n~> b\n| c"]);
        check_split("a ~> (b\nview c\n)", &["a ~> (b\nview c\n)"]);
        check_split("source a,\r\n b\rview a =\n c", &["source a,\r\n b", "view a =\n c"]);
    }

    #[test]
    fn half_typed_text_spoils_one_statement() {
        check_split("a ~> (b\nc ~> d", &["a ~> (b", "c ~> d"]);
        check_split("(a\nnext: c ~> d", &["(a", "next: c ~> d"]);
        check_split("a ~> (b\n\nc", &["a ~> (b", "c"]);
        check_split("a ~> b |\nPROPER", &["a ~> b |", "PROPER"]);
        check_split("target b,\na ~> b", &["target b,", "a ~> b"]);
    }

    #[test]
    fn the_words_of_a_schema_are_symbols_wherever_they_can_be() {
        for text in ["table a\n~> b", "key t(id)\n| c ~> b", "a ~> b |\nkey c(d)", "a ~>\ntyped"] {
            check_split(text, &[text]);
            assert!(Document::parse(text).statements().all(Statement::is_mapping));
        }
        let lines = ["typed", "table t(\n id: int,\n key text\n)", "key t(id)", "table u(a,"];
        let document = Document::parse(&lines.join("\n"));
        assert!(!document.statements().any(Statement::is_mapping));
        check_split(&format!("{}\na ~> b", lines.join("\n")), &[&lines[..], &["a ~> b"]].concat());
        check_split("q(x) :- a(x),\nkey t(id)", &["q(x) :- a(x),", "key t(id)"]);
    }

    #[test]
    fn a_keyword_before_an_arrow_is_a_symbol() {
        let document = Document::parse("source a ~> b\noff spare: a ~> b");
        assert!(document.statements().all(Statement::is_mapping));
        let head = document.statements().last().unwrap().head();
        assert_eq!(head, Head { is_off: true, name: Some("spare") });
    }

    #[test]
    fn edits_leave_the_rest_byte_for_byte() {
        let mut document = Document::parse("# top\r\n\r\n  one:  a\t~>   b  # why\r\nc ⇝ d");
        let (first, second) = (StatementId::new(0), StatementId::new(1));
        document.set(first, Part::Target, "b |\n e");
        document.switch(second, true);
        document.set_proper(true);
        document.insert(3, "f ~> g");
        let edited = "# top\r\n\r\nproper\r\n  one:  a\t~>   b |\r\n e  # why\r\noff m2: c ⇝ \
                      d\r\nf ~> g\r\n";
        assert_eq!(document.to_string(), edited);
        document.set_proper(false);
        document.remove(first);
        assert_eq!(document.to_string(), "# top\r\n\r\noff m2: c ⇝ d\r\nf ~> g\r\n");
    }

    #[test]
    fn statements_are_found_wherever_edits_have_moved_them() {
        let mut document = Document::parse("a ~> b\nc ~> d\ne ~> f\n");
        document.insert(0, "g ~> h\ni ~> j");
        document.remove(StatementId::new(1));
        let positions = [0, 1, 2, 3, 4, 5].map(|id| document.position(StatementId::new(id)));
        assert_eq!(positions, [Some(2), None, Some(3), Some(0), Some(1), None]);
    }

    #[test]
    fn a_comment_in_a_source_reopens_as_it_was_typed() {
        let document = Document::parse("a # why ~> b\n");
        let statement = document.statements().next().unwrap();
        assert_eq!([Part::Source, Part::Target].map(|part| statement.part(part)), ["a # why", "b"]);
        assert!(statement.layout_error().is_some());
    }

    #[test]
    fn a_half_typed_statement_is_saved_apart_from_the_next() {
        for (source, target, next, expected) in [
            ("a", "(b", "view a = b", "a ~> (b\n\nview a = b"),
            ("a", "(b |", "c ~> d", "a ~> (b |\nc ~> d"),
            ("a", "", "c\n ~> d", "a ~> \n\nc\n ~> d"),
            ("view a =", "", "c\n ~> d", "view a =\n\nc\n ~> d"),
            ("prefix p: <http://x", "", "proper", "prefix p: <http://x\nproper"),
            ("# a note", "", "proper", "# a note\nproper"),
        ] {
            let mut document = Document::parse(&format!("x ~> y\n{next}"));
            document.set(StatementId::new(0), Part::Source, source);
            document.set(StatementId::new(0), Part::Target, target);
            assert_eq!(document.as_saved(), expected);
        }
    }

    #[test]
    fn a_part_that_would_not_read_back_is_an_error() {
        for (part, text) in
            [(Part::Source, "a # why"), (Part::Source, "a\nb"), (Part::Target, "b\nc")]
        {
            let mut document = Document::parse("a ~> b");
            document.set(StatementId::new(0), part, text);
            let error = document.statements().next().unwrap().layout_error();
            assert_eq!(error.map(|(part, _)| part), Some(part));
        }
    }
}
