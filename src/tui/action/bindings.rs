//! The one table of actions. It feeds the keys, the hints, the help, the palette and
//! `docs/keys.md`.

use super::{Action, Motion, Scope, TabAction, Way};
use crate::files::{Pane, Prose, Tab};
use crate::interchange::export::Format;
use crate::syntax::Keyword;

pub(in crate::tui) struct Binding {
    pub action: Action,
    /// Separated by spaces; empty for an action that only the palette reaches.
    pub keys: &'static str,
    /// A word for the hint line, or nothing.
    pub hint: &'static str,
    pub title: &'static str,
}

const fn bind(
    action: Action,
    keys: &'static str,
    hint: &'static str,
    title: &'static str,
) -> Binding {
    Binding { action, keys, hint, title }
}

const fn tab(
    action: TabAction,
    keys: &'static str,
    hint: &'static str,
    title: &'static str,
) -> Binding {
    bind(Action::InTab(action), keys, hint, title)
}

#[rustfmt::skip]
pub(in crate::tui) const BINDINGS: &[(Scope, &[Binding])] = {
    use {Action::*, TabAction::*, Way::*};
    &[
        (Scope::Everywhere, &[
            bind(NextPane, "tab", "", "Go to the next pane"),
            bind(PreviousPane, "shift-tab", "", "Go to the previous pane"),
            bind(Escape, "esc", "", "Close what is open, or go to the mapping list"),
            bind(Palette, "ctrl-p", "", "Search every command"),
            bind(Help, "f1", "", "Show the help"),
            bind(Undo, "ctrl-z", "", "Undo"),
            bind(Redo, "ctrl-y", "", "Redo"),
            bind(AddMapping, "ctrl-n", "", "Add a mapping"),
            bind(ToggleExact, "ctrl-e", "", "Switch the mode between sound and exact"),
            bind(ToggleProper, "ctrl-r", "", "Switch proper on or off"),
            bind(ToggleTyped, "ctrl-t", "", "Switch typed on or off"),
            bind(Declare(Keyword::Source), "", "", "Declare source symbols"),
            bind(Declare(Keyword::Target), "", "", "Declare target symbols"),
            bind(Declare(Keyword::Prefix), "", "", "Declare a prefix"),
            bind(Declare(Keyword::Table), "", "", "Declare a table"),
            bind(Declare(Keyword::Key), "", "", "Declare a key"),
            bind(Declare(Keyword::Foreign), "", "", "Declare a foreign key"),
            bind(Declare(Keyword::View), "", "", "Pin a view of your own"),
            bind(Zoom, "ctrl-f", "", "Zoom the pane to the full screen, or back"),
            bind(Samples, "ctrl-l", "", "Open a lesson or sample"),
            bind(Open, "ctrl-o", "", "Open a file"),
            bind(NewFile, "", "", "Start a new file"),
            bind(Save, "ctrl-s", "", "Save"),
            bind(SaveAs, "", "", "Save as"),
            bind(Open, "", "", "Import a file of SQL, SPARQL or tgds"),
            bind(Export(Format::Sql(None)), "", "", "Export the views as SQL"),
            bind(Export(Format::Sparql), "", "", "Export the views as SPARQL"),
            bind(Export(Format::Dot), "", "", "Export the automata as DOT"),
            bind(Export(Format::Tikz), "", "", "Export the automata as TikZ"),
            bind(Export(Format::Markdown), "", "", "Export a Markdown handout"),
            bind(EditProse(Prose::Notes), "", "", "Edit the notes"),
            bind(EditProse(Prose::Title), "", "", "Edit the title"),
            bind(EditProse(Prose::Answer), "", "", "Edit the answer, which makes this an exercise"),
            bind(RestoreDiscarded, "", "", "Restore the unsaved work that was discarded at the start"),
            bind(ChooseTheme, "", "", "Choose a theme"),
            bind(ToggleMouse, "", "", "Switch the mouse off to select text, or on again"),
            bind(SolveLonger, "", "", "Solve again, for up to ten minutes"),
            bind(Interrupt, "ctrl-c", "", "Stop a running solve, or else quit"),
            bind(Suspend, "", "", "Suspend to the shell"),
            bind(Quit, "ctrl-q", "", "Quit"),
        ]),
        (Scope::OutsideEditors, &[
            bind(Show(Tab::Views), "1", "", "Show the Views tab"),
            bind(Show(Tab::Automata), "2", "", "Show the Automata tab, or for rules the Tableaux"),
            bind(Show(Tab::Classes), "3", "", "Show the Classes tab, or for rules the Cover"),
            bind(Show(Tab::Steps), "4", "", "Show the Steps tab"),
            bind(Show(Tab::Why), "5", "", "Show the Why tab"),
            bind(Show(Tab::Rewrite), "6", "", "Show the Rewrite tab"),
            bind(Move(Motion::Up), "up k", "", "Move up"),
            bind(Move(Motion::Down), "down j", "", "Move down"),
            bind(Move(Motion::PageUp), "pgup", "", "Move up a page"),
            bind(Move(Motion::PageDown), "pgdn", "", "Move down a page"),
            bind(Move(Motion::First), "home", "", "Move to the first"),
            bind(Move(Motion::Last), "end", "", "Move to the last"),
            bind(Solution(Back), "[", "", "Show the previous solution"),
            bind(Solution(On), "]", "", "Show the next solution"),
            bind(SwitchMethod, "m", "", "Switch between the class method and the tree method"),
            bind(SwitchLanguage, "u", "", "Switch views between rpq and 2rpq, or among cq, ucq and cases"),
            bind(ToggleCases, "C", "", "Let a view have a rule for each constant (views cases), or stop"),
            bind(SwitchStyle, "M", "", "Switch between plain and maximal rule views"),
            bind(SwitchNotation, "s", "", "Show queries and views as SQL, or as rules again"),
            bind(ShowSchema, "T", "", "Go to the tables, or back to the mappings"),
            bind(ReadNotes, "i", "", "Read the notes on the full screen, or go back"),
            bind(Reveal, "v", "", "Reveal an exercise's answer, or hide it"),
            bind(NextSample, "n", "", "Open the next lesson"),
            bind(Zoom, "z", "", "Zoom the pane to the full screen, or back"),
            bind(Palette, ":", "", "Search every command"),
            bind(Help, "?", "", "Show the help"),
            bind(Quit, "q", "", "Quit"),
        ]),
        (Scope::In(Pane::Mappings), &[
            bind(Edit, "enter right l", "edit", "Edit the selected statement"),
            bind(AddMapping, "a", "add", "Add a mapping"),
            bind(Rename, "r", "name", "Name the mapping"),
            bind(Switch, "space", "on/off", "Switch the mapping off or on"),
            bind(Duplicate, "c", "copy", "Duplicate the selected statement"),
            bind(Delete, "x delete", "delete", "Delete the selected statement"),
        ]),
        (Scope::In(Pane::Schema), &[
            bind(SchemaLine(Back), "left h", "line", "Select the table's previous line"),
            bind(SchemaLine(On), "right l", "line", "Select the table's next line: a key or a foreign key"),
            bind(Edit, "enter e", "edit", "Edit the selected statement"),
            bind(Declare(Keyword::Key), "K", "key", "Declare a key"),
            bind(Declare(Keyword::Foreign), "F", "foreign", "Declare a foreign key"),
            bind(Declare(Keyword::Table), "a", "table", "Declare a table"),
            bind(Delete, "x delete", "delete", "Delete the selected statement"),
        ]),
        (Scope::In(Pane::Views), &[
            bind(Solution(Back), "left h", "solution", "Show the previous solution"),
            bind(Solution(On), "right l", "solution", "Show the next solution"),
        ]),
        (Scope::In(Pane::Notes), &[
            bind(EditProse(Prose::Notes), "e", "edit", "Edit the notes"),
        ]),
        (Scope::InTab(Tab::Views), &[
            bind(Solution(Back), "left h", "solution", "Show the previous solution"),
            bind(Solution(On), "right l", "solution", "Show the next solution"),
            tab(Pin, "p", "pin", "Pin the selected view, or unpin it"),
            tab(Choose, "enter e", "edit", "Edit the selected view, or go to the selected mapping or solution"),
        ]),
        (Scope::InTab(Tab::Automata), &[
            tab(Turn(Back), "left h", "automaton", "Show the previous automaton"),
            tab(Turn(On), "right l", "automaton", "Show the next automaton"),
            tab(Word, "w", "word", "Type a word and watch it run"),
            tab(Letter(Back), ",", "letter", "Take back a letter of the word"),
            tab(Letter(On), ".", "letter", "Read the next letter of the word"),
            tab(Table, "t", "table", "Switch between the diagram and the table"),
            tab(Pan(-12, 0), "H", "pan", "Pan the diagram left"),
            tab(Pan(0, 4), "J", "pan", "Pan the diagram down"),
            tab(Pan(0, -4), "K", "pan", "Pan the diagram up"),
            tab(Pan(12, 0), "L", "pan", "Pan the diagram right"),
        ]),
        (Scope::InTab(Tab::Classes), &[
            tab(Turn(Back), "left h", "column", "Select the previous column"),
            tab(Turn(On), "right l", "column", "Select the next column"),
            tab(Toggle, "space", "toggle", "Try the view with the selected class put in or taken out"),
            tab(Word, "w", "word", "Find the class of a word"),
            tab(Basis, "b", "NFA/DFA", "Switch between the classes of the minimal DFA and of the NFA"),
            tab(Table, "t", "products", "Show the multiplication table, or the classes again"),
            tab(Pin, "p", "pin", "Pin the views that are being tried"),
            tab(Reset, "r", "reset", "Drop the views that are being tried"),
        ]),
        (Scope::InTab(Tab::Tableaux), &[
            tab(Turn(Back), "left h", "query", "Show the previous query"),
            tab(Turn(On), "right l", "query", "Show the next query"),
        ]),
        (Scope::InTab(Tab::Cover), &[
            tab(Turn(Back), "left h", "rule", "Show the previous rule of the unfolded source"),
            tab(Turn(On), "right l", "rule", "Show the next rule of the unfolded source"),
        ]),
        (Scope::InTab(Tab::Steps), &[
            tab(Turn(Back), "left h", "step", "Go back a step"),
            tab(Turn(On), "right l", "step", "Go on a step"),
            tab(Phase(Back), "up k", "phase", "Go back a phase"),
            tab(Phase(On), "down j", "phase", "Go on a phase"),
            tab(Toggle, "space", "play", "Play the steps, or pause"),
            bind(SwitchMethod, "m", "method", "Switch between the class method and the tree method"),
        ]),
        (Scope::InTab(Tab::Why), &[
            tab(Choose, "enter", "apply", "Apply the selected repair, go to the selected mapping, or fold a reason's detail"),
            tab(Repairs, "r", "repairs", "Go to the first repair"),
            tab(Turn(Back), "left h", "detail", "Fold the selected reason's detail away"),
            tab(Turn(On), "right l", "detail", "Unfold the selected reason's detail"),
            tab(Word, "w", "word", "Ask why a word is not in a view"),
        ]),
        (Scope::InTab(Tab::Rewrite), &[
            tab(Choose, "enter e", "query", "Type a query over the target, and rewrite it over the views"),
            tab(Turn(Back), "left h", "step", "Go back a step of the rewriting"),
            tab(Turn(On), "right l", "step", "Go on a step of the rewriting"),
            tab(Phase(Back), "up k", "phase", "Go back a phase of the rewriting"),
            tab(Phase(On), "down j", "phase", "Go on a phase of the rewriting"),
        ]),
    ]
};

/// Keys that the editors handle themselves.
pub(in crate::tui) const EDITOR_KEYS: [(&str, &str); 7] = [
    ("right", "At the end of the text, take the first completion"),
    (
        "up down",
        "Choose among the completions; else move by line, and then to the neighbouring statement",
    ),
    (
        "enter",
        "Take the chosen completion; else break a line that is left open; else turn SQL into \
         rules, and go on to the next editor",
    ),
    ("shift-arrows", "Select text"),
    ("ctrl-left ctrl-right", "Move by word"),
    ("ctrl-w", "Delete the word before the cursor"),
    ("ctrl-u ctrl-k", "Delete to the start or the end of the line"),
];
