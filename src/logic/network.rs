//! A logical model inside a *region*: a set of levels for each variable, that no move leaves.
//!
//! Only the variables with several levels remain, numbered anew. Each move has its condition as a
//! small decision diagram, which a walk can evaluate and a solver can read. Unlike a cover, that
//! stays small for almost any rule, and closure of a set of levels under it is a set of Horn clauses.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Logic, cover};
use crate::diagram::{Bdd, Code, Diagrams, with_stack};
use crate::error::Result;
use crate::net::{Marking, PlaceId};
use crate::portfolio::Budget;
use crate::structure::influences::{Influence, without_negative_cycles};

/// For each variable, the position of its level among those of the region.
pub type State = Vec<u8>;
/// A variable at a level.
pub type Literal = (usize, u8);

/// A condition: one of these two, or `n + 2` for `tests[n]`.
pub type Guard = usize;
pub const NEVER: Guard = 0;
pub const ALWAYS: Guard = 1;

pub struct Test {
    pub variable: usize,
    /// What remains to hold at each level.
    pub branches: Box<[Guard]>,
}

pub struct Move {
    /// The guard implies that the move changes the state, and tests the assigned variables first.
    pub guard: Guard,
    pub assigns: Vec<Literal>,
    /// The variables that the guard tests.
    pub reads: Vec<usize>,
}

pub struct Network {
    /// The model's places that lie in the region.
    pub region: Marking,
    /// The levels of each variable, as places of the model.
    pub variables: Vec<Vec<PlaceId>>,
    /// How many levels the variables before each one have, and last, all of them.
    offsets: Vec<usize>,
    pub tests: Vec<Test>,
    pub moves: Vec<Move>,
    /// Whether a variable is like one of an asynchronous Boolean network, without a negative
    /// self-loop: it has two levels, moves alone, and no levels of the others let it go both ways.
    is_boolean: Vec<bool>,
    /// At least the influences among those variables.
    influences: Vec<Influence>,
}

/// The moves that assign the same variables.
struct Group<'a> {
    assigned: Vec<usize>,
    /// Those variables, and then the ones that are only read.
    order: Vec<usize>,
    moves: Vec<(&'a super::Move, Vec<Literal>)>,
}

/// The diagram levels of one group.
struct Layout {
    /// By variable, the cube of each of its levels.
    cubes: FxHashMap<usize, Vec<Bdd>>,
    /// The variable of each diagram level.
    owners: Vec<usize>,
}

impl Network {
    pub fn new(logic: &Logic, region: &Marking, budget: &Budget) -> Result<Self> {
        let mut literal_of = vec![None; region.width()];
        let mut variables = Vec::new();
        for declared in logic.declared.iter() {
            let levels = declared.places.iter().copied().filter(|&p| region.contains(p));
            let levels = levels.collect_vec();
            if levels.len() > 1 {
                for (k, place) in levels.iter().enumerate() {
                    literal_of[place.index()] = Some((variables.len(), k as u8));
                }
                variables.push(levels);
            }
        }
        let sums = variables.iter().scan(0, |sum, levels| {
            *sum += levels.len();
            Some(*sum)
        });
        let mut network = Network {
            region: region.clone(),
            offsets: [0].into_iter().chain(sums).collect(),
            is_boolean: variables.iter().map(|levels| levels.len() == 2).collect(),
            variables,
            tests: Vec::new(),
            moves: Vec::new(),
            influences: Vec::new(),
        };
        let groups = groups(logic, region, &literal_of);
        let bits = |group: &Group| {
            group.order.iter().map(|&v| Code::width(network.variables[v].len())).sum()
        };
        let diagrams = Diagrams::new(groups.iter().map(bits).max().unwrap_or(0), budget);
        for group in &groups {
            budget.check()?;
            let layout = network.layout(&group.order, &diagrams)?;
            let level_is = |v: usize, level: usize| {
                let place = logic.declared[v].places[level];
                Ok(match literal_of[place.index()] {
                    Some((v, k)) => layout.cubes[&v][usize::from(k)].clone(),
                    None => diagrams.constant(region.contains(place)),
                })
            };
            let mut guards = BTreeMap::new();
            for (step, assigns) in &group.moves {
                let guard = cover::compile(&logic.formulas, step.condition, &diagrams, level_is)?;
                let joined = guards.entry(assigns.clone()).or_insert_with(|| guard.clone());
                *joined = joined.or(&guard)?;
            }
            with_stack(group.order.len(), || network.add_group(group, &guards, &layout))?;
        }
        Ok(network)
    }

    fn layout(&self, order: &[usize], diagrams: &Diagrams) -> Result<Layout> {
        let mut layout = Layout { cubes: FxHashMap::default(), owners: Vec::new() };
        for &v in order {
            let code = Code::new(layout.owners.len() as u32, self.variables[v].len());
            layout.owners.extend(code.bits().map(|_| v));
            let cubes = (0..code.values()).map(|k| diagrams.cube(code.literals(k)));
            layout.cubes.insert(v, cubes.try_collect()?);
        }
        Ok(layout)
    }

