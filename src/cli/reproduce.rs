//! `cliffedge reproduce`

use std::path::PathBuf;

use itertools::Itertools;

use super::Exit;
use super::arguments::{LimitOptions, OutputOptions, QuestionOptions, Solving};
use super::host::Context;
use super::reply::Reply;
use crate::Result;
use crate::tasks::reproduce::files;

/// Print the paper's Table 1 as published, as re-run and exactly, and explain the differences
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cliffedge reproduce ecofolder/examples/models")]
pub struct Arguments {
    /// A folder with the four models as NAME.ll and NAME.bad, perhaps each in a folder NAME
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    limits: LimitOptions,
    #[command(flatten)]
    output: OutputOptions,
}

impl Arguments {
    pub fn run(self, context: Context) -> Result<Exit> {
        let files = files(&self.directory)?;
        self.output
            .require_writable(&files.iter().flat_map(|(net, bad)| [net, bad]).collect_vec())?;
        let clock = context.host.start(&self.limits, self.output.json);
        let options = QuestionOptions::default().options(&self.solving, clock.left());
        let reproduction = crate::reproduce(&self.directory, &options)?;
        context.host.deliver(Reply::bare(reproduction, None), &self.output)
    }
}
