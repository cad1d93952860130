//! Everything about one question as a web page: which analyses run, in which order, for how long.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::draw::labelled_net;
use crate::analysis::attractors::environments::environments;
use crate::analysis::{
    At, Engines, Extent, Goal, Histories, Starts, attractors, avoid, basin, check, doom, info,
    protectedness, ridges, starts,
};
use crate::error::{Result, until_limit};
use crate::fate::{Fairness, Status};
use crate::limits::Limit;
use crate::net::Transition;
use crate::net::bad::Line;
use crate::portfolio::timing::PART_OF_A_REPORT;
use crate::question::{Mutant, Question, Selection};
use crate::report::html::{MOST_ATTRACTORS, Page, Part};
use crate::report::labelled::shown;
use crate::report::words;

/// The largest sets of interventions on the page.
const MOST_INTERVENTIONS: usize = 2;

/// The answer of [`Analysis::report`](crate::Analysis::report).
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The page, which needs no network.
    #[serde(skip)]
    pub html: String,
    /// Its conclusion, in one sentence.
    pub verdict: String,
    /// The fate of the start, unless a limit came first.
    pub initial: Option<Status>,
    /// The fates of a set of starts.
    #[serde(flatten)]
    pub starts: Option<Starts>,
    /// The parts that were not computed in full.
    pub missing: Vec<String>,
    /// The limit that the first of them reached.
    #[serde(flatten, serialize_with = "Limit::completeness")]
    pub limit: Option<Limit>,
}

/// Gives each part half of the time that is left, so that no part starves the later ones.
struct Parts<'a> {
    engines: &'a mut Engines,
}

impl Parts<'_> {
    fn compute<T>(&mut self, part: impl FnOnce(&mut Engines) -> Result<T>) -> Result<Part<T>> {
        let budget = self.engines.budget().clone();
        until_limit(budget.with_timeout(PART_OF_A_REPORT, || part(self.engines)))
    }

    /// A part that cannot succeed if `earlier`, which it builds on, failed.
    fn after<T, U>(
        &mut self,
        earlier: &Part<U>,
        part: impl FnOnce(&mut Engines) -> Result<T>,
    ) -> Result<Part<T>> {
        earlier.as_ref().map_or_else(|&limit| Ok(Err(limit)), |_| self.compute(part))
    }
}

pub fn report(
    question: &Question,
    engines: &mut Engines,
    title: &str,
    interventions: Option<&Selection>,
) -> Result<Report> {
    let (model, fairness) = (question.model(), question.options().fairness);
    let mut parts = Parts { engines };

    let explored = parts.compute(Engines::landscape)?;
    let mut basins = Vec::new();
    for notion in
        [fairness, Fairness::Situation, Fairness::Progress, Fairness::None].into_iter().unique()
    {
        basins.push((
            notion,
            parts.after(&explored, |engines| basin::basin(question, engines, notion))?,
        ));
    }
    let decided = basins[0].1.clone().and_then(|basin| basin.limit.map_or(Ok(()), Err));
    let starts = basins[0]
        .1
        .as_ref()
        .map_or_else(|_| Starts::counted(question), |basin| basin.starts.clone());
    basins.sort_by_key(|&(notion, _)| notion as u8);
    // Without diagrams, the prefix engine may still decide the start.
    let may_be_decided =
        if explored.is_ok() || model.system.has_several_starts() { decided } else { Ok(()) };
    let check =
        parts.after(&may_be_decided, |engines| check::check(question, engines, At::Start))?;
    let has_one_start = !model.system.has_several_starts();
    let protectedness = has_one_start
        .then(|| parts.after(&decided, |engines| protectedness::at(question, engines, At::Start)));
    let protectedness = protectedness.transpose()?;
    let attractors = parts
        .after(&explored, |engines| attractors::attractors(question, engines, MOST_ATTRACTORS))?;
    let (mut allowed, mut one_start) = (Ok(None), None);
    if !has_one_start {
        let listed = attractors.as_ref().ok();
        allowed = parts.after(&decided, |engines| environments(question, engines, listed))?;
        let on_the_edge =
            parts.after(&decided, |engines| starts::on_the_edge(question, engines))?;
        one_start = on_the_edge.ok().flatten();
    }
    let ridges = parts.after(&decided, |engines| ridges::ridges(question, engines, None))?;
    let doom = has_one_start
        .then(|| parts.after(&check, |engines| doom::exact(question, engines, Extent::default())));
    let doom = doom.transpose()?;
    let avoidance = interventions.map(|selection| {
        parts.compute(|engines| {
            avoid::avoid(question, engines, MOST_INTERVENTIONS, Goal::Unreachable, selection)
        })
    });
    let avoidance = avoidance.transpose()?;

    let histories = match doom.iter().flatten().next().map(|doom| &doom.minimal_doomed[..]) {
        Some(listed @ [first, ..]) if first.size() > 0 => {
            Some((labelled_net(question, engines)?, Histories::of(question, engines, listed)?))
        }
        _ => None,
    };
    let labels = &model.file.labels;
    let page = Page {
        title,
        question: in_words(question),
        warnings: &[model.warnings(), &engines.provenance.warnings].concat(),
        glosses: glosses(question, engines)?,
        histories: histories.as_ref().map(|(net, histories)| (&**net, histories)),
        fairness,
        check: shown(&check, labels),
        protectedness: shown(&protectedness, labels),
        starts: shown(&starts.clone().filter(|_| !has_one_start), labels),
        one_start: one_start.map(|options| options.to_string()),
        environments: shown(&allowed, labels),
        variables: shown(&info::variables_of(question), labels),
        basins,
        attractors: shown(&attractors, labels),
        ridges: shown(&ridges, labels),
        doom: shown(&doom, labels),
        avoidance: shown(&avoidance, labels),
    };
    let (missing, limits): (Vec<_>, Vec<_>) = page.gaps().into_iter().unzip();
    let (html, verdict, initial) = (page.to_html(), page.verdict(), page.status());
    Ok(Report { html, verdict, initial, starts, missing, limit: limits.first().copied() })
}

/// Only plain nets have numbers for names, and a logical model's net may be too large to build.
fn glosses(question: &Question, engines: &Engines) -> Result<FxHashMap<String, String>> {
    if question.system().is_logical() {
        return Ok(FxHashMap::default());
    }
    let net = engines.net()?;
    let named = |t: &Transition| Some((t.name.clone(), net.gloss(t)?));
    Ok(net.transitions().iter().filter_map(named).collect())
}

fn in_words(question: &Question) -> Vec<(&'static str, String)> {
    let (model, listed, changes) = (question.model(), question.listed(), question.changes());
    let either = |lines: &[Line]| {
        lines
            .iter()
            .map(|line| {
                shown(&model.system.place_names(line.places.iter().copied()), &model.file.labels)
                    .join(",")
            })
            .join("  or  ")
    };
    let changes =
        (changes != Mutant::default()).then(|| words::change(&shown(&changes, &model.file.labels)));
    let items = [
        ("Bad: any state with these, and all that follows it", either(&listed.lines)),
        ("Bad: these hold for ever", either(&listed.phenotypes)),
        ("Bad: these attractors of the unchanged model", listed.attractor_numbers.iter().join(",")),
        ("Bad: deadlocks", if listed.deadlocks { "every one".into() } else { String::new() }),
        ("Changes to the model", changes.unwrap_or_default()),
        (
            "The start",
            format!(
                "{} ({})",
                shown(&model.start_items(), &model.file.labels).join(","),
                model.start_origin()
            ),
        ),
    ];
    items.into_iter().filter(|(_, text)| !text.is_empty()).collect()
}