    fn add_group(
        &mut self,
        group: &Group,
        guards: &BTreeMap<Vec<Literal>, Bdd>,
        layout: &Layout,
    ) -> Result<()> {
        for (assigns, condition) in guards {
            // An ecosystem's rule may set a variable only to the level that it has already.
            let mut changing = Vec::new();
            for &(v, k) in assigns {
                let (before, elsewhere) =
                    (self.tests.len(), condition.minus(&layout.cubes[&v][usize::from(k)])?);
                let may_change = assigns.len() == 1
                    || self.add_guard(&elsewhere, layout, &mut FxHashMap::default())? != NEVER;
                self.tests.truncate(before);
                changing.extend(may_change.then_some((v, k)));
            }
            let first = self.tests.len();
            let guard = self.add_guard(condition, layout, &mut FxHashMap::default())?;
            let reads = self.tests[first..].iter().map(|test| test.variable).unique().collect();
            self.moves.extend((guard != NEVER).then_some(Move { guard, assigns: changing, reads }));
        }
        match group.assigned[..] {
            [v] if self.variables[v].len() == 2 => self.add_influences(v, guards, layout)?,
            _ => group.assigned.iter().for_each(|&v| self.is_boolean[v] = false),
        }
        Ok(())
    }

    #[expect(clippy::mutable_key_type, reason = "a diagram hashes by its node, which stays")]
    fn add_guard(
        &mut self,
        set: &Bdd,
        layout: &Layout,
        known: &mut FxHashMap<Bdd, Guard>,
    ) -> Result<Guard> {
        if set.is_empty() || set.is_full() {
            return Ok(if set.is_empty() { NEVER } else { ALWAYS });
        }
        if let Some(&guard) = known.get(set) {
            return Ok(guard);
        }
        let variable = layout.owners[set.top() as usize];
        let branch = |cube| self.add_guard(&set.given(cube)?, layout, known);
        let branches: Box<[_]> = layout.cubes[&variable].iter().map(branch).try_collect()?;
        let mut guard = branches[0];
        if !branches.iter().all_equal() {
            self.tests.push(Test { variable, branches });
            guard = self.tests.len() + 1;
        }
        known.insert(set.clone(), guard);
        Ok(guard)
    }

    /// Records how each variable of two levels bears on the moves of `target`.
    fn add_influences(
        &mut self,
        target: usize,
        guards: &BTreeMap<Vec<Literal>, Bdd>,
        layout: &Layout,
    ) -> Result<()> {
        let mut cofactors = Vec::new();
        for (assigns, guard) in guards {
            let rises = assigns[0].1 == 1;
            let cofactor = guard.given(&layout.cubes[&target][usize::from(!rises)])?;
            for source in cofactor.support().into_iter().map(|level| layout.owners[level as usize])
            {
                let [low, high] = &layout.cubes[&source][..] else { continue };
                let (low, high) = (cofactor.given(low)?, cofactor.given(high)?);
                for (more, less, activates) in [(&high, &low, rises), (&low, &high, !rises)] {
                    let influence = Influence { source, target, activates };
                    self.influences.extend((!more.minus(less)?.is_empty()).then_some(influence));
                }
            }
            cofactors.push(cofactor);
        }
        if let [down, up] = &cofactors[..] {
            self.is_boolean[target] &= !down.meets(up)?;
        }
        Ok(())
    }

    /// *Percolation*: the model's places in the part of the region that holds all its attractors. A
    /// level is in no attractor if some move leaves it whatever the other levels are, and no move
    /// returns to it. Dropping it may settle the levels of the variables that read it.
    pub fn percolated(&self, budget: &Budget) -> Result<Marking> {
        let count = self.variables.len();
        let (mut own, mut affected) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        for step in &self.moves {
            for &(v, level) in &step.assigns {
                own[v].push((step.guard, level));
                step.reads.iter().for_each(|&other| affected[other].push(v));
            }
        }
        let (mut region, mut agenda) = (self.region.clone(), BTreeSet::from_iter(0..count));
        while let Some(v) = agenda.pop_first() {
            budget.check()?;
            for (&place, (_, level)) in self.variables[v].iter().zip(self.literals(v)) {
                let has = |literal| region.contains(self.place(literal));
                let here = |(w, k)| has((w, k)) && (w != v || k == level);
                let elsewhere = |other| has(other) && other != (v, level);
                let leaves = |&(guard, to): &_| to != level && !self.may_yield(guard, NEVER, here);
                let returns =
                    |&(guard, to): &_| to == level && self.may_yield(guard, ALWAYS, elsewhere);
                if region.contains(place)
                    && self.literals(v).any(elsewhere)
                    && own[v].iter().any(leaves)
                    && !own[v].iter().any(returns)
                {
                    region.set(place, false);
                    agenda.extend(affected[v].iter().chain([&v]));
                }
            }
        }
        Ok(region)
    }

