//! Boolean expressions, as .bnet, .aeon, BooleanNet and GINsim write them.
//!
//! From loosest to tightest: `<=>`, `=>`, `? :`, or, and, xor, not. The readers differ only in
//! what a name means, so each passes its own resolver.

use super::text::{MAX_NESTING, is_name_char, too_deep};
use crate::diagram::with_stack;
use crate::error::{Error, Result, excerpt};
use crate::net::formula::{Formula, Node};
use crate::net::logic::LogicBuilder;

/// Gives the formula of a name.
pub type Resolver<'a> = &'a mut dyn FnMut(&mut LogicBuilder, &str) -> Result<Formula>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// With BoolNet's `all`, `any`, `maj`, `sumgt`, `sumlt` and `sumis`.
    BoolNet,
    /// A name may end in a threshold, as in `a:2`.
    Ginsim,
    Plain,
}

/// The value of `true`, `1`, `FALSE` and their like.
pub fn constant(word: &str) -> Option<bool> {
    let is = |words: [&str; 2]| words.iter().any(|known| word.eq_ignore_ascii_case(known));
    is(["true", "1"]).then_some(true).or(is(["false", "0"]).then_some(false))
}

pub fn parse(
    text: &str,
    line: usize,
    dialect: Dialect,
    model: &mut LogicBuilder,
    resolve: Resolver,
) -> Result<Formula> {
    let mut parser = Parser { rest: text, line, dialect, depth: 0, model, resolve };
    let formula = parser.expression()?;
    if parser.rest.trim().is_empty() { Ok(formula) } else { Err(parser.expected("an operator")) }
}

struct Parser<'a, 'b> {
    rest: &'a str,
    line: usize,
    dialect: Dialect,
    depth: usize,
    model: &'a mut LogicBuilder,
    resolve: Resolver<'b>,
}

