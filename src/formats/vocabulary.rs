//! Accounts for all of an XML file: what a reader neither honours nor knows to be harmless gets a
//! warning that names it.

use itertools::Itertools;

use super::xml::Element;
use crate::error::excerpt;

/// What a reader knows. Each list is of names with spaces between them.
pub struct Vocabulary {
    /// The attributes that any element may have.
    pub anywhere: &'static str,
    /// The elements that may stand anywhere and hold anything, such as notes and graphics.
    pub harmless: &'static str,
    /// `(element, its attributes, its children)`. A child without an entry is the reader's to check.
    pub elements: &'static [(&'static str, &'static str, &'static str)],
}

/// More warnings would only bury these.
const MOST_WARNINGS: usize = 20;

/// One warning for each kind of unknown element or attribute, at its first line.
pub fn strangers(root: Element, vocabulary: &Vocabulary) -> Vec<String> {
    let mut found = Vec::new();
    collect(root, vocabulary, &mut found);
    let mut kinds = found.into_iter().unique_by(|(_, what)| what.clone());
    let warn = |(line, what)| format!("line {line}: {what} is not understood, and is ignored");
    let mut warnings = kinds.by_ref().take(MOST_WARNINGS).map(warn).collect_vec();
    let more = kinds.count();
    warnings
        .extend((more > 0).then(|| format!("so are {more} more kinds of element or attribute")));
    warnings
}

fn collect(element: Element, vocabulary: &Vocabulary, found: &mut Vec<(usize, String)>) {
    let has = |list: &str, name: &str| list.split(' ').any(|known| known == name);
    let entry = vocabulary.elements.iter().find(|(name, ..)| *name == element.name());
    let Some(&(parent, attributes, children)) = entry else { return };
    for (name, _) in element.attributes() {
        if !has(attributes, name) && !has(vocabulary.anywhere, name) {
            let what = format!("the attribute `{}` of <{parent}>", excerpt(name));
            found.push((element.line(), what));
        }
    }
    for child in element.children() {
        if has(children, child.name()) {
            collect(child, vocabulary, found);
        } else if !has(vocabulary.harmless, child.name()) {
            found.push((child.line(), format!("<{}> in <{parent}>", excerpt(child.name()))));
        }
    }
}
