//! The command line, whose comments are its `--help`.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum, ValueHint};
use clap_complete::Shell;

use crate::engine::Options;
use crate::interchange::export::Format;
use crate::interchange::{Dialect, ImportLanguage, ImportOptions};
use crate::support::Budget;
use crate::syntax::{Mode, ViewLanguage};
use crate::synthesis::{Method, Style};

const EXAMPLES: &str = "\
Examples:
  viewsmith                                     open the workbench on a sample
  viewsmith flights.map                         open it on a file, new or not
  viewsmith solve -e 'a b ~> r s+' --all        every maximal solution
  viewsmith explain flights.map                 why there are no views, and what to change
  viewsmith contains 'a b?' 'a b*'              is the first query contained in the second?
  viewsmith rewrite flights.map 'departs arrives'   the same query over the views
  viewsmith import load.sql --schema tables.sql     SQL as mappings
  viewsmith export flights.map --to sql             the views as SQL

Exit status: 0 yes, 1 no, 2 bad usage or input, 3 unknown.";

/// Finds views for schema mappings, or shows why none exist
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// A .map file, a .ron session, or a .sql, .rq or .tgd file to open in the workbench
    pub file: Option<PathBuf>,
    /// The workbench's theme: terminal, dark, light, high-contrast, no-colour, or one of your own
    #[arg(long, value_name = "NAME", value_hint = ValueHint::Other)]
    pub theme: Option<String>,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Find views for a mapping file
    #[command(after_help = "Examples:\n  viewsmith solve flights.map --exact\n  viewsmith solve \
                            -e 'a b ~> r s+' --all")]
    Solve(Solve),
    /// Solve, and show why there are no views and how to repair that
    #[command(after_help = "Example:\n  viewsmith explain -e 'a ~> r' -e 'a a ~> r s r s'")]
    Explain(Explain),
    /// Grade the pinned views of a mapping file
    #[command(
        after_help = "Example:\n  viewsmith check -e 'a b ~> r+ s' -e 'view a = r' -e 'view b = s'"
    )]
    Check(Check),
    /// Decide whether one query is contained in another
    #[command(after_help = "Examples:\n  viewsmith contains 'a b?' 'a b*'\n  viewsmith contains \
                            'q(x) :- r(x, x)' 'q(x) :- r(x, y)'")]
    Contains(Contains),
    /// List the congruence classes of a path's minimal DFA
    #[command(after_help = "Example:\n  viewsmith classes '(a a)*'")]
    Classes(Classes),
    /// Rewrite a query over the target into one over a file's views
    #[command(after_help = "Example:\n  viewsmith rewrite flights.map 'departs arrives'")]
    Rewrite(Rewrite),
    /// Print SQL, SPARQL or tgds in viewsmith's syntax
    #[command(after_help = "Example:\n  viewsmith import load.sql --schema tables.sql")]
    Import(Import),
    /// Print a file's views, automata or handout in another language
    #[command(after_help = "Example:\n  viewsmith export flights.map --to sql")]
    Export(Export),
    /// Print the script that completes viewsmith's arguments in a shell
    #[command(after_help = "Example:\n  viewsmith completions fish > \
                            ~/.config/fish/completions/viewsmith.fish")]
    Completions {
        /// The shell to write it for
        shell: Shell,
    },
    /// Print the manual page
    #[command(after_help = "Example:\n  viewsmith man > ~/.local/share/man/man1/viewsmith.1")]
    Man,
}

#[derive(Args)]
#[command(group = ArgGroup::new("text").required(true).multiple(true).args(["file", "statements"]))]
pub(super) struct Input {
    /// A .map file or a .ron session; "-" is standard input
    pub file: Option<PathBuf>,
    /// A statement, read after the file's; may be repeated
    #[arg(short = 'e', value_name = "STATEMENT")]
    pub statements: Vec<String>,
    #[command(flatten)]
    overrides: Overrides,
}

#[derive(Args, Clone)]
struct Overrides {
    /// Ask for exact views, whatever the file says
    #[arg(long)]
    exact: bool,
    /// Forbid views that hold the empty word, or equate columns
    #[arg(long)]
    proper: bool,
    /// Forbid views that link unrelated columns
    #[arg(long)]
    typed: bool,
    /// The language of the views
    #[arg(long, value_name = "LANGUAGE", ignore_case = true, value_parser = view_language())]
    views: Option<ViewLanguage>,
}

#[derive(Args, Clone, Copy)]
struct StyleFlags {
    /// Give the views that a person would write; the default if the input declares tables
    #[arg(long, conflicts_with = "maximal")]
    plain: bool,
    /// Give views that cannot grow; the default otherwise
    #[arg(long)]
    maximal: bool,
}

#[derive(Args)]
pub(super) struct Limit {
    /// Answer "unknown" after this long
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,
}

