//! The finished rows of a screen, kept as they end so that a screen can resume.
//!
//! A journal is JSON lines: a header with the format version and the question's fingerprint, and
//! then a row per line, with the limits it ran under. A last line without its end was cut off by
//! a crash, and is dropped. Of two lines for one mutant, the later holds.

use std::fs::{File, OpenOptions};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::row::{Row, RowLimits};
use crate::analysis::Change;
use crate::error::{Error, Result};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Header {
    cliffedge_screen_journal: u32,
    question: String,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    row: Row,
    limits: RowLimits,
}

pub struct Journal {
    file: Option<(PathBuf, File)>,
    limits: RowLimits,
    rows: FxHashMap<Change, Row>,
}

impl Journal {
    /// Reads the journals in `others` and at `path`, which is created if need be.
    pub fn open(
        path: Option<&Path>,
        others: &[PathBuf],
        question: &str,
        limits: &RowLimits,
    ) -> Result<Self> {
        let mut journal =
            Journal { file: None, limits: limits.clone(), rows: FxHashMap::default() };
        for other in others {
            let bytes = std::fs::read(other).map_err(|error| Error::io(other, error))?;
            journal.read(&bytes, question).map_err(|error| error.in_file(other.display()))?;
        }
        if let Some(path) = path {
            let failed = |error| Error::io(path, error);
            let mut file = OpenOptions::new()
                .read(true)
                .append(true)
                .create(true)
                .open(path)
                .map_err(failed)?;
            if matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock)) {
                return Err(Error::io(path, "another screen is writing to this journal"));
            }
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes).map_err(failed)?;
            if bytes.is_empty() {
                let header =
                    json!(Header { cliffedge_screen_journal: VERSION, question: question.into() });
                file.write_all(format!("{header}\n").as_bytes()).map_err(failed)?;
            } else {
                let whole = journal
                    .read(&bytes, question)
                    .map_err(|error| error.in_file(path.display()))?;
                file.set_len(whole as u64).map_err(failed)?;
            }
            journal.file = Some((path.into(), file));
        }
        Ok(journal)
    }

    /// Takes the rows that need no second try, and returns the length of the whole lines.
    fn read(&mut self, bytes: &[u8], question: &str) -> Result<usize> {
        let whole = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
        let mut lines = (1..).zip(bytes[..whole].split_inclusive(|&byte| byte == b'\n'));
        match lines.next().and_then(|(_, line)| serde_json::from_slice::<Header>(line).ok()) {
            None => return Err(Error::at(1, "this is not the journal of a screen")),
            Some(header) if header.cliffedge_screen_journal > VERSION => {
                return Err(Error::at(1, "a later release wrote this journal"));
            }
            Some(header) if header.question != question => {
                return Err(Error::at(
                    1,
                    "this journal is for another model or question; remove it, or name another with --journal",
                ));
            }
            Some(_) => {}
        }
        for (number, line) in lines {
            let Entry { row, limits } = serde_json::from_slice(line)
                .map_err(|error| Error::at(number, format!("the row is damaged: {error}")))?;
            if row.complete || (limits == self.limits && row.error.is_none()) {
                self.rows.insert(row.change.clone(), row);
            }
        }
        Ok(whole)
    }

    pub fn get(&self, change: &Change) -> Option<&Row> {
        self.rows.get(change)
    }

    pub fn add(&mut self, row: Row) -> Result<()> {
        if let Some((path, file)) = &mut self.file {
            let entry = json!(Entry { row: row.clone(), limits: self.limits.clone() });
            file.write_all(format!("{entry}\n").as_bytes())
                .and_then(|()| file.sync_data())
                .map_err(|error| Error::io(path, error))?;
        }
        self.rows.insert(row.change.clone(), row);
        Ok(())
    }
}
