//! Listed configurations as parts of one occurrence net, for drawing.

use std::rc::Rc;

use super::DoomedConfiguration;
use crate::analysis::Engines;
use crate::error::Result;
use crate::question::Question;
use crate::unfold::{Configuration, Prefix};

pub struct Histories {
    pub prefix: Rc<Prefix>,
    pub configurations: Vec<Configuration>,
    /// Whether `prefix` is the complete one, whose event numbers the user knows.
    pub is_numbered: bool,
}

impl Histories {
    pub fn of(
        question: &Question,
        engines: &Engines,
        listed: &[DoomedConfiguration],
    ) -> Result<Histories> {
        let is_numbered = listed.iter().all(|one| one.events.len() == one.size());
        if let Some(prefix) = engines.prefix_if_built().cloned().filter(|_| is_numbered) {
            let configurations = listed.iter().map(DoomedConfiguration::configuration).collect();
            return Ok(Histories { prefix, configurations, is_numbered: true });
        }
        let runs = listed.iter().map(|one| &one.run[..]);
        let (prefix, configurations) =
            Prefix::of_runs(&*engines.net()?, question.system().start(), runs);
        Ok(Histories { prefix: Rc::new(prefix), configurations, is_numbered: false })
    }
}
