//! The workbench. It shows results and takes input; the mathematics is elsewhere.
//!
//! [`app`] holds the state, and turns input into effects without doing any I/O. [`draw`] turns the
//! state into a screen without solving anything. [`runtime`] connects the two to the world.

mod action;
mod app;
mod canvas;
mod diagram;
mod disk;
mod draw;
mod editor;
mod jobs;
mod keeper;
mod layout;
mod mark;
mod paint;
mod runtime;
mod tabs;
mod terminal;
#[cfg(test)]
mod tests;
mod text;
mod theme;

pub(crate) use runtime::run;