impl<'a> Parser<'a, '_> {
    fn expected(&self, what: &str) -> Error {
        match self.rest.trim() {
            "" => Error::at(self.line, format!("expected {what}, but the rule ends")),
            rest => Error::at(self.line, format!("expected {what} at `{}`", excerpt(rest))),
        }
    }

    fn peek_word(&self) -> &'a str {
        let rest = self.rest.trim_start();
        let belongs = |c| is_name_char(c) || (c == ':' && self.dialect == Dialect::Ginsim);
        &rest[..rest.find(|c| !belongs(c)).unwrap_or(rest.len())]
    }

    fn advance(&mut self, token: &str) {
        self.rest = &self.rest.trim_start()[token.len()..];
    }

    /// Takes the first of these symbols or words that comes next.
    fn eat(&mut self, tokens: &[&str]) -> bool {
        let comes_next = |token: &&&str| match token.starts_with(char::is_alphabetic) {
            true => self.peek_word().eq_ignore_ascii_case(token),
            false => self.rest.trim_start().starts_with(**token),
        };
        tokens.iter().find(comes_next).inspect(|token| self.advance(token)).is_some()
    }

    fn require(&mut self, token: &str) -> Result<()> {
        if self.eat(&[token]) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    fn chain(
        &mut self,
        tokens: &[&str],
        operand: fn(&mut Self) -> Result<Formula>,
    ) -> Result<Vec<Formula>> {
        let mut operands = vec![operand(self)?];
        while self.eat(tokens) {
            operands.push(operand(self)?);
        }
        Ok(operands)
    }

    fn expression(&mut self) -> Result<Formula> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(too_deep(self.line));
        }
        let sides = with_stack(64, || self.chain(&["<=>"], Self::implication))?;
        self.depth -= 1;
        let f = &mut self.model.formulas;
        let same = |left, right| {
            let differ = f.push(Node::Xor(left, right));
            f.not(differ)
        };
        Ok(sides.into_iter().reduce(same).expect("a chain has an operand"))
    }

    fn implication(&mut self) -> Result<Formula> {
        let mut parts = self.chain(&["=>"], Self::choice)?;
        let premises = parts.len() - 1;
        parts[..premises]
            .iter_mut()
            .for_each(|premise| *premise = self.model.formulas.not(*premise));
        Ok(self.model.formulas.any(parts))
    }

    fn choice(&mut self) -> Result<Formula> {
        let condition = self.disjunction()?;
        if !self.eat(&["?"]) {
            return Ok(condition);
        }
        let then = self.disjunction()?;
        self.require(":")?;
        let otherwise = self.disjunction()?;
        let f = &mut self.model.formulas;
        let negated = f.not(condition);
        let (then, otherwise) = (f.and(condition, then), f.and(negated, otherwise));
        Ok(f.or(then, otherwise))
    }

    fn disjunction(&mut self) -> Result<Formula> {
        let parts = self.chain(&["||", "|", "or"], Self::conjunction)?;
        Ok(self.model.formulas.any(parts))
    }

    fn conjunction(&mut self) -> Result<Formula> {
        let parts = self.chain(&["&&", "&", "and"], Self::exclusion)?;
        Ok(self.model.formulas.all(parts))
    }

    fn exclusion(&mut self) -> Result<Formula> {
        let parts = self.chain(&["^", "xor"], Self::negation)?.into_iter();
        Ok(parts
            .reduce(|f, g| self.model.formulas.push(Node::Xor(f, g)))
            .expect("a chain has an operand"))
    }

    fn negation(&mut self) -> Result<Formula> {
        let mut is_negated = false;
        // A gene may well be called NOT.
        while self.model.find(self.peek_word()).is_none() && self.eat(&["!", "~", "not"]) {
            is_negated = !is_negated;
        }
        let operand = self.operand()?;
        Ok(if is_negated { self.model.formulas.not(operand) } else { operand })
    }

    fn operand(&mut self) -> Result<Formula> {
        if self.eat(&["("]) {
            let inner = self.expression()?;
            return self.require(")").map(|()| inner);
        }
        let word = self.peek_word();
        let is_operator =
            ["and", "or", "xor"].iter().any(|operator| word.eq_ignore_ascii_case(operator));
        if word.is_empty() || (is_operator && self.model.find(word).is_none()) {
            return Err(self.expected("a variable"));
        }
        self.advance(word);
        if self.eat(&["("]) {
            return self.call(word);
        }
        if self.eat(&["["]) {
            return Err(Error::at(
                self.line,
                format!("`{word}[…]` refers to an earlier time; delays are not supported"),
            ));
        }
        match constant(word).filter(|_| self.model.find(word).is_none()) {
            Some(truth) => Ok(self.model.formulas.constant(truth)),
            None => (self.resolve)(self.model, word).map_err(|error| error.on_line(self.line)),
        }
    }

    fn call(&mut self, function: &str) -> Result<Formula> {
        /// Counting costs a node for each pair of an argument and a count.
        const MOST_ARGUMENTS: usize = 100;
        let name = function.to_lowercase();
        if self.dialect != Dialect::BoolNet
            || !["all", "any", "maj", "sumgt", "sumlt", "sumis"].contains(&name.as_str())
        {
            let function = excerpt(function);
            return Err(Error::at(
                self.line,
                format!("unknown function `{function}`; every rule must be fully specified"),
            ));
        }
        let mut arguments = Vec::new();
        let mut bound = None;
        while bound.is_none() && (arguments.is_empty() || self.eat(&[","])) {
            let word = self.peek_word();
            let is_last = self.rest.trim_start()[word.len()..].trim_start().starts_with(')');
            bound = word.parse::<usize>().ok().filter(|_| is_last && name.starts_with("sum"));
            match bound {
                Some(_) => self.advance(word),
                None => arguments.push(self.expression()?),
            }
        }
        self.require(")")?;
        let count = arguments.len();
        if count > MOST_ARGUMENTS {
            return Err(Error::at(
                self.line,
                format!("`{function}` has more than {MOST_ARGUMENTS} arguments"),
            ));
        }
        let (least, most) = match (name.as_str(), bound.map(|bound| bound.min(count + 1))) {
            ("all", _) => (count, count + 1),
            ("any", _) => (1, count + 1),
            ("maj", _) => (count / 2 + 1, count + 1),
            ("sumgt", Some(bound)) => (bound + 1, count + 1),
            ("sumlt", Some(bound)) => (0, bound),
            ("sumis", Some(bound)) => (bound, bound + 1),
            _ => {
                return Err(Error::at(
                    self.line,
                    format!("`{function}` needs a number as its last argument"),
                ));
            }
        };
        // `at_least[k]` says that k of the arguments so far hold.
        let f = &mut self.model.formulas;
        let mut at_least: Vec<_> = (0..count + 3).map(|k| f.constant(k == 0)).collect();
        for argument in arguments {
            for k in (1..=count).rev() {
                let with_it = f.and(at_least[k - 1], argument);
                at_least[k] = f.or(at_least[k], with_it);
            }
        }
        let below = f.not(at_least[most]);
        Ok(f.and(at_least[least], below))
    }
}

/// Resolves a name to "this Boolean variable is on", declaring it as an input if it is new.
pub fn is_on(model: &mut LogicBuilder, name: &str, line: usize) -> Result<Formula> {
    let v = model.boolean(name, line)?;
    Ok(model.formulas.level(v, 1))
}
