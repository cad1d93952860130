//! Seeded random models for the unit tests.

use fastrand::Rng;

use crate::net::{Marking, Net, Place, PlaceId, RuleId, Transition};
use crate::system::{Rules, System};

/// State machines that read each other, move together, and now and then lose their token.
pub fn machines(random: &mut Rng) -> System {
    let (machines, states) = (random.usize(3..=5), random.usize(2..=3));
    let place = |machine: usize, state: usize| PlaceId::new(machine * states + state % states);
    let mut transitions = Vec::new();
    for t in 0..random.usize(machines * states..3 * machines * states) {
        let mover = random.usize(..machines);
        let (mut pre, mut post) = (Vec::new(), Vec::new());
        for machine in 0..machines {
            let from = random.usize(..states);
            let to = match (machine == mover, random.u8(..20)) {
                (true, 0) => None,
                (true, _) | (false, 0) => Some(from + 1),
                (false, 1..=5) => Some(from),
                (false, _) => continue,
            };
            pre.push(place(machine, from));
            post.extend(to.map(|to| place(machine, to)));
        }
        transitions.push(Transition::new(RuleId::new(t), format!("t{t}"), pre, post));
    }
    let places = (0..machines * states).map(|p| Place::user(format!("p{p}"))).collect();
    let start = Marking::new(machines * states, (0..machines).map(|machine| place(machine, 0)));
    System::new(Rules::of_net(Net::new(places, transitions)), start)
}

/// A Boolean network, which starts at all zeros.
pub fn network(random: &mut Rng) -> System {
    let count = random.usize(4..=8);
    let mut literal = || format!("{}x{}", ["", "!"][random.usize(..2)], random.usize(..count));
    let rule = |v| format!("x{v}, {} & {} | {}\n", literal(), literal(), literal());
    let text: String = (0..count).map(rule).collect();
    crate::Model::parse(text, Some(crate::Format::Bnet)).unwrap().system
}

/// The same net, whose file claims these units.
pub fn with_units(system: &System, units: Vec<Vec<PlaceId>>) -> System {
    System::new(Rules::new(system.dynamics.clone(), units), system.start().clone())
}
