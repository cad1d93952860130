//! Numbers of markings.

use std::fmt;

use num_bigint::BigUint;

/// A number of markings. These outgrow 64 bits, so it is written as a decimal string.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Count(pub(crate) BigUint);

impl Count {
    /// This count as a fraction of `whole`.
    pub fn share_of(&self, whole: &Count) -> f64 {
        let excess = whole.0.bits().saturating_sub(900);
        let float = |count: &Count| {
            num_traits::ToPrimitive::to_f64(&(&count.0 >> excess)).unwrap_or(f64::NAN)
        };
        float(self) / float(whole)
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl serde::Serialize for Count {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> serde::Deserialize<'de> for Count {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map(Count).map_err(serde::de::Error::custom)
    }
}
