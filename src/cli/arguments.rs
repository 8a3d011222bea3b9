//! The command line, whose comments are its `--help`.

use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum};

use crate::engine::Options;
use crate::support::Budget;
use crate::syntax::{Mode, ViewLanguage};
use crate::synthesis::Method;

const EXAMPLES: &str = "\
Examples:
  viewsmith                                     open the workbench on a sample
  viewsmith flights.map                         open it on a file, new or not
  viewsmith solve -e 'a b ~> r s+' --all        every maximal solution
  viewsmith explain flights.map                 why there are no views, and what to change
  viewsmith contains 'a b?' 'a b*'              is the first query contained in the second?

Exit status: 0 yes, 1 no, 2 bad usage or input, 3 unknown.";

/// Finds views for schema mappings, or shows why none exist
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// A .map file or a .ron session to open in the workbench
    pub file: Option<PathBuf>,
    /// The workbench's theme: terminal, dark, light, high-contrast, no-colour, or one of your own
    #[arg(long, value_name = "NAME")]
    pub theme: Option<String>,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Find views for a mapping file
    Solve(Solve),
    /// Solve, and show why there are no views and how to repair that
    Explain(Explain),
    /// Grade the pinned views of a mapping file
    Check(Check),
    /// Decide whether one query is contained in another
    Contains(Contains),
    /// List the congruence classes of a path's minimal DFA
    Classes(Classes),
}

#[derive(Args)]
#[command(group = ArgGroup::new("text").required(true).multiple(true).args(["file", "statements"]))]
pub(super) struct Input {
    /// A .map file or a .ron session; "-" is standard input
    pub file: Option<PathBuf>,
    /// A statement, read after the file's; may be repeated
    #[arg(short = 'e', value_name = "STATEMENT")]
    pub statements: Vec<String>,
    /// Ask for exact views, whatever the file says
    #[arg(long)]
    exact: bool,
    /// Forbid views that hold the empty word, or equate columns
    #[arg(long)]
    proper: bool,
    /// The language of the views: rpq, 2rpq, cq or ucq
    #[arg(long, value_name = "LANGUAGE", value_parser = ViewLanguage::named)]
    views: Option<ViewLanguage>,
}

#[derive(Args)]
pub(super) struct Common {
    /// Answer "unknown" after this long
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,
    /// Print one line of JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub(super) struct Solve {
    #[command(flatten)]
    pub input: Input,
    /// List every maximal solution, not one for each group
    #[arg(long)]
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
    /// The query that may be contained
    #[arg(value_name = "Q1")]
    pub left: String,
    /// The query that may contain it
    #[arg(value_name = "Q2")]
    pub right: String,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub(super) struct Classes {
    /// A path, such as '(a a)*'
    #[arg(value_name = "PATH_QUERY")]
    pub query: String,
    /// Print only how many there are
    #[arg(long)]
    pub count: bool,
    #[command(flatten)]
    pub common: Common,
}

impl Input {
    pub(super) fn options(&self) -> Options {
        Options {
            mode: self.exact.then_some(Mode::Exact),
            proper: self.proper,
            views: self.views,
            ..Options::default()
        }
    }
}

impl Solve {
    pub(super) fn options(&self) -> Options {
        let method = match self.method {
            MethodName::Auto => Method::Auto,
            MethodName::Classes => Method::Classes,
            MethodName::Tree => Method::Tree,
        };
        Options { all: self.all, method, ..self.input.options() }
    }
}

impl Common {
    pub(super) fn budget(&self) -> Budget {
        Budget::new(self.timeout)
    }
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "give a number of seconds, such as 10 or 0.5".to_owned())
}
