//! View synthesis from schema mappings.
//!
//! A mapping `q_s ~> q_t` pairs a query over a source schema with one over a target schema.
//! viewsmith finds a view over the target for each source symbol, so that each `q_s`, with the
//! views in place of its symbols, is non-empty and contained in its `q_t`, or equal to it.
//!
//! ```
//! use viewsmith::{Budget, Engine, Options, Verdict};
//!
//! let (mut engine, options) = (Engine::new(), Options::default());
//! let report = engine.solve("x ~> (d{2})+ \n x ~> (d{3})+", &options, &Budget::default())?;
//! assert_eq!(report.verdict(), Verdict::Exists);
//! assert_eq!(report.groups()[0].solutions()[0].views, [("x".into(), "(d{6})+".into())]);
//!
//! // After an edit, the engine compiles only what changed.
//! let report = engine.solve("x ~> (d{2})+ \n x ~> d (d d)*", &options, &Budget::default())?;
//! assert_eq!((report.verdict(), report.work().mappings_compiled), (Verdict::None, 1));
//! # Ok::<(), viewsmith::Diagnostics>(())
//! ```

mod automata;
mod cli;
mod congruence;
mod conjunctive;
mod engine;
mod explain;
mod files;
mod interchange;
mod relational;
mod rewrite;
mod support;
mod syntax;
mod synthesis;
#[cfg(test)]
mod testing;
mod tui;

#[doc(hidden)]
pub use cli::run;
pub use engine::{
    Containment, ContainmentMapping, Counterexample, Engine, GroupReport, Miss, Options, Report,
    Rewriting, Solution, Verdict, Work, contains, contains_under,
};
pub use interchange::{
    Dialect, Import, ImportError, ImportLanguage, ImportOptions, UnknownDialect, import,
    import_with,
};
pub use support::{Budget, Stopped};
pub use syntax::{Diagnostics, Message, Mode, ViewLanguage};
pub use synthesis::{Method, Style};
