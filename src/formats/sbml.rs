//! SBML Level 3 with the Qualitative Models package, in its logical-model use.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::xml::{self, Element};
use crate::error::{Result, excerpt};
use crate::net::Model;
use crate::net::formula::{Formula, Node};
use crate::net::logic::LogicBuilder;

pub fn read(text: &str) -> Result<Model> {
    xml::with_root(text, "sbml", |root| {
        let model = root.child("model").ok_or_else(|| root.error("<sbml> holds no <model>"))?;
        let species = model.items("listOfQualitativeSpecies", "qualitativeSpecies").collect_vec();
        if species.is_empty() {
            return Err(model.error(
                "this SBML file has no qualitative species; only SBML-qual models can be read",
            ));
        }
        for list in ["listOfReactions", "listOfRules", "listOfEvents", "listOfInitialAssignments"] {
            if let Some(entry) = model.all(list).flat_map(Element::children).next() {
                return Err(
                    entry.error(format!("<{list}> beside a qualitative model is not supported"))
                );
            }
        }
        let transitions = model.items("listOfTransitions", "transition").collect_vec();
        let mut logic = LogicBuilder::default();
        declare(&mut logic, &species, &transitions)?;
        for transition in transitions {
            add_transition(&mut logic, &species, transition)?;
        }
        logic.finish()
    })
}

fn terms<'a>(transition: Element<'a>) -> impl Iterator<Item = Element<'a>> {
    let all = transition.all("listOfFunctionTerms").flat_map(Element::children);
    all.filter(|term| ["functionTerm", "defaultTerm"].contains(&term.name()))
}

/// A species without `maxLevel` goes as high as the model ever sets it.
fn declare(logic: &mut LogicBuilder, species: &[Element], transitions: &[Element]) -> Result<()> {
    let mut highest = FxHashMap::default();
    for &transition in transitions {
        let results: Vec<_> =
            terms(transition).map(|term| term.number("resultLevel")).try_collect()?;
        for output in transition.items("listOfOutputs", "output") {
            highest.insert(
                output.required("qualitativeSpecies")?,
                results.iter().flatten().copied().max(),
            );
        }
    }
    for &one in species {
        let (id, initial) = (one.required("id")?, one.number("initialLevel")?);
        let inferred = highest.get(id).copied().flatten().max(initial).unwrap_or(1).max(1);
        let v = logic.declare(id, one.number("maxLevel")?.unwrap_or(inferred), one.line())?;
        if let Some(level) = initial {
            logic.start(v, Some(logic.level(v, &level.to_string(), one.line())?));
        }
    }
    Ok(())
}

fn add_transition(
    logic: &mut LogicBuilder,
    species: &[Element],
    transition: Element,
) -> Result<()> {
    let inputs = transition.items("listOfInputs", "input").collect_vec();
    let outputs = transition.items("listOfOutputs", "output").collect_vec();
    let mut thresholds = FxHashMap::default();
    for &link in inputs.iter().chain(&outputs) {
        logic.variable(link.required("qualitativeSpecies")?, link.line())?;
        if let Some(effect) = link
            .attribute("transitionEffect")
            .filter(|effect| !["none", "assignmentLevel"].contains(effect))
        {
            return Err(link.error(format!(
                "the transition effect `{}` is not supported; export the net as PNML",
                excerpt(effect)
            )));
        }
        thresholds.extend(
            link.attribute("id")
                .zip(link.number("thresholdLevel")?.or(link.number("outputLevel")?)),
        );
    }
    if outputs.is_empty() {
        return Err(transition.error("the transition has no output"));
    }
    if terms(transition).next().is_none() {
        return match inputs.is_empty() {
            true => Ok(()),
            false => Err(transition
                .error("unknown function: the transition has inputs but no function terms")),
        };
    }
    for output in outputs {
        let v = logic.variable(output.required("qualitativeSpecies")?, output.line())?;
        if species[v].flag("constant") {
            return Err(output.error(format!(
                "`{}` is constant, and yet the output of a transition",
                logic.name(v)
            )));
        }
        let (mut cases, mut default) = (Vec::new(), None);
        for term in terms(transition) {
            let level = logic.level(v, term.required("resultLevel")?, term.line())?;
            if term.name() == "defaultTerm" {
                default = Some(level);
                continue;
            }
            let math = term.child("math").and_then(|math| math.children().next());
            let math = math.ok_or_else(|| term.error("the function term has no <math>"))?;
            cases.push((level, Math { logic, thresholds: &thresholds }.truth(math)?));
        }
        let default =
            default.ok_or_else(|| transition.error("the transition has no default term"))?;
        logic.rule(v, &cases, default, transition.line())?;
    }
    Ok(())
}

/// Reads MathML. The id of an input stands for its threshold.
struct Math<'a> {
    logic: &'a mut LogicBuilder,
    thresholds: &'a FxHashMap<&'a str, usize>,
}

/// The values that an operand can have, each with the condition under which it does.
type Cases = Vec<(f64, Formula)>;

impl Math<'_> {
    fn truth(&mut self, element: Element) -> Result<Formula> {
        match element.name() {
            "apply" => {}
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
        let text = element.text();
        let value = match element.name() {
            "cn" if element.children().next().is_none() => text
                .parse()
                .map_err(|_| element.error(format!("`{}` is not a number", excerpt(&text))))?,
            "true" | "false" => f64::from(element.name() == "true"),
            "ci" if self.thresholds.contains_key(text.as_str()) => {
                self.thresholds[text.as_str()] as f64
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
