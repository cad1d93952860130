//! `cliffedge report`

use itertools::Itertools;
use serde::Serialize;

use super::arguments::{Candidates, ReadOuts, Shared};
use super::session::BadStates;
use super::{Exit, output, terminal};
use crate::report::labelled::Labelled;
use crate::report::table::{Table, row};
use crate::report::text::Readable;
use crate::{Error, Report, Result};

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
    read_outs: ReadOuts,
    #[command(flatten)]
    candidates: Candidates,
    #[command(flatten)]
    shared: Shared,
}

impl Arguments {
    pub fn run(mut self) -> Result<Exit> {
        self.shared.question.by = self.read_outs.by;
        let path = self.shared.output.file();
        let path = path.ok_or_else(|| Error::input("name the page with -o FILE.html"))?;
        let mut session = self.shared.open(BadStates::Required)?;
        let title = self.shared.model.file_name().unwrap_or_default().to_string_lossy();
        let selection = self.interventions.then(|| self.candidates.selection());
        let report = session.analysis.report(&title, selection.as_ref())?;
        terminal::finish();
        output::write_file(path, report.html.as_bytes())?;
        let limit = report.limit;
        session.summarise(&Summary { file: path.to_string_lossy().into(), report }, limit)
    }
}

#[derive(Clone, Serialize)]
struct Summary {
    file: String,
    #[serde(flatten)]
    report: Report,
}

impl Labelled for Summary {
    fn show_labels(&mut self, labels: &crate::net::Labels) {
        self.report.starts.show_labels(labels);
    }
}

impl Readable for Summary {
    fn text(&self) -> String {
        let Report { verdict, missing, .. } = &self.report;
        let missing = missing.iter().map(|part| format!("  Not computed in full: {part}\n"));
        let condition = self.report.starts.as_ref().and_then(crate::report::words::doomed_when);
        let verdict = [verdict].into_iter().chain(&condition).join(" ");
        format!("{verdict}\nWrote the report to {}.\n{}", self.file, missing.format(""))
    }

    fn table(&self) -> Table {
        Table::new(&["file", "verdict"], [row![self.file, self.report.verdict]])
    }
}
