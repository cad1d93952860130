//! GINsim's files: `.ginml`, and `.zginml`, a zip that adds named states and perturbations.

mod graph;
mod stored;

use std::io::Cursor;

use itertools::Itertools;
use zip::ZipArchive;

use super::text::{self, MAX_BYTES};
use super::xml::{self, Element};
use crate::error::{Error, Result, excerpt};
use crate::model::Model;

/// References, and the settings of tools that leave the model as it is.
const HARMLESS_MEMBERS: [&str; 4] = ["biblio", "modelSimplifier", "avatar_parameters", ".DS_Store"];

pub fn read(text: &str) -> Result<Model> {
    with_root(text, "gxl", graph::read)?.finish()
}

/// GINsim writes links with a prefix that it does not always declare.
fn with_root<T>(text: &str, root: &str, read: impl FnOnce(Element) -> Result<T>) -> Result<T> {
    xml::with_root(&text.replace("xlink:href", "href"), root, read)
}

pub fn read_archive(bytes: &[u8]) -> Result<Model> {
    let mut archive = Archive::open(bytes)?;
    let graph = match archive.take(|name| name.ends_with("regulatoryGraph.ginml"))? {
        None => archive.take(|name| name == "ginml" || name.ends_with(".ginml"))?,
        found => found,
    };
    let graph = graph.ok_or_else(|| Error::input("the archive holds no regulatoryGraph.ginml"))?;
    let mut logic = with_root(&graph, "gxl", graph::read)?;
    if let Some(text) = archive.take(|name| name == "initialState")? {
        with_root(&text, "initialStates", |root| stored::states(&mut logic, root))
            .map_err(|error| Error::input(format!("in its initial states, {error}")))?;
    }
    if let Some(text) = archive.take(|name| name == "mutant")? {
        let root = if text.contains("<mutantList") { "mutantList" } else { "perturbationConfig" };
        let read = with_root(&text, root, |root| {
            stored::perturbations(&mut logic, root);
            Ok(())
        });
        logic
            .warnings
            .extend(read.err().map(|error| format!("the member `mutant` is skipped: {error}")));
    }
    if let Some(text) = archive.take(|name| name == "reg2dyn_parameters")? {
        let warning = with_root(&text, "simulationParameters", |root| Ok(priorities(root)))
            .unwrap_or_else(|error| {
                Some(format!("the member `reg2dyn_parameters` is skipped: {error}"))
            });
        logic.warnings.extend(warning);
    }
    let strangers = archive.unread.iter().map(|(_, name)| name.as_str());
    let strangers = strangers.filter(|name| !HARMLESS_MEMBERS.contains(name));
    logic.warnings.extend(strangers.map(|name| {
        format!("the archive's member `{}` is not understood, and is ignored", excerpt(name))
    }));
    logic.finish()
}

/// The warning for simulation settings that would update some nodes before others.
fn priorities(settings: Element) -> Option<String> {
    let is_ranked =
        |list: &Element| !list.all("class").map(|class| class.attribute("rank")).all_equal();
    let ranked = settings.all("priorityClassList").filter(is_ranked);
    let names =
        ranked.map(|list| format!("`{}`", list.attribute("id").unwrap_or_default())).join(", ");
    (!names.is_empty()).then(|| {
        format!("the priority classes in `reg2dyn_parameters` ({}) are not applied: updates here are fully asynchronous", excerpt(&names))
    })
}

struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// The index of each file, and its name without the folder.
    unread: Vec<(usize, String)>,
}

fn broken(error: zip::result::ZipError) -> Error {
    Error::input(format!("cannot open the zip archive: {error}"))
}

impl<'a> Archive<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(broken)?;
        let mut unread = Vec::new();
        for index in 0..zip.len() {
            let entry = zip.by_index_raw(index).map_err(broken)?;
            let path = String::from_utf8_lossy(entry.name_raw());
            let name = path.rsplit(['/', '\\']).next().unwrap_or_default();
            if !name.is_empty() && !path.starts_with("__MACOSX") {
                unread.push((index, name.into()));
            }
        }
        Ok(Archive { zip, unread })
    }

    /// The text of the first member with such a name.
    fn take(&mut self, is_wanted: impl Fn(&str) -> bool) -> Result<Option<String>> {
        let Some(at) = self.unread.iter().position(|(_, name)| is_wanted(name)) else {
            return Ok(None);
        };
        let (index, name) = self.unread.remove(at);
        let entry = self.zip.by_index(index).map_err(broken)?;
        let bytes = if entry.size() > MAX_BYTES {
            Err(text::too_large())
        } else {
            text::read_bounded(entry)
        };
        let bytes = bytes
            .map_err(|error| Error::input(format!("{}, once unzipped: {error}", excerpt(&name))))?;
        text::decode(&bytes).map(Some)
    }
}