#[derive(Args)]
pub(super) struct Common {
    #[command(flatten)]
    limit: Limit,
    /// Print one line of JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub(super) struct Solve {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    style: StyleFlags,
    /// List every maximal solution, not one for each group
    #[arg(long, conflicts_with = "plain")]
    all: bool,
    /// How to search for path views
    #[arg(long, value_enum, default_value_t = MethodName::Auto)]
    method: MethodName,
    /// Solve again on each save, reusing what the edit left alone
    #[arg(long, requires = "file")]
    pub watch: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub(super) struct Explain {
    #[command(flatten)]
    pub solve: Solve,
    /// Print every case of each argument, however many there are
    #[arg(long)]
    pub full: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum MethodName {
    /// Whichever suits the problem
    Auto,
    /// Backtracking over congruence classes
    Classes,
    /// Conway's factors, for targets with very many classes; finds one sound solution
    Factors,
    /// Büchi tree automata; finds one sound solution
    Tree,
}

#[derive(Args)]
pub(super) struct Check {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub(super) struct Contains {
    /// The query that may be contained; @FILE reads it from a file, which may hold SQL or SPARQL
    #[arg(value_name = "Q1")]
    pub left: String,
    /// The query that may contain it
    #[arg(value_name = "Q2")]
    pub right: String,
    /// Compare only on databases that obey the keys of this .map file or SQL dump
    #[arg(long, value_name = "FILE")]
    pub schema: Option<PathBuf>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub(super) struct Classes {
    /// A path, such as '(a a)*', or @FILE
    #[arg(value_name = "PATH_QUERY")]
    pub query: String,
    /// Print only how many there are
    #[arg(long)]
    pub count: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub(super) struct Rewrite {
    /// A .map file or a .ron session; "-" is standard input
    file: PathBuf,
    /// A path, or rules, over the target; @FILE reads it from a file, which may hold SQL or SPARQL
    pub query: String,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    style: StyleFlags,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub(super) struct Import {
    /// The text to import; "-" is standard input
    pub file: PathBuf,
    /// Its language, if its name or its first words do not tell
    #[arg(long, value_enum, value_name = "LANGUAGE")]
    from: Option<LanguageName>,
    /// The tables: a dump or other SQL, a .map file, or for tgds a ChaseBench schema
    #[arg(long, value_name = "FILE")]
    pub schema: Option<PathBuf>,
    /// The database that the SQL is written for, if the text does not tell
    #[arg(long, ignore_case = true, value_parser = dialect())]
    dialect: Option<Dialect>,
    /// Map each table that INSERT ... SELECT fills to its query, for views of the new over the old
    #[arg(long)]
    reverse: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum LanguageName {
    Sql,
    Sparql,
    Tgd,
}

#[derive(Args)]
pub(super) struct Export {
    #[command(flatten)]
    pub input: Input,
    /// What to write
    #[arg(long, value_enum, value_name = "FORMAT")]
    to: FormatName,
    /// The database that the SQL is for: sqlite, duckdb, postgres, mysql, mssql or oracle
    /// [default: any of the first three]
    #[arg(long, ignore_case = true, value_parser = dialect())]
    pub dialect: Option<Dialect>,
    #[command(flatten)]
    style: StyleFlags,
    #[command(flatten)]
    pub limit: Limit,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatName {
    /// The views, as CREATE VIEW statements
    Sql,
    /// The views, as SELECT queries
    Sparql,
    /// The automata, for Graphviz
    Dot,
    /// The automata, as a LaTeX document
    Tikz,
    /// A handout with the views, reasons and steps
    Markdown,
}

impl StyleFlags {
    fn applied(self, options: Options) -> Options {
        let style = self.plain.then_some(Style::Plain).or(self.maximal.then_some(Style::Maximal));
        Options { style, ..options }
    }
}

impl Rewrite {
    pub(super) fn options(&self) -> Options {
        self.style.applied(self.input().options())
    }

    pub(super) fn input(&self) -> Input {
        Input {
            file: Some(self.file.clone()),
            statements: Vec::new(),
            overrides: self.overrides.clone(),
        }
    }
}

impl Import {
    pub(super) fn options(&self) -> ImportOptions {
        ImportOptions { dialect: self.dialect, reverse: self.reverse }
    }

    pub(super) fn language(&self) -> Option<ImportLanguage> {
        self.from.map(|name| match name {
            LanguageName::Sql => ImportLanguage::Sql,
            LanguageName::Sparql => ImportLanguage::Sparql,
            LanguageName::Tgd => ImportLanguage::Tgd,
        })
    }
}

impl Export {
    pub(super) fn options(&self) -> Options {
        self.style.applied(self.input.options())
    }

    pub(super) fn format(&self) -> Format {
        match self.to {
            FormatName::Sql => Format::Sql(self.dialect),
            FormatName::Sparql => Format::Sparql,
            FormatName::Dot => Format::Dot,
            FormatName::Tikz => Format::Tikz,
            FormatName::Markdown => Format::Markdown,
        }
    }
}

impl Input {
    pub(super) fn options(&self) -> Options {
        let Overrides { exact, proper, typed, views } = self.overrides;
        Options { mode: exact.then_some(Mode::Exact), proper, typed, views, ..Options::default() }
    }
}

impl Solve {
    pub(super) fn options(&self) -> Options {
        let method = match self.method {
            MethodName::Auto => Method::Auto,
            MethodName::Classes => Method::Classes,
            MethodName::Factors => Method::Factors,
            MethodName::Tree => Method::Tree,
        };
        Options { all: self.all, method, ..self.style.applied(self.input.options()) }
    }
}

impl Common {
    pub(super) fn budget(&self) -> Budget {
        self.limit.budget()
    }
}

impl Limit {
    pub(super) fn budget(&self) -> Budget {
        Budget::for_program(self.timeout)
    }
}

fn view_language() -> impl TypedValueParser<Value = ViewLanguage> {
    PossibleValuesParser::new(["rpq", "2rpq", "cq", "ucq", "cases"])
        .try_map(|name| ViewLanguage::named(&name))
}

fn dialect() -> impl TypedValueParser<Value = Dialect> {
    let value =
        |dialect: Dialect| PossibleValue::new(dialect.name()).aliases(&dialect.names()[1..]);
    PossibleValuesParser::new(Dialect::ALL.map(value)).try_map(|name| name.parse::<Dialect>())
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "give a number of seconds, such as 10 or 0.5".to_owned())
}
