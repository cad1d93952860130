//! The problems in ASP, solved in-process by clingo.

mod characters;
mod hooks;
mod nets;
pub mod program;
mod symbols;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use clingo::{
    ClingoError, GenericControl, Part, Signature, SolveMode, SolveResult, SolverLiteral, Symbol,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Atom, Backend, Choice, Literal, Outcome, Problem, Solvers};
use crate::error::{Error, Result};
use hooks::{Context, Record};
use program::Source;
use symbols::Symbols;
pub use symbols::is_busy;

type Control = GenericControl<Context>;

pub(super) struct Clingo {
    /// Absent during a search, which takes it, and after a failed one.
    control: Option<Control>,
    record: Arc<Record>,
    atoms: FxHashMap<(&'static str, usize), SolverLiteral>,
    guards: Vec<SolverLiteral>,
    /// The atoms that make up a choice, with their indices.
    choices: Vec<(usize, SolverLiteral)>,
    /// Constraints not yet passed on; passing them in one go is faster.
    constraints: Vec<Vec<SolverLiteral>>,
    has_heuristics: bool,
    unprepared_rules: usize,
}

impl Record {
    /// A limit if one made a hook stop clingo, else what clingo said about the program.
    fn explain(&self, error: ClingoError) -> Error {
        let messages = self.messages.lock().map(|mut all| std::mem::take(&mut *all));
        match (self.stop.outcome(), messages.unwrap_or_default()) {
            (Err(limit), _) => limit.into(),
            (_, messages) if messages.is_empty() => Error::Solver(error.to_string()),
            (_, messages) => {
                Error::input(format!("clingo rejects the encoding:\n{}", messages.join("\n")))
            }
        }
    }
}

fn start(
    arguments: &[&str],
    sources: &[Source],
    options: &Solvers,
) -> Result<(Control, Arc<Record>)> {
    let (context, record) = Context::new(&options.budget);
    let explain = |error| record.explain(error);
    let arguments = arguments.iter().map(|&argument| argument.into()).collect();
    let heir = context.heir();
    let control = clingo::control_with_context(arguments, context).map_err(explain)?;
    let mut control = control.register_control_context(heir);
    for source in sources {
        if let Source::User(path) = source {
            characters::check(path)?;
        }
        match source {
            Source::Embedded(text) => control.add("base", &[], text),
            // Included by name, so that clingo's messages name the file.
            Source::User(path) => control.add(
                "base",
                &[],
                &format!("#include {}.", program::quoted(&path.to_string_lossy())),
            ),
        }
        .map_err(explain)?;
    }
    Ok((control, record))
}

/// Parses every file of the user's, so that a fault shows even in one that goes unused.
pub fn check_user_files(options: &Solvers) -> Result<()> {
    let Some(directory) = &options.directory else { return Ok(()) };
    let sources: Vec<_> = program::user_files(directory)?.into_iter().map(Source::User).collect();
    let _symbols = Symbols::lock(&options.budget)?;
    start(&[], &sources, options).map(|_| ())
}

impl Clingo {
    pub fn new(problem: &Problem, options: &Solvers) -> Result<Self> {
        let has_heuristics = program::uses_heuristics(problem, options);
        let mut arguments = vec!["--models=0", "--warn=none", "--eq=0"];
        if has_heuristics {
            arguments.push("--heuristic=Domain");
        }
        let symbols = Symbols::lock(&options.budget)?;
        let (mut control, record) =
            start(&arguments, &program::sources(problem, options)?, options)?;
        let explain = |error| record.explain(error);
        control.set_enable_cleanup(false);
        {
            let mut backend = control.backend().map_err(explain)?;
            program::facts(problem, &mut |name, arguments| {
                record.stop.poll_now_and_then()?;
                let arguments: Vec<_> =
                    arguments.iter().map(|&n| Symbol::create_number(n as i32)).collect();
                let fact = Symbol::create_function(name, &arguments, true)
                    .and_then(|fact| backend.add_atom(Some(fact)));
                fact.and_then(|fact| backend.rule(false, &[fact], &[])).map_err(explain)
            })?;
        }
        let facts = record.rules.swap(0, Relaxed);
        let ground = |mut control: Control| {
            control.ground(&[Part::new("base", Vec::new())?])?;
            read_atoms(&control).map(|atoms| (control, atoms))
        };
        let (control, atoms) =
            symbols.run(&record.stop, facts, control, ground)?.map_err(explain)?;
        let (name, count) = problem.choices();
        let choices =
            (0..count).filter_map(|i| Some((i, *atoms.get(&(name, i + 1))?))).collect::<Vec<_>>();
        // The grounder drops the firings that cannot be.
        if choices.len() < count && !matches!(problem, Problem::Runs(_) | Problem::Counts(_)) {
            return Err(Error::input(format!("the encoding must be able to choose each {name}/1")));
        }
        let (guards, constraints) = Default::default();
        Ok(Clingo {
            unprepared_rules: record.rules.load(Relaxed),
            control: Some(control),
            record,
            atoms,
            guards,
            choices,
            constraints,
            has_heuristics,
        })
    }

    /// The conjunction of `literals`, or `None` if it asks for an atom that no rule derives.
    fn conjunction(&self, literals: impl Iterator<Item = Literal>) -> Option<Vec<SolverLiteral>> {
        let mut conjunction = Vec::new();
        for (atom, value) in literals {
            let known = match atom {
                Atom::Guard(number) => Some(self.guards[number]),
                _ => program::name_of(atom).and_then(|name| self.atoms.get(&name).copied()),
            };
            match known {
                Some(literal) => conjunction.push(if value { literal } else { literal.negate() }),
                None if value => return None,
                None => {}
            }
        }
        Some(conjunction)
    }

