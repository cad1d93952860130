//! What a model consists of.

use serde::Serialize;

use super::{Options, Reads, interventions};
use crate::error::{Error, Result};
use crate::limits::{Budget, Limit};
use crate::net::{Dynamics, Marking, Model, PlaceId};

#[derive(Serialize)]
pub struct Info {
    /// `logical` or `net`.
    pub kind: &'static str,
    /// Declared, or for a plain net proved by its structure.
    pub variables: Vec<VariableInfo>,
    /// The variables that nothing changes.
    pub inputs: Vec<String>,
    /// The variables whose start the file leaves open.
    pub open: Vec<String>,
    pub places: usize,
    /// Unknown if the rules need too many to list.
    pub transitions: Option<usize>,
    pub arcs: Option<usize>,
    pub named_states: Vec<String>,
    pub start: Vec<String>,
    pub start_origin: String,
}

#[derive(Serialize)]
pub struct VariableInfo {
    pub name: String,
    pub places: Vec<String>,
}

impl Info {
    pub fn of(model: &Model, options: &Options, budget: &Budget) -> Result<Info> {
        let mut model = interventions::apply(model, &options.lock, &options.block, budget)?;
        if options.reads == Reads::Replicate {
            model = model.replicate_reads(budget)?;
        }
        let model = &model;
        let net = match model.net(budget) {
            Err(Error::Limit(Limit::Transitions(_))) => None,
            other => Some(other?),
        };
        let changing: Vec<PlaceId> = match (&net, &model.dynamics) {
            (Some(net), _) | (_, Dynamics::Net(net)) => {
                net.transitions().iter().flat_map(|t| t.added()).collect()
            }
            (None, Dynamics::Logic(logic, _)) => logic
                .moves
                .iter()
                .flat_map(|step| &step.assigns)
                .map(|&(v, k)| model.declared[v].places[k])
                .collect(),
        };
        let changing = Marking::new(model.places.len(), changing);
        let mut variables = model.variables();
        variables.retain(|variable| variable.places.iter().all(|&p| model.is_user(p)));
        let inputs = variables
            .iter()
            .filter(|variable| !variable.places.iter().any(|&p| changing.contains(p)));
        Ok(Info {
            kind: if model.is_logical() { "logical" } else { "net" },
            inputs: inputs.map(|variable| variable.name.clone()).collect(),
            variables: variables
                .into_iter()
                .map(|v| VariableInfo { name: v.name, places: model.place_names(v.places) })
                .collect(),
            open: model.open.iter().map(|&v| model.declared[v].name.clone()).collect(),
            places: model.user_places().count(),
            transitions: net.as_ref().map(|net| net.transitions().len()),
            arcs: net.map(|net| net.transitions().iter().map(|t| t.pre.len() + t.post.len()).sum()),
            start: model.start(),
            start_origin: model.start_origin.clone(),
            named_states: model.named_states.iter().map(|(name, _)| name.clone()).collect(),
        })
    }
}
