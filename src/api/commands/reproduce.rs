use super::*;

options! {
    /// Print the paper's Table 1 as published, as re-run and exactly, and explain the differences
    pub struct Reproduce {
        /// A folder with the four models as NAME.ll and NAME.bad, perhaps each in a folder NAME
        #[option(is_operand = true)]
        directory: PathBuf as "DIR",
        solving: Solving,
        limits: LimitOptions,
        output: OutputOptions,
    }
}

impl Command for Reproduce {
    fn keys(&self) -> String {
        "models".into()
    }

    fn run(&self, Context { host, .. }: Context) -> Result<Response> {
        let files = crate::tasks::reproduce::files(&self.directory)?;
        let inputs = files.iter().flat_map(|(net, bad)| [net, bad]).collect_vec();
        self.output.require_writable(&inputs)?;
        let limits = self.limits.start(host).left();
        let options = QuestionOptions::default().options(&self.solving, limits);
        Response::of(None, crate::reproduce(&self.directory, &options)?).deliver(host, &self.output)
    }
}
