//! How a variable of several values is spread over consecutive diagram levels.
//!
//! Up to four values use a thermometer code, in which a step to a neighbouring value flips one
//! bit. More use binary, and one value needs no bit at all. A *long* code has its highest bit on
//! top. Most steps between neighbouring values then write only deep bits, which saturation closes
//! first, so a chain of values takes no round at the root for each of its steps.

use std::ops::Range;

use super::Level;

#[derive(Debug, Clone, Copy)]
pub struct Code {
    first: Level,
    values: usize,
}

impl Code {
    const LONGEST_THERMOMETER: usize = 4;
    /// A code of more values is long.
    pub const LONGEST_SHORT: usize = 256;

    pub fn new(first: Level, values: usize) -> Self {
        Code { first, values }
    }

    pub fn width(values: usize) -> Level {
        match values {
            ..=Self::LONGEST_THERMOMETER => values as Level - 1,
            _ => values.next_power_of_two().ilog2(),
        }
    }

    pub fn values(self) -> usize {
        self.values
    }

    pub fn bits(self) -> Range<Level> {
        self.first..self.first + Self::width(self.values)
    }

    pub fn bit(self, value: usize, level: Level) -> bool {
        let position = (level - self.first) as usize;
        match self.values {
            ..=Self::LONGEST_THERMOMETER => value > position,
            _ => self.mirrored_if_long(value) >> position & 1 == 1,
        }
    }

    fn mirrored_if_long(self, bits: usize) -> usize {
        match self.values {
            ..=Self::LONGEST_SHORT => bits,
            _ => bits.reverse_bits() >> (usize::BITS - Self::width(self.values)),
        }
    }

    /// The value with these bits, the topmost of them as the lowest of `pattern`, if there is one.
    pub fn value(self, pattern: usize) -> Option<usize> {
        match self.values {
            ..=Self::LONGEST_THERMOMETER => {
                (pattern + 1).is_power_of_two().then_some(pattern.count_ones() as usize)
            }
            _ => Some(self.mirrored_if_long(pattern)).filter(|&value| value < self.values),
        }
    }

    pub fn literals(self, value: usize) -> impl Iterator<Item = (Level, bool)> {
        self.bits().map(move |level| (level, self.bit(value, level)))
    }
}
