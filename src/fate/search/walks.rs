//! Freedom by random runs, and runs into a bad marking.

use super::context::{Context, Finding};
use crate::error::Result;
use crate::explicit::directed::{DirectedSearch, Sought};
use crate::explicit::walk::{Loop, Style, Walk};
use crate::fate::{Certificate, Fairness};
use crate::net::{Lasso, Marking, PlaceId, TransitionId};
use crate::structure::parts::Split;

/// The walks of the first round. Each later one has this many times as many.
const FIRST_WALKS: usize = 8;
/// How many markings a directed search may look at in the first round, for each place of the net.
const LOOKS_PER_PLACE: usize = 2;

fn walks_in(round: usize) -> usize {
    FIRST_WALKS.saturating_pow(round as u32 + 1)
}

fn seed(round: usize, number: usize) -> u64 {
    ((round as u64) << 32) + number as u64
}

/// What one walk takes over from the last.
#[derive(Default)]
struct Kept {
    run: Vec<TransitionId>,
    loops: Vec<Loop>,
}

impl Context {
    /// Tries the walks of a round. `known` has the loops of the last witness, which often serve
    /// again for a marking nearby.
    pub fn by_walks(
        &self,
        start: &Marking,
        round: usize,
        known: &mut Vec<Loop>,
    ) -> Result<Finding> {
        let mut kept = Kept::default();
        for number in 0..walks_in(round) {
            self.budget.check()?;
            let mut walk = Walk::new(
                &self.net,
                start,
                Style::of_walk(number),
                seed(round, number),
                &self.budget,
            );
            walk.follow(&kept.run)?;
            kept.loops.iter().for_each(|one| walk.adopt(one));
            if round == 0 && number % 2 == 0 {
                known.iter().for_each(|one| walk.adopt(one));
            }
            // The later walks seek their loops further from the start.
            let lead = if round == 0 { 0 } else { self.walk_length(0) >> (number / 4 % 16) };
            walk.wander(lead, |_| false)?;
            if let Some(certificate) = self.finish(start, &mut walk, round)? {
                let home = &walk.marking;
                *known = walk.loops.drain(..).map(|one| Loop::new(&self.net, home, one)).collect();
                return Ok(Some(certificate).into());
            }
            kept = self.in_parts_without_a_line(&walk);
        }
        Ok(Finding::Nothing)
    }

    /// What a failed walk did in the independent parts where it met no line. The next walk
    /// repeats that, or else all the parts would have to be lucky at once.
    fn in_parts_without_a_line(&self, walk: &Walk) -> Kept {
        let lines = self.bad.listed.lines_and_phenotypes();
        let met = lines.filter(|line| walk.marking.covers(line)).flatten().copied();
        let met = Marking::new(self.net.places.len(), met);
        let may_split = met.tokens() > 0 && self.bad.listed.lines_and_phenotypes().count() > 1;
        let split =
            may_split.then(|| Split::new(&self.net, &self.invariants.closed.is_live, &self.listed));
        let Some(split) = split.flatten() else { return Kept::default() };
        let mut is_kept = vec![false; self.net.transitions().len()];
        for part in split.parts() {
            if !part.places().iter().any(|&p| met.contains(p)) {
                part.transitions().iter().for_each(|t| is_kept[t.index()] = true);
            }
        }
        let loops = walk.loops.iter().filter(|steps| steps.iter().all(|t| is_kept[t.index()]));
        Kept {
            run: walk.run.iter().copied().filter(|t| is_kept[t.index()]).collect(),
            loops: loops.map(|steps| Loop::new(&self.net, &walk.marking, steps.clone())).collect(),
        }
    }

    /// Walks on, and returns the witness if that makes one.
    fn finish(
        &self,
        start: &Marking,
        walk: &mut Walk,
        round: usize,
    ) -> Result<Option<Certificate>> {
        let length = self.walk_length(round);
        if self.fairness == Fairness::Situation {
            walk.wander(length, |_| false)?;
            return self.by_end(start, walk.run.clone());
        }
        let enough = if self.fairness == Fairness::None { 1 } else { usize::MAX };
        if walk.settle(length, enough)? {
            self.by_lasso(start, Lasso { stem: walk.run.clone(), cycle: walk.loops.concat() })
        } else {
            self.by_end(start, walk.run.clone())
        }
    }

