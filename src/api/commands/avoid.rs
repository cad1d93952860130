use super::*;

options! {
    /// Find the minimal sets of locks or blocks that prevent the bad states
    pub struct Avoid {
        /// The most interventions in one set
        max_size: usize as "K" = 2,
        /// What a set must achieve
        goal: crate::Goal,
        candidates: Candidates,
        shared: Shared,
    }
}

impl Command for Avoid {
    fn keys(&self) -> String {
        let own = "goal max_size searched_size interventions candidates proposals";
        self.shared.keys_with_starts(own)
    }

    fn run(&self, context: Context) -> Result<Response> {
        let session = self.shared.open(context, BadStates::Required)?;
        let sets =
            session.analysis.avoid(self.max_size, self.goal, &self.candidates.selection())?;
        session.answer(sets.limit, sets)
    }
}
