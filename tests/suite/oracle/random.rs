//! Seeded random nets and Boolean networks.

use fastrand::Rng;

use super::{Marking, Net, Transition, bits};

fn named(places: usize, arcs: Vec<(Marking, Marking)>, start: Marking) -> Net {
    let transitions = arcs.into_iter().enumerate().map(|(t, (pre, post))| Transition {
        name: format!("t{t}"),
        pre,
        post,
    });
    Net {
        places: (0..places).map(|p| format!("p{p}")).collect(),
        transitions: transitions.collect(),
        start,
    }
}

/// State machines that synchronise and read each other, which is always safe.
fn machines(random: &mut Rng) -> Net {
    let mut machines = Vec::new();
    let mut places = 0;
    for _ in 0..random.usize(2..=4) {
        let states = if random.u8(..12) == 0 { 6 } else { random.usize(2..=3) };
        machines.push(places..places + states);
        places += states;
    }
    let mut arcs = Vec::new();
    for _ in 0..random.usize(places - 1..places + 5) {
        let mover = random.usize(..machines.len());
        let (mut pre, mut post) = (0, 0);
        for (m, states) in machines.iter().enumerate() {
            let from = random.usize(states.clone());
            let to =
                states.start + (from - states.start + random.usize(1..states.len())) % states.len();
            let to = match (m == mover, random.u8(..20)) {
                (true, 0) | (false, 0..=2) => from,
                (true, _) | (false, 3..=4) => to,
                (false, _) => continue,
            };
            (pre, post) = (pre | 1 << from, post | 1 << to);
        }
        arcs.push((pre, post));
    }
    named(places, arcs, machines.iter().map(|states| 1 << states.start).sum())
}

/// Any arcs at all: tokens may vanish, fork or double.
pub fn arbitrary(random: &mut Rng) -> Net {
    let (places, transitions) = (random.usize(5..=9), random.usize(5..=10));
    let mut some = |counts: &[usize]| {
        (0..*random.choice(counts).unwrap()).fold(0, |all, _| all | 1 << random.usize(..places))
    };
    let arcs = (0..transitions).map(|_| (some(&[1, 1, 2]), some(&[0, 1, 1, 1, 2, 2]))).collect();
    named(places, arcs, some(&[2, 3, 4]))
}

/// A safe net with something to say, and its bad lines.
pub fn question(seed: u64) -> (Net, Vec<Marking>) {
    let random = &mut Rng::with_seed(seed);
    loop {
        let net = if seed.is_multiple_of(3) { arbitrary(random) } else { machines(random) };
        let reachable = net.reach([net.start]);
        if reachable.len() < 6 || !net.is_safe() {
            continue;
        }
        let mut line = || {
            let marking = *random.choice(&reachable).unwrap();
            bits(marking).filter(|_| random.u8(..4) > 0).map(|p| 1 << p).sum::<Marking>()
        };
        let lines: Vec<_> = (0..1 + seed % 2).map(|_| line()).collect();
        let bad = net.reach(
            reachable
                .iter()
                .copied()
                .filter(|marking| lines.iter().any(|line| marking & line == *line)),
        );
        if !lines.contains(&0) && (!bad.contains(&net.start) || seed.is_multiple_of(23)) {
            return (net, lines);
        }
    }
}

/// Each variable's rule as a disjunction of cubes of `(variable, value)`; none for an input.
pub struct Network(pub Vec<Option<Vec<Conjunction>>>);

type Conjunction = Vec<(usize, bool)>;

impl Network {
    pub fn new(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let count = random.usize(3..=5);
        let cube = |random: &mut Rng| {
            (0..random.usize(1..=2)).map(|_| (random.usize(..count), random.bool())).collect()
        };
        Network(
            (0..count)
                .map(|v| {
                    (v == 0 || random.u8(..8) > 0)
                        .then(|| (0..random.usize(1..=3)).map(|_| cube(random)).collect())
                })
                .collect(),
        )
    }

    /// The text, with every input given the rule that keeps it as it is.
    pub fn bnet(&self) -> String {
        let literal = |&(v, value): &(usize, bool)| format!("{}x{v}", if value { "" } else { "!" });
        let cube = |cube: &Vec<_>| cube.iter().map(literal).collect::<Vec<_>>().join(" & ");
        let rule = |cubes: &Vec<_>| cubes.iter().map(cube).collect::<Vec<_>>().join(" | ");
        self.0
            .iter()
            .enumerate()
            .map(|(v, cubes)| format!("x{v}, {}\n", cubes.as_ref().map_or(format!("x{v}"), rule)))
            .collect()
    }

    /// Where the rule sends `v` in a state with one bit for each variable.
    pub fn target(&self, v: usize, state: u64) -> bool {
        let holds = |&(w, value): &(usize, bool)| (state >> w & 1 == 1) == value;
        self.0[v]
            .as_ref()
            .map_or(holds(&(v, true)), |cubes| cubes.iter().any(|cube| cube.iter().all(holds)))
    }
}