    /// A witness that begins with `stem`, if a few walks from there find one.
    pub fn after(&self, start: &Marking, stem: &[TransitionId]) -> Result<Option<Certificate>> {
        let there = self.net.replay(start, stem)?;
        Ok(match self.beyond(stem, self.by_walks(&there, 0, &mut Vec::new()))? {
            Finding::Free(Some(rest)) => {
                Some(Certificate { stem: [stem, &rest.stem].concat(), ..rest })
            }
            _ => None,
        })
    }

    /// The same witness with a fair loop inside its trap, if a few walks find one. The way to the
    /// trap is cut short where it enters it.
    pub fn with_a_loop(&self, start: &Marking, certificate: Certificate) -> Result<Certificate> {
        let (Some(trap), None) = (&certificate.trap, &certificate.cycle) else {
            return Ok(certificate);
        };
        let (mut entry, mut stem) = (start.clone(), Vec::new());
        for &t in &certificate.stem {
            if !trap.contains(&entry) {
                self.net.fire(&mut entry, t);
                stem.push(t);
            }
        }
        for number in 0..FIRST_WALKS {
            let mut walk =
                Walk::new(&self.net, &entry, Style::of_walk(number), seed(0, number), &self.budget);
            if !self.beyond(&stem, walk.settle(self.walk_length(1), usize::MAX))? {
                continue;
            }
            let lasso = Lasso { stem: [&stem[..], &walk.run].concat(), cycle: walk.loops.concat() };
            if self.home_of(start, &lasso)?.is_some() {
                return Ok(Certificate { trap: certificate.trap, ..lasso.into() });
            }
        }
        Ok(Certificate { stem, ..certificate })
    }

    /// Where a long walk ends up, which is likely to be an attractor.
    pub fn long_walk<'a>(
        &'a self,
        start: &'a Marking,
        round: usize,
        number: usize,
    ) -> Result<Walk<'a>> {
        let style = if number.is_multiple_of(2) { Style::Even } else { Style::Skewed };
        let mut walk = Walk::new(&self.net, start, style, seed(round, number), &self.budget);
        walk.wander(self.walk_length(round), |marking| self.bad.surely_follows_a_line(marking))?;
        Ok(walk)
    }

    /// A run to a marking with these places, if a directed search of this round finds one.
    pub fn seek(
        &self,
        start: &Marking,
        goal: &[PlaceId],
        round: usize,
        number: usize,
    ) -> Result<Sought> {
        let looks =
            (LOOKS_PER_PLACE * self.net.places.len()).saturating_mul(1 << (2 * round).min(20));
        DirectedSearch::new(&self.net, goal, seed(round, number), &self.budget).search(start, looks)
    }

    /// A run to a marking that is surely bad, if attempt `number` of this round finds one.
    pub fn run_into_bad(
        &self,
        start: &Marking,
        round: usize,
        number: usize,
    ) -> Result<Option<Vec<TransitionId>>> {
        let goals = self.bad.listed.lines_and_phenotypes();
        let mut lead = Vec::new();
        // Every other attempt heads for one of the lines, in turn.
        if let Some(goal) = goals.cycle().nth(number / 2).filter(|_| number % 2 == 1) {
            match self.seek(start, goal, round, number)? {
                Sought::Run(run) => lead = run,
                Sought::Unreachable | Sought::GaveUp => return Ok(None),
            }
        }
        let there = self.net.after(start, &lead);
        if self.bad.surely_has(&there) {
            return Ok(Some(lead));
        }
        let walk = self.beyond(&lead, self.long_walk(&there, round, number / 2))?;
        Ok(self.bad.surely_has(&walk.marking).then(|| [lead, walk.run].concat()))
    }
}
