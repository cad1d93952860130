//! Drops the steps that a run can do without (action elimination: Nakhost and Müller 2010).
//!
//! A read that is a loop orders two readers of one place, so a configuration can be minimal and
//! still hold detours and bystanders. Leaving one step out, with all that then cannot fire, gives
//! another run, which is not part of the first one's configuration.

use crate::error::Result;
use crate::net::{Marking, Net, TransitionId};

/// A pass takes time with the square of a run's length, so a longer run is left as it is.
const LONGEST: usize = 1_000;

/// Shortens a run whose end `will_do`, in one pass. At a limit it is left as far as it got.
pub fn shorten(
    net: &Net,
    start: &Marking,
    run: &mut Vec<TransitionId>,
    mut will_do: impl FnMut(&Marking) -> Result<bool>,
) -> Result<()> {
    let (mut before, mut position) = (start.clone(), 0);
    while let Some(&step) = run.get(position).filter(|_| run.len() <= LONGEST) {
        let (mut end, mut rest) = (before.clone(), Vec::new());
        for &t in &run[position + 1..] {
            if net.can_fire_safely(&end, t) {
                net.fire(&mut end, t);
                rest.push(t);
            }
        }
        if will_do(&end)? {
            run.splice(position.., rest);
        } else {
            net.fire(&mut before, step);
            position += 1;
        }
    }
    Ok(())
}
