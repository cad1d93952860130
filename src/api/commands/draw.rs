use super::*;
use crate::{Extent, Subject};

options! {
    /// Draw the net, the prefix with its doomed region, or a minimal doomed configuration
    pub struct Draw {
        /// Draw the prefix, and with bad states its doomed region
        #[option(excludes = &["configuration", "merged"])]
        prefix: bool,
        /// Draw the minimal doomed configuration with this number in `doom`
        #[option(excludes = &["merged"])]
        configuration: Option<usize> as "N",
        /// Draw the minimal doomed configurations, merged on their shared events
        merged: bool,
        how_many: HowMany,
        /// The format [default: by the extension of {output}, else svg]
        to: Option<crate::PictureFormat>,
        shared: Shared,
    }
}

impl Command for Draw {
    fn keys(&self) -> String {
        self.shared.document_keys()
    }

    fn run(&self, context: Context) -> Result<Response> {
        let format = self.shared.output.format(self.to)?.unwrap_or_default();
        let extent = self.how_many.extent();
        let (subject, bad_states) = match self.configuration {
            Some(number) => (Subject::Configuration(number, extent), BadStates::Required),
            None if self.merged => (Subject::Merged(extent), BadStates::Required),
            None if extent != Extent::default() => {
                let these = message![Opt::MaxSize, " and ", Opt::Limit, " go with "];
                return Err(Error::input(message![these, Opt::Merged, " or ", Opt::Configuration]));
            }
            None if self.prefix => (Subject::Prefix, BadStates::Optional),
            None => (Subject::Net, BadStates::Optional),
        };
        let session = self.shared.open(context, bad_states)?;
        let drawing = session.analysis.draw(subject, format)?;
        session.document(drawing.limit, "the picture", drawing.content.into())
    }
}
