//! The MathML of a function term: comparisons of levels, joined by connectives.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::error::{Result, excerpt};
use crate::formats::xml::Element;
use crate::logic::formula::{Formula, Node};
use crate::model::logic_builder::LogicBuilder;

/// An input or output of a transition. As a number, its id stands for its threshold; as a
/// condition, for its species being at that threshold or above.
#[derive(Clone, Copy)]
pub struct Link {
    pub species: usize,
    pub threshold: usize,
}

pub struct Math<'a> {
    pub logic: &'a mut LogicBuilder,
    pub links: &'a FxHashMap<&'a str, Link>,
}

/// The element itself, without the `<apply>`s that CellNOptR puts around a single term.
fn unwrapped(mut element: Element) -> Element {
    while element.name() == "apply"
        && let Ok(only) = element.children().exactly_one()
        && ["apply", "ci", "cn", "true", "false"].contains(&only.name())
    {
        element = only;
    }
    element
}

/// The values that an operand can have, each with the condition under which it does.
type Cases = Vec<(f64, Formula)>;

impl Math<'_> {
    pub fn truth(&mut self, element: Element) -> Result<Formula> {
        let element = unwrapped(element);
        match element.name() {
            "apply" => {}
            "ci" if self.links.contains_key(&*element.text()) => {
                let Link { species, threshold } = self.links[&*element.text()];
                let levels = threshold..=self.logic.max_level(species);
                return Ok(self.logic.formulas.levels(species, levels));
            }
            "true" | "false" => return Ok(self.logic.formulas.constant(element.name() == "true")),
            _ => {
                let nonzero = self.number(element)?.into_iter().filter(|&(value, _)| value != 0.0);
                return Ok(self.logic.formulas.any(nonzero.map(|(_, when)| when)));
            }
        }
        let mut parts = element.children();
        let operator = parts.next().ok_or_else(|| element.error("<apply> is empty"))?;
        let holds: fn(&f64, &f64) -> bool = match operator.name() {
            "eq" => f64::eq,
            "neq" => f64::ne,
            "lt" => f64::lt,
            "leq" => f64::le,
            "gt" => f64::gt,
            "geq" => f64::ge,
            "and" | "or" | "xor" | "not" | "implies" => return self.connective(operator, parts),
            _ => return Err(unsupported(operator)),
        };
        let sides: Vec<Cases> = parts.map(|side| self.number(side)).try_collect()?;
        if sides.len() < 2 {
            return Err(operator.error(format!("<{}> needs two operands", operator.name())));
        }
        let f = &mut self.logic.formulas;
        let mut links = Vec::new();
        for (left, right) in sides.iter().tuple_windows() {
            let pairs = left.iter().cartesian_product(right).filter(|(a, b)| holds(&a.0, &b.0));
            let pairs = pairs.map(|(a, b)| f.and(a.1, b.1)).collect_vec();
            links.push(f.any(pairs));
        }
        Ok(f.all(links))
    }

    fn connective<'e>(
        &mut self,
        operator: Element,
        parts: impl Iterator<Item = Element<'e>>,
    ) -> Result<Formula> {
        let parts: Vec<_> = parts.map(|part| self.truth(part)).try_collect()?;
        let f = &mut self.logic.formulas;
        Ok(match (operator.name(), &parts[..]) {
            ("and", _) => f.all(parts),
            ("or", _) => f.any(parts),
            ("xor", &[first, ref rest @ ..]) => {
                rest.iter().fold(first, |sum, &part| f.push(Node::Xor(sum, part)))
            }
            ("not", &[part]) => f.not(part),
            ("implies", &[premise, conclusion]) => {
                let fails = f.not(premise);
                f.or(fails, conclusion)
            }
            (name, _) => {
                return Err(operator.error(format!("<{name}> has the wrong number of operands")));
            }
        })
    }

    fn number(&mut self, element: Element) -> Result<Cases> {
        let element = unwrapped(element);
        let text = element.text();
        let value = match element.name() {
            "cn" if element.children().next().is_none() => text
                .parse()
                .map_err(|_| element.error(format!("`{}` is not a number", excerpt(&text))))?,
            "true" | "false" => f64::from(element.name() == "true"),
            "ci" if self.links.contains_key(&*text) => self.links[&*text].threshold as f64,
            // AEON writes an equivalence as <eq> between conditions.
            "apply" => {
                let holds = self.truth(element)?;
                return Ok(vec![(0.0, self.logic.formulas.not(holds)), (1.0, holds)]);
            }
            "ci" => {
                let v = self.logic.variable(&text, element.line())?;
                return Ok((0..=self.logic.max_level(v))
                    .map(|k| (k as f64, self.logic.formulas.level(v, k)))
                    .collect());
            }
            _ => return Err(unsupported(element.children().next().unwrap_or(element))),
        };
        Ok(vec![(value, self.logic.formulas.constant(true))])
    }
}

fn unsupported(element: Element) -> crate::error::Error {
    element.error(format!("the MathML element <{}> is not supported here", excerpt(element.name())))
}
