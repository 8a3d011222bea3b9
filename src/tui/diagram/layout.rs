//! Where each state and edge of a diagram goes.

use std::cmp::Reverse;

use indexmap::IndexSet;
use itertools::Itertools;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use crate::automata::{Edge, Graph, State};

/// Past these, only the neighbourhood of one state is laid out.
const MOST_STATES: usize = 64;
const MOST_EDGES: usize = 200;
const MOST_NEIGHBOURS: usize = 12;
const WIDEST_LABEL: usize = 24;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spacing {
    Roomy,
    Tight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Above,
    Below,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Route {
    Straight,
    Lane(Side),
}

pub(super) struct Arrow {
    pub from: State,
    pub to: State,
    pub route: Route,
    pub label: String,
    /// The columns where it leaves and where its point is.
    pub tail: u16,
    pub head: u16,
    /// The row of its level part, and the column where its label starts.
    pub row: u16,
    pub label_x: u16,
    /// The positions of its ends in the row of states.
    ends: (usize, usize),
}

pub(super) struct Layout {
    pub boxes: Vec<(Rect, State)>,
    /// What is written in each box.
    pub names: Vec<String>,
    pub arrows: Vec<Arrow>,
    /// The row through the middle of the states.
    pub axis: u16,
    pub width: u16,
    pub height: u16,
}

impl Arrow {
    fn label_width(&self) -> u16 {
        cells(self.label.width())
    }

    fn is_loop(&self) -> bool {
        self.from == self.to
    }

    /// The gaps between states that it passes, nearest to its tail last.
    fn gaps(&self) -> Vec<usize> {
        let (from, to) = self.ends;
        if from < to { (from..to).rev().collect() } else { (to..from).collect() }
    }
}

impl Layout {
    pub(super) fn of(graph: &Graph, centre: State, spacing: Spacing) -> Self {
        let states = shown_states(graph, centre);
        let position = |state: State| states.binary_search(&state).ok();
        let edges = states.iter().flat_map(|&state| graph.edges_from(state));
        let mut arrows: Vec<_> = edges
            .filter_map(|edge| Some(arrow(edge, position(edge.from).zip(position(edge.to))?)))
            .collect();
        let air = u16::from(spacing == Spacing::Roomy);

        let (gaps, label_gaps) = gap_widths(&arrows, states.len(), air);
        let (mut boxes, mut names) = (Vec::new(), Vec::new());
        let mut x = 2;
        for (position, &state) in states.iter().enumerate() {
            let sides = [Side::Above, Side::Below].map(|side| ports(&arrows, position, side, air));
            names.push(name(state, graph, |other| states.binary_search(&other).is_ok()));
            let name = cells(names[position].width()) + 2 * air;
            let inner = sides.iter().map(|(_, width)| *width).fold(name, u16::max);
            for (ports, width) in sides {
                for (index, is_tail, offset) in ports {
                    let column = x + 1 + (inner - width) / 2 + offset;
                    *if is_tail { &mut arrows[index].tail } else { &mut arrows[index].head } =
                        column;
                }
            }
            boxes.push((Rect::new(x, 0, inner + 2, 3), state));
            x += inner + 2 + gaps[position];
        }

        let [above, below] = [Side::Above, Side::Below].map(|side| assign_lanes(&mut arrows, side));
        let with_heads = |lanes: u16| lanes + lanes.min(1);
        let axis = with_heads(above) + 1;
        boxes.iter_mut().for_each(|(place, _)| place.y = axis - 1);
        for (arrow, gap) in arrows.iter_mut().zip(label_gaps) {
            // No edge ends in a box's corner, so a label may reach over those beside its gap.
            let (left, right) = gap.map_or((arrow.tail, arrow.head), |gap| {
                (boxes[gap].0.right() - 1, boxes[gap + 1].0.x)
            });
            arrow.label_x = left + (right + 1 - left - arrow.label_width()) / 2;
            match arrow.route {
                Route::Straight => (arrow.tail, arrow.head, arrow.row) = (left, right - 1, axis),
                Route::Lane(Side::Above) => arrow.row = axis - 3 - arrow.row,
                Route::Lane(Side::Below) => arrow.row += axis + 3,
            }
        }
        let width = boxes.last().map_or(0, |(place, _)| place.right());
        Self { boxes, names, arrows, axis, width, height: axis + 2 + with_heads(below) }
    }
}

/// In order.
fn shown_states(graph: &Graph, centre: State) -> Vec<State> {
    if graph.nodes.len() <= MOST_STATES && graph.edges.len() <= MOST_EDGES {
        return (0..graph.nodes.len()).map(State::new).collect();
    }
    let mut near = IndexSet::from([centre]);
    for index in 0..MOST_NEIGHBOURS {
        let Some(&state) = near.get_index(index) else { break };
        near.extend(graph.edges_from(state).iter().map(|edge| edge.to));
        near.extend(
            graph
                .edges
                .iter()
                .filter(|edge| edge.to == state)
                .map(|edge| edge.from)
                .take(MOST_NEIGHBOURS),
        );
    }
    near.into_iter().take(MOST_NEIGHBOURS).sorted().collect()
}

/// A state's number, and `…` if it has edges to or from states that are not shown.
fn name(state: State, graph: &Graph, is_shown: impl Fn(State) -> bool) -> String {
    let is_cut = |edge: &Edge| {
        (edge.from == state && !is_shown(edge.to)) || (edge.to == state && !is_shown(edge.from))
    };
    format!("{}{}", graph.label(state), if graph.edges.iter().any(is_cut) { "…" } else { "" })
}

fn arrow(edge: &Edge, ends: (usize, usize)) -> Arrow {
    let route = match ends {
        (from, to) if to == from + 1 => Route::Straight,
        (from, to) if to >= from => Route::Lane(Side::Above),
        _ => Route::Lane(Side::Below),
    };
    Arrow {
        from: edge.from,
        to: edge.to,
        route,
        label: label(edge),
        tail: 0,
        head: 0,
        row: 0,
        label_x: 0,
        ends,
    }
}

/// The symbols, or as many as fit and a count of the rest. A long name keeps its end, as IRIs need.
fn label(edge: &Edge) -> String {
    let names = edge.symbols.iter().take(WIDEST_LABEL).map(|symbol| {
        let name = symbol.as_str();
        let cuts = name.char_indices().map(|(offset, _)| &name[offset..]).rev();
        match cuts.take_while(|end| end.width() <= WIDEST_LABEL).last() {
            Some(end) if end.len() < name.len() => format!("…{end}"),
            _ => name.to_owned(),
        }
    });
    let names: Vec<_> = names.collect();
    let fitting = (2..=names.len())
        .take_while(|&count| names[..count].join(",").width() <= WIDEST_LABEL)
        .last()
        .unwrap_or(1);
    let rest = edge.symbols.len() - fitting;
    names[..fitting].iter().cloned().chain((rest > 0).then(|| format!("…+{rest}"))).join(",")
}

/// How wide the gap after each state is, and the gap that each arrow has its label in or over.
fn gap_widths(arrows: &[Arrow], states: usize, air: u16) -> (Vec<u16>, Vec<Option<usize>>) {
    let mut widths = vec![1 + 2 * air; states];
    for arrow in arrows.iter().filter(|arrow| arrow.route == Route::Straight) {
        widths[arrow.ends.0] = arrow.label_width() + 2 + 2 * air;
    }
    let gaps = arrows.iter().map(|arrow| {
        let needed = (arrow.label_width() + 2 * air).saturating_sub(2);
        let gap = arrow.gaps().into_iter().max_by_key(|&gap| widths[gap].min(needed))?;
        widths[gap] = widths[gap].max(needed);
        Some(gap)
    });
    let gaps = gaps.collect();
    (widths, gaps)
}

/// The ends on one side of a state, as (arrow, whether it is the tail, offset), and their width.
///
/// They are ordered so that edges which share the state nest instead of crossing.
fn ports(
    arrows: &[Arrow],
    position: usize,
    side: Side,
    air: u16,
) -> (Vec<(usize, bool, u16)>, u16) {
    let on_side = arrows.iter().enumerate().filter(|(_, arrow)| arrow.route == Route::Lane(side));
    let ends = on_side.flat_map(|(index, arrow)| {
        let (from, to) = arrow.ends;
        [(from, to, true), (to, from, false)]
            .into_iter()
            .filter(move |end| end.0 == position)
            .map(move |(_, other, is_tail)| (index, other, is_tail))
    });
    let (mut ports, mut next) = (Vec::new(), 0);
    for (index, _, is_tail) in
        ends.sorted_by_key(|&(_, other, is_tail)| (other.cmp(&position), Reverse(other), !is_tail))
    {
        ports.push((index, is_tail, next));
        next +=
            1 + if is_tail && arrows[index].is_loop() { arrows[index].label_width() } else { air };
    }
    (ports, next.saturating_sub(air))
}

/// Sets each arrow's row to its lane, counted from the states outwards, and returns how many there
/// are.
fn assign_lanes(arrows: &mut [Arrow], side: Side) -> u16 {
    let span = |arrow: &Arrow| (arrow.tail.min(arrow.head), arrow.tail.max(arrow.head));
    let on_side = arrows.iter_mut().filter(|arrow| arrow.route == Route::Lane(side));
    let mut placed: Vec<((u16, u16), u16)> = Vec::new();
    for arrow in on_side.sorted_by_key(|arrow| arrow.tail.abs_diff(arrow.head)) {
        let (left, right) = span(arrow);
        let overlapping =
            || placed.iter().filter(|((start, end), _)| *start <= right && left <= *end);
        let inside = overlapping().filter(|((start, end), _)| left < *start && *end < right);
        arrow.row = inside.map(|(_, lane)| lane + 1).max().unwrap_or(0);
        while overlapping().any(|(_, lane)| *lane == arrow.row) {
            arrow.row += 1;
        }
        placed.push(((left, right), arrow.row));
    }
    placed.iter().map(|(_, lane)| lane + 1).max().unwrap_or(0)
}

fn cells(width: usize) -> u16 {
    u16::try_from(width).expect("labels are short")
}
