//! The options that commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use bytesize::ByteSize;
use clap::Args;

use crate::{
    At, Bad, CandidateKind, Conflicts, Counting, Engine, Extent, Fairness, Format, Limits, Minimal,
    Options, Reads, Result, Selection, Solver,
};

/// What every analysis of one model takes.
#[derive(Args)]
pub struct Shared {
    /// The model file, or - for standard input
    pub model: PathBuf,
    #[command(flatten)]
    pub question: QuestionOptions,
    #[command(flatten)]
    pub solving: Solving,
    #[command(flatten)]
    pub limits: LimitOptions,
    #[command(flatten)]
    pub output: OutputOptions,
}

#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "The question")]
pub struct QuestionOptions {
    /// A file of bad markings, one per line
    #[arg(long, value_name = "FILE")]
    pub bad: Vec<PathBuf>,
    /// Markings with all these places are bad, and so is all that follows them
    #[arg(long, value_name = "LINE")]
    pub bad_marking: Vec<String>,
    /// Markings from which these places stay marked for ever are bad
    #[arg(long, value_name = "LINE")]
    pub bad_phenotype: Vec<String>,
    /// Attractor N of the unchanged model is bad; `attractors` numbers them
    #[arg(long, value_name = "N", value_delimiter = ',')]
    pub bad_attractor: Vec<usize>,
    /// Markings at which nothing can fire are bad
    #[arg(long)]
    pub bad_deadlock: bool,
    /// The start: x=1,y=0 over the file's, a named state and inputs, or the whole marking of a plain net.
    /// x=* leaves a variable open, and * all of them
    #[arg(long, value_name = "LINE")]
    pub init: Vec<String>,
    /// Start from every combination of the inputs that --init does not set
    #[arg(long)]
    pub all_inputs: bool,
    /// The read-outs, for the commands that take them
    #[arg(skip)]
    pub by: Vec<String>,
    /// Which runs count
    #[arg(long, value_enum, default_value_t)]
    pub fairness: Fairness,
    /// Hold a variable at a level from the start: x=0 knocks it out
    #[arg(long, value_name = "x=k")]
    pub lock: Vec<String>,
    /// Apply a perturbation that the file stores; `info` lists them
    #[arg(long, value_name = "NAME")]
    pub mutant: Vec<String>,
    /// Never fire this transition
    #[arg(long, value_name = "TRANSITION")]
    pub block: Vec<String>,
    /// How a read is expanded
    #[arg(long, value_enum, default_value_t)]
    pub reads: Reads,
    /// What decisional height counts
    #[arg(long, value_enum, default_value_t)]
    pub count: Counting,
    /// The model's format [default: by its extension or content]
    #[arg(long, value_enum, ignore_case = true)]
    pub format: Option<Format>,
}

