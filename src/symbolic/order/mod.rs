//! Chooses a variable order, from the root down, in which few dependencies cross any cut.
//!
//! The size of a diagram grows about exponentially with those, but no count of them foretells the
//! cost of an order to within a hundredfold. So each `attempt` reads "dependency" another way, and
//! starts from other random drafts. The first is the quickest to make.

mod arrangement;
mod drafts;
mod graph;
mod processes;
mod regulation;
mod tokens;

pub use graph::Dependency;
pub use processes::for_processes;
pub use regulation::for_regulation;
pub use tokens::for_tokens;
