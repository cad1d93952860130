//! Which variables activate or inhibit which, and a few without which no cycle is negative.
//!
//! In a Boolean network without a negative cycle, every state can reach one at which nothing moves
//! (Richard 2010).

use itertools::Itertools;
use petgraph::Direction::{Incoming, Outgoing};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::NodeIndex;
use petgraph::stable_graph::StableDiGraph;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Influence {
    pub source: usize,
    pub target: usize,
    pub activates: bool,
}

/// For each variable, whether it belongs to a set of `plain` ones that has no negative cycle.
pub fn without_negative_cycles(is_plain: &[bool], influences: &[Influence]) -> Vec<bool> {
    let mut graph = StableDiGraph::<(), bool>::new();
    let nodes = is_plain.iter().map(|_| graph.add_node(())).collect_vec();
    for Influence { source, target, activates } in influences.iter().copied().unique() {
        graph.add_edge(nodes[source], nodes[target], activates);
    }
    graph.retain_nodes(|_, node| is_plain[node.index()]);
    break_negative_cycles(&mut graph);
    nodes.into_iter().map(|node| graph.contains_node(node)).collect()
}

/// Removes the busiest node of each component with a negative cycle, until there is none.
fn break_negative_cycles(graph: &mut StableDiGraph<(), bool>) {
    loop {
        let busiest = |component: &Vec<NodeIndex>| {
            let members = FxHashSet::from_iter(component.iter().copied());
            let degree = |node, way| {
                graph.neighbors_directed(node, way).filter(|n| members.contains(n)).count()
            };
            let nodes = component.iter().copied();
            let node = nodes.max_by_key(|&node| degree(node, Incoming) * degree(node, Outgoing))?;
            has_negative_cycle(graph, node, &members).then_some(node)
        };
        let removed = kosaraju_scc(&*graph).iter().filter_map(busiest).collect_vec();
        if removed.is_empty() {
            return;
        }
        for node in removed {
            graph.remove_node(node);
        }
    }
}

/// In a strongly connected graph, that is if two paths from one node to another differ in sign.
fn has_negative_cycle(
    graph: &StableDiGraph<(), bool>,
    root: NodeIndex,
    members: &FxHashSet<NodeIndex>,
) -> bool {
    let (mut sign, mut pending) = (FxHashMap::from_iter([(root, true)]), vec![root]);
    while let Some(node) = pending.pop() {
        for edge in graph.edges(node).filter(|edge| members.contains(&edge.target())) {
            let along = sign[&node] == *edge.weight();
            match sign.insert(edge.target(), along) {
                None => pending.push(edge.target()),
                Some(other) if other != along => return true,
                Some(_) => {}
            }
        }
    }
    false
}
