//! The callbacks that clingo runs: they keep its messages, count ground rules, and stop both
//! grounding and search when the budget is spent.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use clingo::{
    Assignment, Atom, ControlCtx, GroundProgramObserver, Id, Logger, Propagator, SolverLiteral,
    Warning, WeightedLiteral, defaults,
};

use crate::limits::Budget;

pub struct Record {
    pub budget: Budget,
    pub messages: RefCell<Vec<String>>,
    pub rules: Cell<usize>,
    decisions: Cell<usize>,
}

/// clingo keeps pointers to the hooks, so they sit in a box, which does not move.
pub struct Context(Box<(Hooks, defaults::Non)>);

pub struct Hooks(Rc<Record>);

impl Context {
    pub fn new(budget: &Budget) -> (Self, Rc<Record>) {
        let (messages, rules, decisions) = Default::default();
        let record = Rc::new(Record { budget: budget.clone(), messages, rules, decisions });
        (Context(Box::new((Hooks(record.clone()), defaults::Non))), record)
    }
}

impl ControlCtx for Context {
    type L = Hooks;
    type P = Hooks;
    type O = Hooks;
    type F = defaults::Non;

    fn logger(&mut self) -> (&mut Hooks, u32) {
        (&mut self.0.0, 20)
    }

    fn propagator(&mut self) -> (&mut Hooks, bool) {
        (&mut self.0.0, false)
    }

    fn observer(&mut self) -> (&mut Hooks, bool) {
        (&mut self.0.0, false)
    }

    fn function_handler(&mut self) -> &mut defaults::Non {
        &mut self.0.1
    }
}

impl Hooks {
    /// Counts one more, and says whether to go on.
    fn tick(&self, counter: &Cell<usize>) -> bool {
        counter.update(|count| count + 1);
        !counter.get().is_multiple_of(256) || self.0.budget.check().is_ok()
    }
}

impl Logger for Hooks {
    fn log(&mut self, code: Warning, message: &str) {
        if matches!(code, Warning::RuntimeError) {
            self.0.messages.borrow_mut().push(message.trim().into());
        }
    }
}

impl GroundProgramObserver for Hooks {
    fn rule(&mut self, _: bool, _: &[Atom], _: &[SolverLiteral]) -> bool {
        self.tick(&self.0.rules)
    }

    fn weight_rule(&mut self, _: bool, _: &[Atom], _: i32, _: &[WeightedLiteral]) -> bool {
        self.tick(&self.0.rules)
    }
}

impl Propagator for Hooks {
    fn decide(&mut self, _: Id, _: &Assignment, _: SolverLiteral, _: &mut SolverLiteral) -> bool {
        self.tick(&self.0.decisions)
    }
}
