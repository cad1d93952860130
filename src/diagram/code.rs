//! How a variable of several values is spread over consecutive diagram levels.
//!
//! Up to four values use a thermometer code, in which a step to a neighbouring value flips one
//! bit. More use binary, with the highest bit on top: most steps between neighbouring values then
//! write only deep bits, and saturation closes those first. One value needs no bit at all.

use std::ops::Range;

use super::Level;

#[derive(Debug, Clone, Copy)]
pub struct Code {
    first: Level,
    values: usize,
}

impl Code {
    const LONGEST_THERMOMETER: usize = 4;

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
        match self.values {
            ..=Self::LONGEST_THERMOMETER => value > (level - self.first) as usize,
            _ => value >> (self.bits().end - 1 - level) & 1 == 1,
        }
    }

    /// The value with these bits, the topmost of them as the lowest of `pattern`, if there is one.
    pub fn value(self, pattern: usize) -> Option<usize> {
        match self.values {
            ..=Self::LONGEST_THERMOMETER => {
                (pattern + 1).is_power_of_two().then_some(pattern.count_ones() as usize)
            }
            _ => Some(pattern.reverse_bits() >> (usize::BITS - Self::width(self.values)))
                .filter(|&value| value < self.values),
        }
    }

    pub fn literals(self, value: usize) -> impl Iterator<Item = (Level, bool)> {
        self.bits().map(move |level| (level, self.bit(value, level)))
    }
}
