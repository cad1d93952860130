//! The integration tests, in one binary so that clingo is linked once.
//!
//! Tests that read the `shared` folder beside the checkout are ignored unless asked for.

mod auto;
mod bad_input;
mod candidates;
mod command_line;
mod constraints;
mod dialects;
mod docs;
mod encoding_files;
mod formats;
mod harness;
mod hosts;
mod interventions;
mod labels;
mod library;
mod limits;
mod logical_files;
mod logical_models;
mod mangled;
mod mutants;
mod net_files;
mod notes;
mod on_the_net;
mod oracle;
mod paper;
mod pictures;
mod random_nets;
mod reasons;
mod released;
mod replaced;
mod resets;
mod scaling;
mod screen;
mod search;
mod semantics;
mod shared;
mod smallest;
mod starts;
mod stored;
mod studies;
mod tina_and_lola;
mod words;
