//! Finds the characters in a user's encoding that clingo cannot complain about.
//!
//! clingo quotes the bytes it rejects, and its Rust binding drops a message that is not UTF-8,
//! file and line included. So code must be ASCII and strings UTF-8; comments may hold anything.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::error::{Error, Result};

/// Checks a file and all that it includes.
pub fn check(path: &Path) -> Result<()> {
    let mut pending = vec![path.to_path_buf()];
    let mut seen = FxHashSet::default();
    while let Some(path) = pending.pop() {
        if !seen.insert(path.canonicalize().map_err(|error| Error::io(&path, error))?) {
            continue;
        }
        let bytes = std::fs::read(&path).map_err(|error| Error::io(&path, error))?;
        for name in includes(&bytes).map_err(|error| error.in_file(path.display()))? {
            // clingo looks in both places, and reports a file that is in neither.
            let beside = path.with_file_name(name);
            pending.extend([PathBuf::from(name), beside].into_iter().find(|file| file.is_file()));
        }
    }
    Ok(())
}

/// The files that a program includes, or its first faulty character.
fn includes(program: &[u8]) -> Result<Vec<&str>> {
    let fault = |at: usize, cause: &str| {
        Error::at(program[..at].iter().filter(|&&byte| byte == b'\n').count() + 1, cause)
    };
    let mut names = Vec::new();
    let (mut at, mut open_comments) = (0, 0usize);
    while at < program.len() {
        let rest = &program[at..];
        at += match rest {
            [b'%', b'*', ..] => {
                open_comments += 1;
                2
            }
            [b'*', b'%', ..] if open_comments > 0 => {
                open_comments -= 1;
                2
            }
            [b'%', ..] => rest.iter().position(|&byte| byte == b'\n').unwrap_or(rest.len()),
            _ if open_comments > 0 => 1,
            [b'"', after @ ..] => {
                let length =
                    string_length(after).ok_or_else(|| fault(at, "a quote is not closed"))?;
                let text = std::str::from_utf8(&after[..length])
                    .map_err(|_| fault(at, "a string is not in UTF-8; save the file as UTF-8"))?;
                let is_included = program[..at].trim_ascii_end().ends_with(b"#include");
                names.extend(is_included.then_some(text));
                length + 2
            }
            [0xef, 0xbb, 0xbf, ..] | [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, ..] => {
                return Err(fault(at, "clingo reads only UTF-8 without a byte-order mark"));
            }
            [0x80..=0xff, ..] => {
                return Err(fault(at, "clingo accepts only ASCII outside strings and comments"));
            }
            _ => 1,
        };
    }
    Ok(names)
}

/// The bytes up to the closing quote, if there is one on this line.
fn string_length(text: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        match text.get(at)? {
            b'"' => return Some(at),
            b'\n' => return None,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}
