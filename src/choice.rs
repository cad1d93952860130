//! Enums whose variants users choose by name, such as a fairness or a file format.

/// The names come from strum's attributes. A variant's first one is its own, and the rest are
/// aliases.
pub trait Choice: Copy + strum::VariantArray + strum::EnumMessage + 'static {
    fn name(self) -> &'static str {
        self.get_serializations()[0]
    }

    /// The variant with this name or alias, in upper or lower case.
    fn named(name: &str) -> Option<Self> {
        let is_named = |choice: &Self| {
            choice.get_serializations().iter().any(|own| own.eq_ignore_ascii_case(name))
        };
        Self::VARIANTS.iter().copied().find(is_named)
    }
}

impl<T: Copy + strum::VariantArray + strum::EnumMessage + 'static> Choice for T {}
