//! The options that several commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use bytesize::ByteSize;

use super::fields::{About, Field, Fields};
use crate::{
    At, Bad, CandidateKind, Conflicts, Counting, Engine, Extent, Fairness, Format, Limits, Minimal,
    Options, Reads, Result, Selection, Solver,
};

options! {
    /// What every analysis of one model takes.
    pub struct Shared {
        /// The model file, or - for standard input
        #[option(is_operand = true)]
        model: PathBuf,
        question: QuestionOptions,
        solving: Solving,
        limits: LimitOptions,
        output: OutputOptions,
    }

    pub struct QuestionOptions as "The question" {
        /// A file of bad markings, one per line
        bad: Vec<PathBuf> as "FILE",
        /// Markings that meet this are bad, and so is all that follows them. A condition is a line of
        /// places, or such as 'x>=2 & !(y | @deadlock)'
        bad_marking: Vec<String> as "CONDITION",
        /// Markings from which this holds for ever are bad
        bad_phenotype: Vec<String> as "CONDITION",
        /// Markings that meet this are bad, and a run stops there: can it happen at all?
        bad_visit: Vec<String> as "CONDITION",
        /// Markings from which this cannot be met are bad: can it always recover?
        want: Vec<String> as "CONDITION",
        /// Markings from which this can no longer come to hold for ever are bad
        want_phenotype: Vec<String> as "CONDITION",
        /// Attractor N of the unchanged model is bad; `attractors` numbers them
        bad_attractor: Vec<usize> as "N",
        /// Markings at which nothing can fire are bad
        bad_deadlock: bool,
        /// The start: x=1,y=0 over the file's, a named state and inputs, or the whole marking of a
        /// plain net. x=* leaves a variable open, * all of them, and *=0 sets them all
        init: Vec<String> as "LINE",
        /// Start from every combination of the inputs that {init} does not set
        all_inputs: bool,
        /// Which runs count
        fairness: Fairness,
        /// Hold a variable at a level from the start: x=0 knocks it out
        lock: Vec<String> as "x=k",
        /// Apply a perturbation that the file stores; `info` lists them
        mutant: Vec<String> as "NAME",
        /// Never fire this transition
        block: Vec<String> as "TRANSITION",
        /// Replace a rule of a logical model, as in 'x, a & !b'
        rule: Vec<String> as "x, EXPRESSION",
        /// How a read is expanded
        reads: Reads,
        /// What decisional height counts
        count: Counting,
        /// The model's format [default: by its extension or content]
        format: Option<Format>,
        /// The configuration of a MaBoSS network [default: the .cfg of the same name]
        cfg: Vec<PathBuf> as "FILE",
    }

    pub struct Solving as "How it is solved" {
        /// What decides doom
        engine: Engine,
        /// What answers questions about the prefix [default: sat]
        solver: Option<Solver>,
        /// The encoding of conflicts
        conflicts: Conflicts,
        /// How clingo lists minimal models
        minimal: Minimal,
        /// A folder of .lp files that replace or extend the built-in ones
        encoding_dir: Option<PathBuf> as "DIR",
    }

    pub struct LimitOptions as "Limits" {
        /// Stop after this long
        timeout: Option<Duration> as "SECONDS",
        /// Stop at this much memory, such as 500M or 8G [default: 3/4 of what is available]
        max_memory: Option<ByteSize> as "SIZE",
        /// Stop when a prefix passes this many events [default: 300000 for one that a solver gets]
        max_events: Option<usize> as "N",
        /// How many cores to keep busy [default: all]
        jobs: Option<NonZeroUsize> as "N",
    }

    pub struct OutputOptions as "Output" {
        /// Print one JSON document
        json: bool,
        /// Print a table as CSV
        #[option(excludes = &["json"])]
        csv: bool,
        /// Write to this file; its extension chooses the format
        output: Option<PathBuf> as "FILE",
    }

    pub struct Where {
        /// Ask about this reachable marking, written as for {init}
        at: Option<String> as "LINE",
        /// Ask about the marking after this firing sequence
        #[option(excludes = &["at"])]
        after: Option<String> as "T1,T2",
    }

    pub struct HowMany {
        /// Only the configurations of at most K events
        max_size: Option<usize> as "K",
        /// Only the N smallest configurations, or at a limit the smallest found
        limit: Option<usize> as "N",
    }

    pub struct ReadOuts {
        /// Group the attractors into phenotypes, by the levels of these variables
        by: Vec<String> as "LINE",
    }

    pub struct Candidates {
        /// Which interventions to try
        kind: CandidateKind,
        /// Try only these locks, variables, transitions, rules or `tag:NAME`
        candidates: Vec<String> as "LIST",
        /// Never try these
        exclude: Vec<String> as "LIST",
        /// Also try locks on the variables of {bad_phenotype} and {want_phenotype}
        include_phenotype: bool,
    }
}

impl QuestionOptions {
    /// The files that it names, none of which may be overwritten.
    pub fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        self.bad.iter().chain(&self.cfg)
    }

    pub fn bad(&self) -> Result<Bad> {
        let bad = self.bad.iter().try_fold(Bad::new(), Bad::file)?;
        let bad = self.bad_marking.iter().fold(bad, |bad, line| bad.marking(line));
        let bad = self.bad_phenotype.iter().fold(bad, |bad, line| bad.phenotype(line));
        let bad = self.bad_visit.iter().fold(bad, |bad, condition| bad.visit(condition));
        let bad = self.want.iter().fold(bad, |bad, condition| bad.want(condition));
        let bad =
            self.want_phenotype.iter().fold(bad, |bad, condition| bad.want_phenotype(condition));
        let bad = if self.bad_deadlock { bad.deadlock() } else { bad };
        Ok(self.bad_attractor.iter().copied().fold(bad, Bad::attractor))
    }

    pub fn options(&self, solving: &Solving, limits: Limits) -> Options {
        let Solving { engine, solver, conflicts, minimal, encoding_dir } = solving.clone();
        let QuestionOptions { fairness, reads, count: counting, block, lock, mutant, .. } =
            self.clone();
        let solved =
            Options { engine, solver, conflicts, minimal, encoding_dir, ..Options::default() };
        Options { fairness, reads, counting, block, lock, mutant, limits, ..solved }
    }
}

impl LimitOptions {
    /// The limits for a command as a whole, if its time and memory limits hold for each row.
    pub fn around_rows(&self) -> Self {
        LimitOptions { timeout: None, max_memory: None, ..self.clone() }
    }
}

impl Where {
    pub fn at(&self) -> At<'_> {
        let at = self.at.as_deref().map(At::Marking);
        at.or(self.after.as_deref().map(At::After)).unwrap_or_default()
    }
}

impl HowMany {
    pub fn extent(&self) -> Extent {
        Extent { max_size: self.max_size, limit: self.limit }
    }
}

impl Candidates {
    pub fn selection(&self) -> Selection {
        let Candidates { kind, candidates, exclude, include_phenotype } = self.clone();
        Selection { kind, only: candidates, except: exclude, with_phenotype: include_phenotype }
    }
}
