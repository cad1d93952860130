//! Nets with read, inhibitor and reset arcs: how they are drawn, written and fired, and the tokens
//! that the manual gives them.

use fastrand::Rng;
use itertools::Itertools;

use super::variants::user_name;
use super::{Changes, Marking, Net, Transition, bits};

/// The places to which one transition has arcs of each kind.
#[derive(Clone, Default)]
pub struct Arcs {
    name: String,
    consume: Marking,
    produce: Marking,
    read: Marking,
    inhibit: Marking,
    reset: Marking,
}

impl Arcs {
    /// The places on which it depends. Without any, the manual refuses it.
    fn inputs(&self) -> Marking {
        self.consume | self.read | self.inhibit | self.reset
    }

    fn is_enabled(&self, marking: Marking) -> bool {
        (self.consume | self.read) & !marking == 0 && self.inhibit & marking == 0
    }

    /// The tokens that it leaves alone.
    fn kept(&self, marking: Marking) -> Marking {
        marking & !self.consume & !self.reset
    }

    fn after(&self, marking: Marking) -> Marking {
        self.kept(marking) | self.produce
    }

    /// The places on which it puts a second token.
    fn doubles(&self, marking: Marking) -> Marking {
        self.kept(marking) & self.produce
    }

    fn touch_group(&mut self, levels: &[Marking], must_move: bool, random: &mut Rng) {
        let from = random.usize(..levels.len());
        let to = (from + random.usize(1..levels.len())) % levels.len();
        match if must_move { 0 } else { random.u8(..24) } {
            0..=2 => {
                self.consume |= levels[from];
                self.produce |= levels[to];
            }
            3..=5 => self.read |= levels[from],
            6..=9 => self.inhibit |= levels[from],
            _ => {}
        }
    }

    fn touch_lone(&mut self, place: Marking, random: &mut Rng) {
        let Arcs { consume, produce, read, inhibit, reset, .. } = self;
        let kinds = match random.u8(..26) {
            0..=1 => vec![consume],
            2..=4 => vec![produce],
            5 => vec![read],
            6 => vec![inhibit],
            7..=9 => vec![reset],
            10 => vec![inhibit, produce],
            11 => vec![reset, produce],
            12 => vec![consume, produce],
            13 => vec![read, reset],
            _ => vec![],
        };
        kinds.into_iter().for_each(|kind| *kind |= place);
    }
}

#[derive(Clone)]
pub struct ArcNet {
    pub places: Vec<String>,
    pub start: Marking,
    transitions: Vec<Arcs>,
    /// What the file claims to hold at most one token each, truly or not.
    units: Vec<Marking>,
}

impl ArcNet {
    /// Groups of places that hold one token, and lone places. It need not be safe.
    pub fn random(random: &mut Rng) -> Self {
        let (mut places, mut start, mut groups) = (Vec::new(), 0, Vec::new());
        for stem in &["x", "y", "z"][..random.usize(1..=3)] {
            // Only with the underscore does the name give the group away.
            let joint = if random.bool() { "_" } else { "" };
            let (first, count) = (places.len(), random.usize(2..=3));
            places.extend((0..count).map(|level| format!("{stem}{joint}{level}")));
            start |= 1 << (first + random.usize(..count));
            groups.push((first..first + count).map(|p| 1 << p).collect_vec());
        }
        let mut lone = Vec::new();
        for name in &["p", "q", "r"][..random.usize(1..=3)] {
            start |= Marking::from(random.u8(..3) == 0) << places.len();
            lone.push(1 << places.len());
            places.push(name.to_string());
        }

        let (count, mut transitions) = (random.usize(4..=8), Vec::new());
        while transitions.len() < count {
            let mut arcs = Arcs { name: format!("t{}", transitions.len()), ..Arcs::default() };
            let mover = (random.u8(..4) > 0).then(|| random.usize(..groups.len()));
            for (g, levels) in groups.iter().enumerate() {
                arcs.touch_group(levels, mover == Some(g), random);
            }
            lone.iter().for_each(|&place| arcs.touch_lone(place, random));
            transitions.extend((arcs.inputs() != 0).then_some(arcs));
        }
        // A level that no run enters, at which a lock makes the net unsafe.
        if places[0] == "x_0" && random.u8(..3) == 0 {
            let (read, produce) = (1 << places.len(), lone[0]);
            places.push("x_9".into());
            transitions.push(Arcs { name: "leak".into(), read, produce, ..Arcs::default() });
        }
        let mut units = groups.iter().map(|levels| levels.iter().sum()).collect_vec();
        units.push(lone.iter().sum());
        units.push(random.u64(..1 << places.len()) & random.u64(..));
        units.retain(|_| random.bool());
        random.shuffle(&mut units);
        ArcNet { places, start, transitions, units }
    }

