//! The three solver problems of an analysis, as files that stand alone.

use std::rc::Rc;

use super::{Analysis, At};
use crate::error::{Error, Result};
use crate::fate::prefix::badness::{flagged, unfold_bad_net};
use crate::solve::standalone::{self, Labels};
use crate::solve::{Atom, Configurations, Problem, exactly};

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Question {
    /// The models are the bad configurations of the prefix
    Bad,
    /// There is a model if the bad net reaches the marking, that is, if it is bad
    Reach,
    /// The models are the doomed configurations of the prefix
    #[value(alias = "mindoo")]
    Doom,
}

impl Analysis {
    /// The problem in the language of this analysis's solver. `at` is the marking of `Reach`.
    pub(crate) fn encode(&mut self, question: Question, at: At) -> Result<String> {
        let (net, prefix) = (self.net()?, self.prefix()?);
        let set = match question {
            Question::Bad => self.with_fate(|_, fate| fate.bad_set())?,
            Question::Doom => {
                let (landscape, doomed) = self.doomed_markings(self.options.fairness)?;
                Rc::new(landscape.export(&doomed)?)
            }
            Question::Reach if !self.listed.has_only_lines() => {
                return Err(Error::input(
                    "the bad net takes bad markings only, by --bad or --bad-marking",
                ));
            }
            Question::Reach => {
                let marking = flagged(&self.locate(at)?);
                let mut whole = Configurations::of_markings(&net, &prefix, &[], &self.solvers)?;
                let (net, prefix) =
                    &unfold_bad_net(&net, &self.listed.line_places(), &mut whole, &self.solvers)?;
                let labels = Labels {
                    net,
                    prefix,
                    title: "There is a model exactly if the marking is bad.",
                };
                let asked: Vec<_> = exactly(&marking, Atom::Asked).collect();
                return standalone::write(
                    &Problem::Reach { prefix },
                    &asked,
                    &labels,
                    &self.solvers,
                );
            }
        };
        let title = match question {
            Question::Bad => "The models are the bad configurations of the prefix.",
            _ => "The models are the doomed configurations of the prefix.",
        };
        let problem = Problem::Configurations { prefix: &prefix, sets: &[&set], sizes: &[] };
        standalone::write(
            &problem,
            &[(Atom::Inside(0), true)],
            &Labels { net: &net, prefix: &prefix, title },
            &self.solvers,
        )
    }
}