    fn take_control(&mut self) -> Result<Control> {
        self.record.stop.poll()?;
        self.control.take().ok_or_else(|| Error::Solver("clingo was used after it failed".into()))
    }

    /// Passes models to `each` until that returns false. A search with a limit on `conflicts`
    /// returns a core, if it shows that there is no model.
    fn search(
        &mut self,
        mode: &'static str,
        conflicts: Option<usize>,
        assumed: &[Literal],
        each: &mut dyn FnMut(Choice) -> bool,
    ) -> Result<Option<Vec<Literal>>> {
        let own = |literal: Literal| self.conjunction([literal].into_iter());
        let Some(assumptions) = self.conjunction(assumed.iter().copied()) else {
            return Ok(Some(assumed.iter().copied().filter(|&one| own(one).is_none()).collect()));
        };
        let limit = conflicts.map_or("umax".into(), |conflicts| conflicts.to_string());
        let symbols = Symbols::lock(self.record.stop.budget())?;
        let control = self.take_control()?;
        let constraints = std::mem::take(&mut self.constraints);
        let prepare = move |mut control: Control| {
            if !constraints.is_empty() {
                let mut backend = control.backend()?;
                constraints.iter().try_for_each(|body| backend.rule(false, &[], body))?;
            }
            let configuration = control.configuration_mut()?;
            for (key, value) in [("solve.enum_mode", mode), ("solve.solve_limit", &limit)] {
                let key = configuration.map_at(configuration.root()?, key)?;
                configuration.value_set(key, value)?;
            }
            control.solve(SolveMode::YIELD, &assumptions)
        };
        // Only the first search has the whole program to prepare.
        let size = std::mem::take(&mut self.unprepared_rules);
        let prepared = symbols.run(&self.record.stop, size, control, prepare)?;
        let run = || {
            let mut handle = prepared?;
            while let Some(model) = handle.model()? {
                let mut choice = Vec::new();
                for &(i, literal) in &self.choices {
                    choice.extend(model.is_true(literal)?.then_some(i));
                }
                if !each(choice) {
                    return Ok((handle.close()?, None));
                }
                handle.resume()?;
            }
            let has_no_model =
                conflicts.is_some() && handle.get()?.contains(SolveResult::UNSATISFIABLE);
            let core = has_no_model.then(|| handle.core()).transpose()?;
            Ok((handle.close()?, core))
        };
        let (control, core) = run().map_err(|error| self.record.explain(error))?;
        self.control = Some(control);
        // A search that a hook ended may look exhausted.
        self.record.stop.outcome()?;
        Ok(core.map(|core| {
            let core: FxHashSet<_> = core.iter().map(|literal| literal.get_integer()).collect();
            let is_blamed = |&literal: &Literal| {
                let own = self.conjunction([literal].into_iter()).unwrap_or_default();
                own.iter().any(|one| core.contains(&one.get_integer()))
            };
            assumed.iter().copied().filter(is_blamed).collect()
        }))
    }

    /// The first model, or why there is none.
    fn first(&mut self, conflicts: Option<usize>, assumptions: &[Literal]) -> Result<Outcome> {
        let mut first = None;
        let core = self.search("record", conflicts, assumptions, &mut |choice| {
            first = Some(choice);
            false
        })?;
        Ok(first.map(Outcome::Model).or(core.map(Outcome::Core)).unwrap_or(Outcome::Unknown))
    }
}

fn read_atoms(
    control: &Control,
) -> Result<FxHashMap<(&'static str, usize), SolverLiteral>, ClingoError> {
    let mut atoms = FxHashMap::default();
    for name in ["in", "cut", "marked", "asked", "inside", "pick", "at_most", "fired", "resting"] {
        for atom in control.symbolic_atoms()?.iter_with_signature(Signature::new(name, 1, true)?)? {
            let literal = atom.literal()?;
            if let Ok(number) = atom.symbol()?.arguments()?[0].number()
                && literal.get_integer() != 0
            {
                atoms.insert((name, number as usize), literal);
            }
        }
    }
    Ok(atoms)
}

impl Backend for Clingo {
    fn new_guard(&mut self) -> Result<Atom> {
        let _symbols = Symbols::lock(self.record.stop.budget())?;
        let mut control = self.take_control()?;
        let guard = control.backend().and_then(|mut backend| {
            let guard = backend.add_atom(None)?;
            backend.rule(true, &[guard], &[]).map(|()| guard)
        });
        self.control = Some(control);
        self.guards.push(guard.map_err(|error| self.record.explain(error))?.into());
        Ok(Atom::Guard(self.guards.len() - 1))
    }

    fn add_clause(&mut self, clause: &[Literal]) -> Result<()> {
        let violated = self.conjunction(clause.iter().map(|&(atom, value)| (atom, !value)));
        self.constraints.extend(violated);
        Ok(())
    }

    fn solve(&mut self, assumptions: &[Literal]) -> Result<Option<Choice>> {
        let Outcome::Model(choice) = self.first(None, assumptions)? else { return Ok(None) };
        Ok(Some(choice))
    }

    fn try_for(&mut self, conflicts: usize, assumptions: &[Literal]) -> Result<Outcome> {
        self.first(Some(conflicts), assumptions)
    }

    fn minimal(
        &mut self,
        assumptions: &[Literal],
        each: &mut dyn FnMut(Choice) -> bool,
    ) -> Option<Result<()>> {
        // A prefix without events has no atom for the heuristic to record.
        (self.has_heuristics && !self.choices.is_empty())
            .then(|| self.search("domRec", None, assumptions, each).map(drop))
    }

    fn size(&self) -> usize {
        self.record.rules.load(Relaxed)
    }
}
