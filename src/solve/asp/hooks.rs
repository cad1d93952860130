//! The callbacks that clingo runs: they keep its messages, count ground rules, and stop both
//! grounding and search when the budget is spent.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use clingo::{
    Assignment, Atom, ControlCtx, GroundProgramObserver, Id, Logger, Propagator, SolverLiteral,
    Warning, WeightedLiteral, defaults,
};

use crate::portfolio::Budget;
use crate::solve::stop::Stop;

pub struct Record {
    pub stop: Arc<Stop>,
    pub messages: Mutex<Vec<String>>,
    pub rules: AtomicUsize,
}

/// clingo keeps pointers to the hooks, so they sit in a box, which does not move.
///
/// The clingo crate never frees a control whose hooks it has registered, until that is given
/// another context. The first context is then dropped, and leaves its box to its [`Context::heir`].
pub struct Context {
    hooks: Option<Box<Hooks>>,
    estate: Rc<Cell<Option<Box<Hooks>>>>,
    functions: defaults::Non,
}

impl Drop for Context {
    fn drop(&mut self) {
        if let Some(hooks) = self.hooks.take() {
            self.estate.set(Some(hooks));
        }
    }
}

pub struct Hooks(Arc<Record>);

impl Context {
    pub fn new(budget: &Budget) -> (Self, Arc<Record>) {
        let (messages, rules) = Default::default();
        let record = Arc::new(Record { stop: Stop::new(budget), messages, rules });
        let hooks = Some(Box::new(Hooks(record.clone())));
        (Context { hooks, estate: Rc::default(), functions: defaults::Non }, record)
    }

    /// A context that keeps this one's hooks alive.
    pub fn heir(&self) -> Self {
        Context { hooks: None, estate: self.estate.clone(), functions: defaults::Non }
    }

    fn hooks(&mut self) -> &mut Hooks {
        self.hooks.as_mut().expect("hooks are registered before the heir takes over")
    }
}

impl ControlCtx for Context {
    type L = Hooks;
    type P = Hooks;
    type O = Hooks;
    type F = defaults::Non;

    fn logger(&mut self) -> (&mut Hooks, u32) {
        (self.hooks(), 20)
    }

    fn propagator(&mut self) -> (&mut Hooks, bool) {
        (self.hooks(), false)
    }

    fn observer(&mut self) -> (&mut Hooks, bool) {
        (self.hooks(), false)
    }

    fn function_handler(&mut self) -> &mut defaults::Non {
        &mut self.functions
    }
}

impl Hooks {
    /// Counts a ground rule, and says whether to go on.
    fn count_rule(&self) -> bool {
        self.0.rules.fetch_add(1, Relaxed);
        self.0.stop.poll_now_and_then().is_ok()
    }
}

impl Logger for Hooks {
    fn log(&mut self, code: Warning, message: &str) {
        if let (Warning::RuntimeError, Ok(mut messages)) = (code, self.0.messages.lock()) {
            messages.push(message.trim().into());
        }
    }
}

impl GroundProgramObserver for Hooks {
    fn rule(&mut self, _: bool, _: &[Atom], _: &[SolverLiteral]) -> bool {
        self.count_rule()
    }

    fn weight_rule(&mut self, _: bool, _: &[Atom], _: i32, _: &[WeightedLiteral]) -> bool {
        self.count_rule()
    }
}

impl Propagator for Hooks {
    fn decide(&mut self, _: Id, _: &Assignment, _: SolverLiteral, _: &mut SolverLiteral) -> bool {
        self.0.stop.poll_now_and_then().is_ok()
    }
}
