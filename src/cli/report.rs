//! `cliffedge report`

use itertools::Itertools;
use serde::Serialize;

use super::arguments::{Candidates, ReadOuts, Shared};
use super::host::Context;
use super::session::BadStates;
use super::{Exit, output};
use crate::report::labelled::Labelled;
use crate::report::table::{Table, cell, row};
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
    pub fn run(mut self, context: Context) -> Result<Exit> {
        self.shared.question.by = self.read_outs.by;
        let path = self.shared.output.file();
        if path.is_none() && context.host.prints() {
            return Err(Error::input("name the page with -o FILE.html"));
        }
        let session = self.shared.open(context, BadStates::Required)?;
        let title = self.shared.model.file_name().unwrap_or_default().to_string_lossy();
        let selection = self.interventions.then(|| self.candidates.selection());
        let report = session.analysis.report(&title, selection.as_ref())?;
        if let Some(path) = path {
            session.host.finish();
            output::write_file(path, report.html.as_bytes())?;
        }
        let (file, limit) = (path.map(|path| path.to_string_lossy().into()), report.limit);
        session.summarise(Summary { file, report }, limit)
    }
}

#[derive(Clone, Serialize)]
pub struct Summary {
    file: Option<String>,
    #[serde(flatten)]
    pub report: Report,
}

impl Labelled for Summary {
    fn show_labels(&mut self, labels: &crate::model::Labels) {
        self.report.starts.show_labels(labels);
    }
}

impl Readable for Summary {
    fn text(&self) -> String {
        let Report { verdict, missing, .. } = &self.report;
        let missing = missing.iter().map(|part| format!("  Not computed in full: {part}\n"));
        let condition = self.report.starts.as_ref().and_then(crate::report::words::doomed_when);
        let verdict = [verdict].into_iter().chain(&condition).join(" ");
        let written = self.file.as_ref().map(|file| format!("Wrote the report to {file}.\n"));
        format!("{verdict}\n{}{}", cell(written), missing.format(""))
    }

    fn table(&self) -> Table {
        Table::new(&["file", "verdict"], [row![cell(self.file.as_ref()), self.report.verdict]])
    }
}
