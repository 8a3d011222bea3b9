//! Automata and query graphs, for Graphviz and for LaTeX.

use itertools::Itertools;

use crate::automata::{Edge, Graph, State};

pub(crate) struct Figure {
    pub title: String,
    pub graph: Graph,
}

fn label(edge: &Edge) -> String {
    edge.symbols.iter().join(", ")
}

/// One graph, with a frame for each figure.
pub(crate) fn dot(figures: &[Figure]) -> String {
    let quoted = |text: &str| {
        format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
    };
    let mut lines = vec!["digraph {".to_owned(), "  rankdir=LR".to_owned()];
    // Graphviz stacks frames from the bottom up.
    for (figure, Figure { title, graph }) in figures.iter().enumerate().rev() {
        let name = |state: State| format!("f{figure}n{}", state.index());
        lines.push(format!("  subgraph cluster_{figure} {{\n    label={}", quoted(title)));
        for (state, node) in (0..).map(State::new).zip(&graph.nodes) {
            let shape = if node.is_accepting { "doublecircle" } else { "circle" };
            lines.push(format!(
                "    {} [label={}, shape={shape}]",
                name(state),
                quoted(&graph.label(state))
            ));
            lines.extend(
                node.is_start.then(|| {
                    format!("    {0}start [shape=point]\n    {0}start -> {0}", name(state))
                }),
            );
        }
        lines.extend(graph.edges.iter().map(|edge| {
            format!("    {} -> {} [label={}]", name(edge.from), name(edge.to), quoted(&label(edge)))
        }));
        lines.push("  }".to_owned());
    }
    lines.join("\n") + "\n}"
}

/// A whole document, with a picture for each figure.
pub(crate) fn tikz(figures: &[Figure]) -> String {
    let preamble = r"\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{tikz}
\usetikzlibrary{automata}
\tikzset{every picture/.style={->, >=stealth, auto, initial text=, font=\ttfamily\small}}
\setlength{\parindent}{0pt}
\begin{document}";
    format!("{preamble}\n\n{}\n\n\\end{{document}}", figures.iter().map(picture).join("\n\n"))
}

/// In the typewriter font each of these has its own code, so that no command can come of it.
fn tex(text: &str) -> String {
    let escaped = |own: char| {
        if r#"\{}$&#^_%~"<>|`'"#.contains(own) {
            format!(r"\symbol{{{}}}", u32::from(own))
        } else {
            own.to_string()
        }
    };
    text.chars().map(escaped).collect()
}

/// The states stand on a ring, where no edge runs through a state.
fn picture(Figure { title, graph }: &Figure) -> String {
    let count = graph.nodes.len();
    let widest =
        graph.edges.iter().map(|edge| label(edge).chars().count()).max().unwrap_or(0).min(24);
    let radius = ((1.6 + 0.2 * widest as f64) * count as f64 / 5.0).clamp(1.0, 7.0);
    let angle = |state: State| (540 - 360 * state.index() / count) % 360;
    let nodes = (0..).map(State::new).zip(&graph.nodes).map(|(state, node)| {
        let style = [
            Some("state"),
            node.is_start.then_some("initial"),
            node.is_accepting.then_some("accepting"),
        ];
        format!(
            "  \\node[{}] (n{}) at ({}:{radius:.1}) {{{}}};",
            style.iter().flatten().join(", "),
            state.index(),
            angle(state),
            tex(&graph.label(state))
        )
    });
    let edges = graph.edges.iter().map(|edge| {
        let side = if angle(edge.from) > 180 { "loop below" } else { "loop above" };
        let route = if edge.from == edge.to { side } else { "bend left=15" };
        format!(
            "  \\path (n{}) edge[{route}] node {{{}}} (n{});",
            edge.from.index(),
            tex(&label(edge)),
            edge.to.index()
        )
    });
    format!(
        "\\begin{{minipage}}{{\\linewidth}}\n\\texttt{{{}}}\\par\\medskip\n\\begin{{tikzpicture}}\\
         n{}\n\\end{{tikzpicture}}\n\\end{{minipage}}\\bigskip",
        tex(title),
        nodes.chain(edges).join("\n")
    )
}