    /// Whether a guard comes to `outcome`, [`NEVER`] or [`ALWAYS`], in some state that `has` only
    /// certain levels.
    pub fn may_yield(&self, guard: Guard, outcome: Guard, has: impl Fn(Literal) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![guard], FxHashSet::default());
        while let Some(guard) = pending.pop() {
            if guard == outcome {
                return true;
            }
            if let Some(test) = self.test(guard).filter(|_| seen.insert(guard)) {
                let branches = self.literals(test.variable).zip(&test.branches);
                pending.extend(branches.filter(|&(level, _)| has(level)).map(|(_, branch)| branch));
            }
        }
        false
    }

    /// The *feedback-set reduction* (Trinh and Hiraishi 2020). For each place of the model, how far
    /// that level is from the one in `aim` if its variable is in the feedback set, and otherwise 0.
    ///
    /// The reduction *retains* the moves that assign only levels at distance 0, and may also retain
    /// those that lower the sum of the distances. By retained moves every state can reach one that
    /// enables none of them, and so every attractor holds such a state: the variables outside the
    /// feedback set have no negative cycle and can come to rest (Richard 2010), and any other
    /// retained move lowers the sum.
    pub fn distances(&self, aim: &Marking, budget: &Budget) -> Result<Vec<usize>> {
        let is_outside = without_negative_cycles(&self.is_boolean, &self.influences, budget)?;
        let mut distances = vec![0; self.region.width()];
        for (levels, _) in self.variables.iter().zip(is_outside).filter(|(_, outside)| !outside) {
            let aimed = levels.iter().position(|&p| aim.contains(p)).unwrap_or(0);
            levels.iter().zip(0..).for_each(|(p, k)| distances[p.index()] = aimed.abs_diff(k));
        }
        Ok(distances)
    }

    pub fn test(&self, guard: Guard) -> Option<&Test> {
        guard.checked_sub(2).map(|n| &self.tests[n])
    }

    pub fn holds(&self, mut guard: Guard, state: &[u8]) -> bool {
        while let Some(test) = self.test(guard) {
            guard = test.branches[usize::from(state[test.variable])];
        }
        guard == ALWAYS
    }

    /// The levels of each variable that no move changes.
    pub fn inputs(&self) -> impl Iterator<Item = &[PlaceId]> {
        let mut is_input = vec![true; self.variables.len()];
        self.moves.iter().flat_map(|step| &step.assigns).for_each(|&(v, _)| is_input[v] = false);
        self.variables.iter().zip(is_input).filter_map(|(levels, is)| is.then_some(&levels[..]))
    }

    pub fn level_count(&self) -> usize {
        self.offsets[self.variables.len()]
    }

    /// The levels of all variables, numbered in one row, are the places that a solver sees.
    pub fn number(&self, (variable, level): Literal) -> PlaceId {
        PlaceId::new(self.offsets[variable] + usize::from(level))
    }

    /// The model's place for a literal.
    pub fn place(&self, (variable, level): Literal) -> PlaceId {
        self.variables[variable][usize::from(level)]
    }

    pub fn literals(&self, variable: usize) -> impl Iterator<Item = Literal> + use<> {
        (0..self.variables[variable].len()).map(move |level| (variable, level as u8))
    }

    /// The model's places in the part of the region that has only these literals.
    pub fn places(&self, has: impl Fn(Literal) -> bool) -> Marking {
        let mut places = self.region.clone();
        for literal in (0..self.variables.len()).flat_map(|v| self.literals(v)) {
            places.set(self.place(literal), has(literal));
        }
        places
    }

    pub fn marking(&self, state: &[u8]) -> Marking {
        self.places(|(v, k)| state[v] == k)
    }

    /// The state of a marking that lies in the region.
    pub fn state(&self, marking: &Marking) -> State {
        let level = |levels: &Vec<PlaceId>| levels.iter().position(|&p| marking.contains(p));
        self.variables.iter().map(|levels| level(levels).expect("it is inside") as u8).collect()
    }
}

/// The moves that may fire in the region. `literal_of` has the places of its variables.
fn groups<'a>(
    logic: &'a Logic,
    region: &Marking,
    literal_of: &[Option<Literal>],
) -> Vec<Group<'a>> {
    let mut moves: BTreeMap<Vec<usize>, Vec<_>> = BTreeMap::new();
    for step in &logic.moves {
        let places = || step.assigns.iter().map(|&(v, level)| logic.declared[v].places[level]);
        let assigns = places().filter_map(|place| literal_of[place.index()]).collect_vec();
        if !assigns.is_empty() && places().all(|place| region.contains(place)) {
            let assigned = assigns.iter().map(|&(v, _)| v).collect();
            moves.entry(assigned).or_default().push((step, assigns));
        }
    }
    let own =
        |v: usize| Some(logic.declared[v].places.iter().find_map(|p| literal_of[p.index()])?.0);
    let group = |(assigned, moves): (Vec<usize>, Vec<(&'a super::Move, _)>)| {
        let read = moves.iter().flat_map(|(step, _)| logic.formulas.variables(step.condition));
        let order = assigned.iter().copied().chain(read.filter_map(own)).unique().collect();
        Group { assigned, order, moves }
    };
    moves.into_iter().map(group).collect()
}