    pub fn pnml(&self) -> String {
        let mut lines = vec![r#"<pnml><net id="n" type="ptnet"><page id="g">"#.to_string()];
        for (p, name) in self.places.iter().enumerate() {
            lines.push(match self.start >> p & 1 {
                0 => format!(r#"<place id="{name}"/>"#),
                _ => format!(
                    r#"<place id="{name}"><initialMarking><text>1</text></initialMarking></place>"#
                ),
            });
        }
        for Arcs { name, consume, produce, read, inhibit, reset } in &self.transitions {
            lines.push(format!(r#"<transition id="{name}"/>"#));
            let inward =
                [("normal", consume), ("read", read), ("inhibitor", inhibit), ("reset", reset)];
            let inward = inward.into_iter().flat_map(|(kind, &places)| {
                bits(places).map(move |p| (&self.places[p], name, kind))
            });
            let outward = bits(*produce).map(|p| (name, &self.places[p], "normal"));
            for (from, to, kind) in inward.chain(outward) {
                let id = lines.len();
                lines.push(format!(
                    r#"<arc id="arc{id}" source="{from}" target="{to}" type="{kind}"/>"#
                ));
            }
        }
        lines.push(r#"<toolspecific tool="nupn" version="1.1"><structure safe="true">"#.into());
        for (u, &unit) in self.units.iter().enumerate() {
            let places = bits(unit).map(|p| &self.places[p]).join(" ");
            lines.push(format!(r#"<unit id="u{u}"><places>{places}</places><subunits/></unit>"#));
        }
        lines.push("</structure></toolspecific>".into());
        lines.push("</page></net></pnml>".into());
        lines.join("\n")
    }

    /// The transitions that can fire, each with the marking after it and the places on which it
    /// puts a second token. None changes a `frozen` place.
    pub fn steps(
        &self,
        marking: Marking,
        changes: &Changes,
        frozen: Marking,
    ) -> Vec<(String, Marking, Marking)> {
        let enabled = self.transitions.iter().filter(|t| t.is_enabled(marking));
        enabled
            .filter(|t| !changes.blocks(&t.name) && (t.after(marking) ^ marking) & frozen == 0)
            .map(|t| (t.name.clone(), t.after(marking), t.doubles(marking)))
            .collect()
    }

    /// The start with the locked tokens moved. A place that starts like another, and is filled and
    /// emptied with it, is the file's own replica of that place and follows it.
    pub fn locked_start(&self, changes: &Changes, frozen: Marking) -> Marking {
        let tokens = self.tokens(self.start, &Changes::default(), 0);
        let history = |p: usize| {
            let change = |t: &Transition| (t.post >> p & 1) as i8 - (t.pre >> p & 1) as i8;
            (self.start >> p & 1, tokens.transitions.iter().map(change).collect_vec())
        };
        let mut start = self.start & !frozen | changes.locks;
        for (p, original) in (0..self.places.len()).cartesian_product(bits(frozen)) {
            let ever_changes = history(p).1.iter().any(|&change| change != 0);
            if ever_changes && history(p) == history(original) {
                start = start & !(1 << p) | (start >> original & 1) << p;
            }
        }
        start
    }

    /// The mutant as a plain net. A read is a loop. A place with an inhibitor or reset arc anywhere
    /// in the unchanged net has a second token that says "is empty", which every arc on it uses.
    pub fn tokens(&self, start: Marking, changes: &Changes, frozen: Marking) -> Net {
        let tested = self.transitions.iter().fold(0, |all, t| all | t.inhibit | t.reset);
        let tokens_on = |places: Marking, marking: Marking| {
            let empty = bits(tested).positions(|p| (places & !marking) >> p & 1 == 1);
            empty.fold(places & marking, |all, i| all | 1 << (self.places.len() + i))
        };
        let mut transitions = Vec::new();
        for t in &self.transitions {
            let (touched, needed) = (t.inputs() | t.produce, t.consume | t.read);
            let open = t.reset & !needed & !t.inhibit;
            // The prefix depends on this order: marked before empty, the first place fastest.
            for filling in 0..1 << open.count_ones() {
                let marked = bits(open).enumerate().filter(|(i, _)| filling >> i & 1 == 0);
                let before = marked.fold(needed, |all, (_, p)| all | 1 << p);
                transitions.push(Transition {
                    name: format!("{}/{filling}", t.name),
                    pre: tokens_on(touched, before),
                    post: tokens_on(touched, t.after(before)),
                });
            }
        }
        transitions
            .retain(|t| !changes.blocks(user_name(&t.name)) && (t.pre ^ t.post) & frozen == 0);
        let helpers = bits(tested).map(|p| format!("{} is empty", self.places[p]));
        let places = self.places.iter().cloned().chain(helpers).collect();
        Net { places, transitions, start: tokens_on(Marking::MAX, start) }
    }
}
