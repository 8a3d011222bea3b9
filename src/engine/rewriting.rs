//! A report's views, and a query rewritten with them.

use super::{Counterexample, Problem, Report};
use crate::rewrite::{Rewritten, Unsupported, is_supported, rewrite};
use crate::support::{Budget, Stopped, counted};
use crate::syntax::{Diagnostic, Diagnostics, Query, Role, Usage, parse_query};
use crate::synthesis::{self, Fit, Tables, Views};

/// The largest query over the views whose unfolding is contained in a given one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rewriting {
    /// Over the source symbols.
    pub query: String,
    /// Whether it has no answer on any database.
    pub is_empty: bool,
    /// Whether it gives every answer of the query; `None` if the budget ended first.
    pub is_exact: Option<bool>,
    /// An answer that it does not give.
    pub misses: Option<Counterexample>,
}

impl Report {
    /// Rewrites a query over the target with the pinned views and each group's first solution.
    /// The inner error says that the budget ended first.
    ///
    /// ```
    /// use viewsmith::{Budget, Engine, Options};
    ///
    /// let budget = Budget::default();
    /// let report = Engine::new().solve("flight ~> departs arrives", &Options::default(), &budget)?;
    /// let rewriting = report.rewrite("(departs arrives)+", &budget)?.unwrap();
    /// assert_eq!((&rewriting.query[..], rewriting.is_exact), ("flight+", Some(true)));
    /// # Ok::<(), viewsmith::Diagnostics>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Returns what is wrong with the query, or that it cannot be rewritten with views of this
    /// kind.
    pub fn rewrite(
        &self,
        query: &str,
        budget: &Budget,
    ) -> Result<Result<Rewriting, Stopped>, Diagnostics> {
        let views = self.views(None);
        let read = self
            .problem
            .read_for_rewriting(query, &views)
            .map_err(|error| Diagnostics::new(query, vec![error]))?;
        Ok(self
            .stopped()
            .map_or_else(|| self.problem.rewrite(&read, &views, budget), Err)
            .map(|rewritten| Rewriting::of(&rewritten)))
    }

    /// Why some group has neither views nor a verdict.
    pub(crate) fn stopped(&self) -> Option<Stopped> {
        self.groups
            .iter()
            .filter(|group| group.answer.outcome().is_none())
            .find_map(|group| group.stopped())
    }

    /// The pins and each group's first solution, or for one group the solution that is `preferred`.
    pub(crate) fn views(&self, preferred: Option<&synthesis::Solution>) -> Views {
        let solutions =
            self.groups.iter().filter_map(|group| group.answer.list().first()).chain(preferred);
        let found = solutions
            .flat_map(|solution| solution.written(|| self.problem.letters()))
            .map(|(symbol, view)| (symbol.clone(), view));
        self.problem
            .pins
            .iter()
            .map(|(symbol, pin)| (symbol.clone(), pin.query.clone()))
            .chain(found)
            .collect()
    }
}

impl Rewriting {
    fn of(Rewritten { rewriting, fit, .. }: &Rewritten) -> Self {
        Self {
            query: rewriting.to_string(),
            is_empty: rewriting.is_empty(),
            is_exact: (*fit != Fit::Undecided).then_some(*fit == Fit::Exact),
            misses: if let Fit::Misses(missed) = fit {
                Some(Counterexample::of(missed))
            } else {
                None
            },
        }
    }
}

impl Problem {
    /// The query must come from [`Self::read_for_rewriting`].
    pub(crate) fn rewrite(
        &self,
        query: &Query,
        views: &Views,
        budget: &Budget,
    ) -> Result<Rewritten, Stopped> {
        let names = views.values().chain([query]).flat_map(Query::symbols).collect::<Vec<_>>();
        let tables = Tables::of(&names, &self.schema, |own| self.is_source(own));
        rewrite(query, views, self.setting.language, &tables.target, budget)
    }

    pub(crate) fn read_for_rewriting(
        &self,
        text: &str,
        views: &Views,
    ) -> Result<Query, Diagnostic> {
        let parsed = parse_query(text, &self.vocabulary, Usage::Side(Role::Target));
        let error = parsed.diagnostics.iter().find(|own| own.is_error()).cloned();
        let query = parsed.query.ok_or_else(|| {
            error
                .unwrap_or_else(|| Diagnostic::error(parsed.span, "there is no query", "write one"))
        })?;
        if let Some(mention) =
            parsed.mentions.iter().find(|mention| self.is_source(&mention.symbol))
        {
            let message = format!("`{}` is a source symbol", mention.symbol);
            return Err(Diagnostic::error(
                mention.span,
                message,
                "write the query over the target; its rewriting is over the source",
            ));
        }
        for (symbol, arity) in &parsed.relations {
            if let Some(columns) =
                self.arities.get(symbol).filter(|columns| **columns != arity.columns)
            {
                return Err(Diagnostic::error(
                    arity.span,
                    format!("`{symbol}` has {} in the file", counted(*columns, "column")),
                    "give it as many here",
                ));
            }
        }
        let Err(unsupported) = is_supported(&query, views, self.setting.language) else {
            return Ok(query);
        };
        let (what, help) = match unsupported {
            Unsupported::PathOverRules => (
                "a path with views that are rules".to_owned(),
                "write the query as rules without paths",
            ),
            Unsupported::RulesOverPaths => {
                ("rules with views that are paths".to_owned(), "write the query as one path")
            }
            Unsupported::UnionView(symbol) => (
                format!("with a union, such as the view of `{symbol}`,"),
                "choose `views cq`, and pin no unions",
            ),
        };
        Err(Diagnostic::error(parsed.span, format!("rewriting {what} is not supported"), help))
    }
}