#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "How it is solved")]
pub struct Solving {
    /// What decides doom
    #[arg(long, value_enum, default_value_t)]
    pub engine: Engine,
    /// What answers questions about the prefix [default: sat]
    #[arg(long, value_enum)]
    pub solver: Option<Solver>,
    /// The encoding of conflicts
    #[arg(long, value_enum, default_value_t)]
    pub conflicts: Conflicts,
    /// How clingo lists minimal models
    #[arg(long, value_enum, default_value_t)]
    pub minimal: Minimal,
    /// A folder of .lp files that replace or extend the built-in ones
    #[arg(long, value_name = "DIR")]
    pub encoding_dir: Option<PathBuf>,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Limits")]
pub struct LimitOptions {
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Stop at this much memory, such as 500M or 8G [default: 3/4 of what is available]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub max_memory: Option<u64>,
    /// Stop when a prefix passes this many events [default: 300000 for one that a solver gets]
    #[arg(long, value_name = "N")]
    pub max_events: Option<usize>,
    /// How many cores to keep busy [default: all]
    #[arg(short, long, value_name = "N", alias = "threads")]
    pub jobs: Option<NonZeroUsize>,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Output")]
pub struct OutputOptions {
    /// Print one JSON document
    #[arg(long)]
    pub json: bool,
    /// Print a table as CSV
    #[arg(long, conflicts_with = "json")]
    pub csv: bool,
    /// Write to this file; its extension chooses the format
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Where {
    /// Ask about this reachable marking, written as for --init
    #[arg(long, value_name = "LINE")]
    at: Option<String>,
    /// Ask about the marking after this firing sequence
    #[arg(long, value_name = "T1,T2", conflicts_with = "at")]
    after: Option<String>,
}

#[derive(Args)]
pub struct HowMany {
    /// Only the configurations of at most K events
    #[arg(long, value_name = "K")]
    max_size: Option<usize>,
    /// Only the N smallest configurations
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
}

#[derive(Args)]
pub struct ReadOuts {
    /// Group the attractors into phenotypes, by the levels of these variables
    #[arg(long, value_name = "LINE")]
    pub by: Vec<String>,
}

#[derive(Args)]
pub struct Candidates {
    /// Which interventions to try
    #[arg(long, value_enum, default_value_t)]
    kind: CandidateKind,
    /// Try only these transitions, variables or locks
    #[arg(long, value_name = "LIST", visible_alias = "only")]
    candidates: Vec<String>,
    /// Never try these
    #[arg(long, value_name = "LIST")]
    exclude: Vec<String>,
    /// Also try locks on the variables of --bad-phenotype
    #[arg(long)]
    include_phenotype: bool,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text
        .trim_end_matches('s')
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "expected a number of seconds, such as 20 or 0.5".into())
}

fn size(text: &str) -> Result<u64, String> {
    text.parse()
        .map(|size: ByteSize| size.as_u64())
        .map_err(|_| "expected a size, such as 500M, 8G or 2GiB".into())
}

impl QuestionOptions {
    pub fn bad(&self) -> Result<Bad> {
        let bad = self.bad.iter().try_fold(Bad::new(), Bad::file)?;
        let bad = self.bad_marking.iter().fold(bad, |bad, line| bad.marking(line));
        let bad = self.bad_phenotype.iter().fold(bad, |bad, line| bad.phenotype(line));
        let bad = if self.bad_deadlock { bad.deadlock() } else { bad };
        Ok(self.bad_attractor.iter().copied().fold(bad, Bad::attractor))
    }

    pub fn options(&self, solving: &Solving, limits: Limits) -> Options {
        let Solving { engine, solver, conflicts, minimal, encoding_dir } = solving.clone();
        let QuestionOptions { fairness, reads, count: counting, block, lock, mutant, .. } =
            self.clone();
        Options {
            fairness,
            engine,
            solver,
            conflicts,
            minimal,
            encoding_dir,
            reads,
            counting,
            block,
            lock,
            mutant,
            by: self.by.clone(),
            limits,
            ..Options::default()
        }
    }
}

impl LimitOptions {
    /// Without the means to cancel or to show progress, which the host adds.
    pub fn bare(&self) -> Limits {
        let LimitOptions { timeout, max_memory, max_events, jobs } = *self;
        Limits { timeout, max_memory, max_events, jobs, ..Limits::default() }
    }

    /// For a command whose time and memory limits hold for each row, not for itself.
    pub fn around_rows(&self) -> Self {
        LimitOptions { timeout: None, max_memory: None, ..self.clone() }
    }
}

impl Where {
    pub fn at(&self) -> At<'_> {
        self.at
            .as_deref()
            .map(At::Marking)
            .or(self.after.as_deref().map(At::After))
            .unwrap_or_default()
    }
}

impl HowMany {
    pub fn extent(&self) -> Extent {
        Extent { max_size: self.max_size, limit: self.limit }
    }
}

impl Candidates {
    pub fn selection(&self) -> Selection {
        Selection {
            kind: self.kind,
            only: self.candidates.clone(),
            except: self.exclude.clone(),
            with_phenotype: self.include_phenotype,
        }
    }
}
