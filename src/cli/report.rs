//! `cliffedge report`

use std::time::Duration;

use itertools::Itertools;
use serde::Serialize;

use super::arguments::{Candidates, Shared};
use super::session::BadStates;
use super::{Exit, output};
use crate::analysis::{Analysis, At, Goal, Method};
use crate::error::{Error, Result, until_limit};
use crate::fate::{Fairness, Status};
use crate::limits::Budget;
use crate::net::Transition;
use crate::report::html::{Page, Part};
use crate::report::table::{Table, row};
use crate::report::text::Readable;
use crate::report::words;

/// Without `--timeout`, each part gets this long.
const PART_TIME: Duration = Duration::from_secs(20);

/// Write everything about one question as a web page that works offline
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cliffedge report examples/phage_lambda.an --bad-phenotype CI=0 -o lambda.html\n\n\
Each part gets 20 s, or its share of --timeout. The page names the parts that did not finish."
)]
pub struct Arguments {
    /// Also list the interventions of size 1 and 2
    #[arg(long, alias = "avoid")]
    interventions: bool,
    #[command(flatten)]
    candidates: Candidates,
    #[command(flatten)]
    shared: Shared,
}

/// Gives each part half of the time that is left, so that no part starves the later ones.
struct Parts<'a> {
    analysis: &'a mut Analysis,
    whole: Budget,
}

impl Parts<'_> {
    fn compute<T>(&mut self, question: impl FnOnce(&mut Analysis) -> Result<T>) -> Result<Part<T>> {
        self.analysis.set_budget(
            self.whole.within(self.whole.time_left().map_or(PART_TIME, |left| left / 2)),
        );
        until_limit(question(self.analysis))
    }

    /// A part that cannot succeed if `earlier`, which it builds on, failed.
    fn after<T, U>(
        &mut self,
        earlier: &Part<U>,
        question: impl FnOnce(&mut Analysis) -> Result<T>,
    ) -> Result<Part<T>> {
        earlier.as_ref().map_or_else(|&limit| Ok(Err(limit)), |_| self.compute(question))
    }
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        let path = self
            .shared
            .output
            .file()
            .ok_or_else(|| Error::input("name the page with -o FILE.html"))?;
        let mut session = self.shared.open(BadStates::Required)?;
        let fairness = self.shared.question.fairness;
        let mut parts =
            Parts { whole: session.analysis.budget().clone(), analysis: &mut session.analysis };

        let explored = parts.compute(Analysis::landscape)?;
        let mut basins = Vec::new();
        for notion in
            [fairness, Fairness::Situation, Fairness::Progress, Fairness::None].into_iter().unique()
        {
            basins.push((notion, parts.after(&explored, |analysis| analysis.basin_under(notion))?));
        }
        let decided = basins[0].1.clone().and_then(|basin| basin.limit.map_or(Ok(()), Err));
        basins.sort_by_key(|&(notion, _)| notion as u8);
        // Without diagrams, the prefix engine may still decide the start.
        let check = parts.after(if explored.is_ok() { &decided } else { &Ok(()) }, |analysis| {
            analysis.check(At::Start)
        })?;
        let protectedness = parts.after(&decided, |analysis| analysis.protectedness(At::Start))?;
        let attractors = parts.after(&explored, |analysis| analysis.attractors(true))?;
        let ridges = parts.after(&decided, |analysis| analysis.ridges(None))?;
        let doom = parts.after(&check, |analysis| analysis.doom(Method::Complete))?;
        let selection = self.candidates.selection();
        let avoidance = self
            .interventions
            .then(|| parts.compute(|analysis| analysis.avoid(2, Goal::Unreachable, &selection)))
            .transpose()?;

        let analysis = &mut session.analysis;
        let histories = match doom.as_ref().map(|doom| &doom.minimal_doomed[..]) {
            Ok(listed @ [first, ..]) if first.size() > 0 => {
                Some((analysis.net()?, analysis.histories(listed)?))
            }
            _ => None,
        };
        // Only plain nets have numbers for names, and a logical model's net may be too large to build.
        let glosses = if analysis.model.is_logical() {
            Default::default()
        } else {
            let net = analysis.net()?;
            let named = |t: &Transition| Some((t.name.clone(), net.gloss(t)?));
            net.transitions().iter().filter_map(named).collect()
        };
        let page = Page {
            glosses,
            title: &self.shared.model.file_name().unwrap_or_default().to_string_lossy(),
            question: self.question(analysis),
            warnings: &[analysis.model.warnings(), analysis.warnings()].concat(),
            histories: histories.as_ref().map(|(net, histories)| (&**net, histories)),
            fairness,
            check,
            protectedness,
            basins,
            attractors,
            ridges,
            doom,
            avoidance,
        };
        super::guard::finish();
        output::write_file(path, page.to_html().as_bytes())?;
        let (missing, limits): (Vec<_>, Vec<_>) = page.gaps().into_iter().unzip();
        let summary = Summary {
            file: path.to_string_lossy().into(),
            verdict: page.verdict(),
            initial: page.status(),
            missing,
        };
        session.summarise(&summary, limits.first().copied())
    }

    fn question(&self, analysis: &Analysis) -> Vec<(&'static str, String)> {
        let (model, asked) = (&analysis.model, &self.shared.question);
        let lines = analysis
            .listed
            .lines
            .iter()
            .map(|line| model.place_names(line.places.iter().copied()).join(","));
        let changes = (!asked.lock.is_empty() || !asked.block.is_empty())
            .then(|| words::change(&asked.lock, &asked.block));
        let items = [
            (
                "Bad: any state with these, and all that follows it",
                lines.format("  or  ").to_string(),
            ),
            ("Bad: these hold for ever", asked.bad_phenotype.join("  or  ")),
            ("Bad: these attractors of the unchanged model", asked.bad_attractor.iter().join(",")),
            ("Changes to the model", changes.unwrap_or_default()),
            ("The start", format!("{} ({})", model.start().join(","), model.start_origin)),
        ];
        items.into_iter().filter(|(_, text)| !text.is_empty()).collect()
    }
}

#[derive(Serialize)]
struct Summary {
    file: String,
    verdict: String,
    initial: Option<Status>,
    missing: Vec<String>,
}

impl Readable for Summary {
    fn text(&self) -> String {
        let missing = self.missing.iter().map(|part| format!("  Not computed in full: {part}\n"));
        format!("{}\nWrote the report to {}.\n{}", self.verdict, self.file, missing.format(""))
    }

    fn table(&self) -> Table {
        Table::new(&["file", "verdict"], [row![self.file, self.verdict]])
    }
}
