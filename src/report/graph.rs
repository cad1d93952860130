//! A drawing, written as DOT or laid out as SVG.
//!
//! Colours are from Okabe and Ito's palette for colour-blind readers, and each also differs in
//! lightness, so that it survives printing in grey.

use std::fmt::Write;

use super::layout::{self, Layout};
use crate::formats::xml::escape;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Tone {
    #[default]
    Plain,
    Tipping,
    Doomed,
    Bad,
}

impl Tone {
    /// The fill, and the colour of text on it.
    fn colours(self) -> (&'static str, &'static str) {
        match self {
            Tone::Plain => ("#ffffff", "#111111"),
            Tone::Tipping => ("#cfe8f8", "#111111"),
            Tone::Doomed => ("#f3c566", "#111111"),
            Tone::Bad => ("#a84700", "#ffffff"),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Place { is_marked: bool },
    Transition { is_cutoff: bool },
}

pub struct Node {
    /// Letters and digits only.
    pub id: String,
    pub label: String,
    pub shape: Shape,
    pub tone: Tone,
    /// Shown when the pointer rests on the node.
    pub title: String,
}

pub struct Edge {
    pub from: usize,
    pub to: usize,
    /// A consume-and-produce loop, drawn as one line with two heads.
    pub is_read: bool,
}

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// What the colours and the dashes mean.
    pub legend: String,
}

const RADIUS: f64 = 9.0;
const CHARACTER_WIDTH: f64 = 6.7;

impl Node {
    /// The room that it takes. A place has its label underneath.
    fn size(&self) -> (f64, f64) {
        let text = CHARACTER_WIDTH * self.label.chars().count() as f64;
        match self.shape {
            Shape::Place { .. } => (text.max(2.0 * RADIUS), 2.0 * RADIUS + 26.0),
            Shape::Transition { .. } => (text + 14.0, 20.0),
        }
    }

    /// How far from its centre an edge attaches.
    fn reach(&self) -> f64 {
        if matches!(self.shape, Shape::Place { .. }) { RADIUS } else { self.size().0 / 2.0 }
    }
}

impl Graph {
    pub fn link(&mut self, from: usize, to: usize) {
        self.edges.push(Edge { from, to, is_read: false });
    }

    pub fn to_dot(&self) -> String {
        let quoted = |text: &str| {
            format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
        };
        let mut out = String::from(
            "digraph cliffedge {\n  node [fontname=\"Helvetica\", fontsize=11];\n  edge [arrowsize=0.7];\n",
        );
        if !self.legend.is_empty() {
            let legend = quoted(&self.legend);
            let _ = writeln!(out, "  label={legend}; fontname=\"Helvetica\"; fontsize=10;");
        }
        for node in &self.nodes {
            let (fill, ink) = node.tone.colours();
            let look = match node.shape {
                Shape::Place { is_marked } => format!(
                    "shape=circle, width=0.25, fixedsize=true, style=filled, label=\"{}\", xlabel",
                    if is_marked { "●" } else { "" }
                ),
                Shape::Transition { is_cutoff } => format!(
                    "shape=box, height=0.3, style=\"filled{}\", fontcolor=\"{ink}\", label",
                    if is_cutoff { ",dashed" } else { "" }
                ),
            };
            let label = quoted(&node.label);
            let _ = writeln!(out, "  {} [{look}={label}, fillcolor=\"{fill}\"];", node.id);
        }
        for edge in &self.edges {
            let (from, to) = (&self.nodes[edge.from].id, &self.nodes[edge.to].id);
            let heads = if edge.is_read { " [dir=both]" } else { "" };
            let _ = writeln!(out, "  {from} -> {to}{heads};");
        }
        out + "}\n"
    }

    pub fn to_svg(&self) -> String {
        let sizes: Vec<_> = self.nodes.iter().map(Node::size).collect();
        let links: Vec<_> = self.edges.iter().map(|edge| (edge.from, edge.to)).collect();
        let Layout { centres, size: (width, height) } = layout::layered(&sizes, &links);
        let width = width.max(CHARACTER_WIDTH * self.legend.len() as f64 + 28.0).ceil();
        let height = (height + if self.legend.is_empty() { 0.0 } else { 16.0 }).ceil();
        let mut out = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"11\" text-anchor=\"middle\">\n\
             <defs><marker id=\"head\" viewBox=\"0 0 8 8\" refX=\"8\" refY=\"4\" markerWidth=\"7\" markerHeight=\"7\" markerUnits=\"userSpaceOnUse\" \
             orient=\"auto-start-reverse\"><path d=\"M0 0L8 4L0 8z\" fill=\"#555\"/></marker></defs>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n<g fill=\"none\" stroke=\"#777\">\n"
        );
        for edge in &self.edges {
            let (from, to) = (&self.nodes[edge.from], &self.nodes[edge.to]);
            let ((x1, y1), (x2, y2)) = (centres[edge.from], centres[edge.to]);
            let way = (x2 - x1).signum();
            let (x1, x2) = (x1 + way * from.reach(), x2 - way * to.reach());
            // An edge that runs backwards arches, so as not to lie on the forward ones.
            let (middle, arch) =
                (x1.midpoint(x2), if way < 0.0 && x1 - x2 > 120.0 { -34.0 } else { 0.0 });
            let tail = if edge.is_read { " marker-start=\"url(#head)\"" } else { "" };
            let _ = writeln!(
                out,
                "<path class=\"edge\" data-from=\"{}\" data-to=\"{}\" d=\"M{x1:.0} {y1:.0}C{middle:.0} {:.0} {middle:.0} {:.0} {x2:.0} {y2:.0}\" marker-end=\"url(#head)\"{tail}/>",
                from.id,
                to.id,
                y1 + arch,
                y2 + arch
            );
        }
        out += "</g>\n";
        for ((node, (x, y)), (w, h)) in self.nodes.iter().zip(centres).zip(sizes) {
            let (fill, ink) = node.tone.colours();
            let paint = format!("fill=\"{fill}\" stroke=\"#222\"");
            let body = match node.shape {
                Shape::Place { is_marked } => {
                    let token = match is_marked {
                        true => format!("<circle r=\"3.5\" fill=\"{ink}\"/>"),
                        false => String::new(),
                    };
                    format!("<circle r=\"{RADIUS}\" {paint}/>{token}<text y=\"21\">")
                }
                Shape::Transition { is_cutoff } => {
                    let dashes = if is_cutoff { " stroke-dasharray=\"4 3\"" } else { "" };
                    format!(
                        "<rect x=\"{:.1}\" y=\"{}\" width=\"{w:.1}\" height=\"{h}\" rx=\"3\" {paint}{dashes}/><text y=\"4\" fill=\"{ink}\">",
                        -w / 2.0,
                        -h / 2.0
                    )
                }
            };
            let (title, label) = (escape(&node.title), escape(&node.label));
            let _ = writeln!(
                out,
                "<g class=\"node\" id=\"{}\" transform=\"translate({x:.0} {y:.0})\"><title>{title}</title>{body}{label}</text></g>",
                node.id
            );
        }
        let _ = writeln!(
            out,
            "<text x=\"14\" y=\"{}\" text-anchor=\"start\" fill=\"#444\">{}</text>\n</svg>",
            height - 10.0,
            escape(&self.legend)
        );
        out
    }
}
