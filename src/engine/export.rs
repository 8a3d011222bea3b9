//! A report in another language.

use itertools::Itertools;

use super::{Problem, Report, Solver, Verdict};
use crate::automata::{Dfa, Graph, Nfa};
use crate::interchange::export::pictures::{self, Figure};
use crate::interchange::export::{Format, Refusal, sparql, sql};
use crate::support::{Budget, Stopped};
use crate::syntax::Query;
use crate::synthesis::{Solution, Views};

/// What a handout has besides the report.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cover {
    pub title: String,
    pub notes: String,
    /// That of an exercise, or nothing.
    pub answer: String,
    /// A query to rewrite, or nothing.
    pub query: String,
}

impl Solver {
    /// The views are [`Report::views`].
    pub(crate) fn export(
        &mut self,
        report: &Report,
        preferred: Option<&Solution>,
        format: Format,
        cover: &Cover,
        budget: &Budget,
    ) -> Result<String, Refusal> {
        let (problem, views) = (&report.problem, report.views(preferred));
        match (format, report.verdict()) {
            (Format::Markdown, _) => Ok(self.handout(report, &views, cover, budget)),
            (Format::Dot, _) => Ok(pictures::dot(&figures(report, &views, budget)?)),
            (Format::Tikz, _) => Ok(pictures::tikz(&figures(report, &views, budget)?)),
            (_, Verdict::Unknown) => Err(report.stopped().unwrap_or(Stopped::Cancelled).into()),
            (_, verdict) if verdict == Verdict::None || views.is_empty() => Err(Refusal::NoViews),
            (Format::Sparql, _) => sparql::write(&views, &problem.vocabulary, budget),
            (Format::Sql(dialect), _) => {
                sql::create_views(&views, &database(problem), dialect, budget)
            }
        }
    }
}

fn database(problem: &Problem) -> sql::Database<'_> {
    let arity = |symbol| {
        let edge = (!problem.is_relational()).then_some(2);
        problem.arities.get(symbol).copied().or(edge)
    };
    let targets = problem.alphabet().iter();
    sql::Database {
        schema: &problem.schema,
        targets: targets.filter_map(|symbol| Some((symbol.clone(), arity(symbol)?))).collect(),
        mappings: problem.active().filter_map(|(_, entry)| entry.mapping()).collect(),
    }
}

/// Each mapping's source and target, and then each view.
fn figures(report: &Report, views: &Views, budget: &Budget) -> Result<Vec<Figure>, Refusal> {
    let sides = report.problem.active().flat_map(|(_, entry)| {
        let sides = entry
            .queries()
            .into_iter()
            .flat_map(|(source, target)| [("source", source), ("target", target)]);
        sides.map(|(side, query)| (format!("{side} of {}", entry.name), query))
    });
    let views = views.iter().map(|(symbol, view)| (format!("view of {symbol}"), view));
    let figure = |(title, query): (String, &Query)| {
        let graph = match query.path() {
            Some(path) => {
                Graph::of_dfa(&Dfa::minimal(&Nfa::compile(path, budget)?, &[], budget)?, |_| {
                    String::new()
                })
            }
            None if query.path_rules().atoms().all(|atom| atom.terms.len() == 2) => {
                Graph::of_query(query)
            }
            None => return Err(Refusal::NoAutomata),
        };
        Ok(Figure { title, graph })
    };
    Some(sides.chain(views).map(figure).try_collect::<_, Vec<_>, _>()?)
        .filter(|all| !all.is_empty())
        .ok_or(Refusal::NoViews)
}
