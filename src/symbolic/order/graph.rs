//! Dependencies between variables, as a hypergraph.

use itertools::Itertools;

/// What one step of the model writes and what else it reads, as indices of variables.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Dependency {
    pub writes: Vec<usize>,
    pub reads: Vec<usize>,
}

impl Dependency {
    pub fn all(&self) -> Vec<usize> {
        [&self.writes[..], &self.reads].concat()
    }
}

/// Variables that should lie close together. It widens each cut that parts them.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tie {
    /// In order, the anchor among them.
    pub members: Vec<usize>,
    pub anchor: usize,
    /// By how much it widens a cut above its anchor, and one below.
    pub weights: [u32; 2],
}

impl Tie {
    /// The members must not be empty.
    pub fn among(members: impl IntoIterator<Item = usize>, weight: u32) -> Self {
        let members = members.into_iter().sorted_unstable().dedup().collect_vec();
        Tie { anchor: members[0], members, weights: [weight; 2] }
    }

    pub fn around(anchor: usize, others: &[usize], weights: [u32; 2]) -> Self {
        Tie { anchor, weights, ..Tie::among(others.iter().copied().chain([anchor]), 0) }
    }
}

pub struct Graph {
    pub ties: Vec<Tie>,
    /// For each variable, the ties that hold it.
    pub incident: Vec<Vec<usize>>,
}

impl Graph {
    /// Equal ties count once.
    pub fn new(count: usize, ties: impl IntoIterator<Item = Tie>) -> Self {
        let ties = ties.into_iter().filter(|tie| tie.members.len() > 1);
        let ties = ties.sorted_unstable().dedup().collect_vec();
        let mut incident = vec![Vec::new(); count];
        for (number, tie) in ties.iter().enumerate() {
            tie.members.iter().for_each(|&v| incident[v].push(number));
        }
        Graph { ties, incident }
    }

    pub fn variables(&self) -> usize {
        self.incident.len()
    }

    /// The work of moving each variable once, in visits to a member of a tie, if each may go to
    /// this many positions.
    pub fn sweep_work(&self, positions: usize) -> usize {
        let members: usize = self.ties.iter().map(|tie| tie.members.len()).sum();
        members + self.variables() * positions.min(self.variables())
    }

    /// A tie joins each variable with all that share one with it, so that a cut's width is the
    /// number of variables on its border.
    pub fn neighbourhoods(&self) -> Self {
        let around = |ties: &Vec<usize>| {
            Tie::among(ties.iter().flat_map(|&tie| self.ties[tie].members.clone()), 1)
        };
        let tied = self.incident.iter().filter(|ties| !ties.is_empty());
        Graph::new(self.variables(), tied.map(around))
    }
}

/// For each variable, the variables of the steps that read it.
pub fn targets(count: usize, dependencies: &[Dependency]) -> Vec<Vec<usize>> {
    let mut targets = vec![Vec::new(); count];
    for Dependency { writes, reads } in dependencies {
        reads.iter().for_each(|&v| targets[v].extend(writes));
    }
    targets
}

pub fn positions(order: &[usize]) -> Vec<usize> {
    let mut position = vec![0; order.len()];
    order.iter().enumerate().for_each(|(i, &v)| position[v] = i);
    position
}
