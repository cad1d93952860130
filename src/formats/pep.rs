//! PEP's low-level nets, with the read arcs of Cunf (`RA`) and the read and reset arcs of
//! Ecofolder (`RD`, `RS`).
//!
//! A node is an optional number, a quoted name and one-letter fields, as in `3"cro"30@30M1`.
//! An arc is `place>transition` or `transition<place`.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result, excerpt};
use crate::net::arcs::{ArcKind, NetBuilder};
use crate::net::{Marking, Model, Net};

#[derive(Clone, Copy)]
enum Section {
    Header,
    Places,
    Transitions,
    Arcs(ArcKind),
    /// Blocks, phantom transitions and text only matter to PEP's editor.
    Layout,
    Restrictions,
}

fn section(word: &str) -> Option<Section> {
    Some(match word.get(..word.len().min(4))?.to_ascii_uppercase().as_str() {
        "PL" => Section::Places,
        "TR" => Section::Transitions,
        "TP" => Section::Arcs(ArcKind::Produce),
        "PT" => Section::Arcs(ArcKind::Consume),
        "RA" | "RD" => Section::Arcs(ArcKind::Read),
        "RS" => Section::Arcs(ArcKind::Reset),
        "BL" | "PTR" | "PTP" | "PPT" | "TX" => Section::Layout,
        "RT" => Section::Restrictions,
        _ => return None,
    })
}

/// The parts of a line that bear on behaviour.
#[derive(Default, Clone, Copy)]
struct Fields<'a> {
    number: Option<u64>,
    /// `<` or `>`, and the number after it.
    arrow: Option<(char, u64)>,
    name: Option<&'a str>,
    tokens: Option<u64>,
    weight: Option<u64>,
    is_blocked: bool,
}

struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    fn eat(&mut self, test: impl Fn(char) -> bool) -> Option<char> {
        let rest = self.0.trim_start();
        let c = rest.chars().next().filter(|&c| test(c))?;
        self.0 = &rest[c.len_utf8()..];
        Some(c)
    }

    fn number(&mut self) -> Result<Option<u64>> {
        let rest = self.0.trim_start();
        let (digits, rest) =
            rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
        if digits.is_empty() {
            return Ok(None);
        }
        self.0 = rest;
        digits
            .parse()
            .map(Some)
            .map_err(|_| Error::input(format!("the number {} is too large", excerpt(digits))))
    }

    /// A number; a position such as `10@-9` is skipped and gives none.
    fn value(&mut self) -> Result<Option<u64>> {
        let is_negative = self.eat(|c| c == '-').is_some();
        let number = self.number()?;
        if number.is_some() && self.eat(|c| c == '@').is_some() {
            self.eat(|c| c == '-');
            return self.number().map(|_| None);
        }
        Ok(number.filter(|_| !is_negative))
    }

    fn string(&mut self) -> Result<Option<&'a str>> {
        let Some(quote) = self.eat(|c| c == '"' || c == '\'') else { return Ok(None) };
        let (text, rest) = self.0.split_once(quote).ok_or_else(|| {
            Error::input("a quote is not closed; a name that holds `\"` must stand between `'`")
        })?;
        self.0 = rest;
        Ok(Some(text))
    }
}

fn fields(line: &str) -> Result<Fields<'_>> {
    let mut cursor = Cursor(line);
    let mut fields = Fields { number: cursor.value()?, ..Fields::default() };
    if let Some(arrow) = cursor.eat(|c| c == '<' || c == '>') {
        let target =
            cursor.number()?.ok_or_else(|| Error::input("the arc lacks its second end"))?;
        fields.arrow = Some((arrow, target));
    }
    fields.name = cursor.string()?;
    cursor.value()?;
    while let Some(letter) = cursor.eat(|c| c.is_ascii_alphabetic()) {
        let is_text = cursor.string()?.is_some();
        let value = if is_text { None } else { cursor.value()? };
        match (letter, value) {
            ('M', Some(tokens)) => fields.tokens = Some(tokens),
            ('w', Some(weight)) => fields.weight = Some(weight),
            ('B', Some(flag)) => fields.is_blocked = flag > 0,
            ('M' | 'w', None) => {
                return Err(Error::input(format!("the field `{letter}` needs a number")));
            }
            _ if is_text && !"buRTZzyPgiN".contains(letter) => {
                return Err(Error::input(
                    "text follows the name; a name that holds `\"` must stand between `'`",
                ));
            }
            _ => {}
        }
        if fields.name.is_none() {
            fields.name = cursor.string()?;
        }
    }
    match cursor.0.trim() {
        rest if rest.is_empty() || rest.starts_with(['%', '#']) => Ok(fields),
        rest => Err(Error::input(format!("cannot read `{}`", excerpt(rest)))),
    }
}

/// The nodes of one kind by number. A node without a number follows the one before.
struct Nodes<Id> {
    kind: &'static str,
    by_number: FxHashMap<u64, (Id, usize)>,
    last: u64,
}

impl<Id: Copy> Nodes<Id> {
    fn new(kind: &'static str) -> Self {
        Nodes { kind, by_number: FxHashMap::default(), last: 0 }
    }

    fn add(
        &mut self,
        fields: Fields,
        line: usize,
        create: impl FnOnce(&str) -> Result<Id>,
    ) -> Result<()> {
        let kind = self.kind;
        let Some(name) = fields.name.filter(|_| fields.arrow.is_none()) else {
            return Err(Error::input(format!(
                "expected a {kind} with a quoted name, as in `1\"name\"`"
            )));
        };
        let number = fields.number.unwrap_or(self.last.saturating_add(1));
        self.last = number;
        let id = if name.is_empty() { create(&format!("{kind}{number}")) } else { create(name) }?;
        match self.by_number.insert(number, (id, line)) {
            Some((_, first)) => Err(Error::input(format!(
                "{kind} {number} is defined twice, on lines {first} and {line}"
            ))),
            None => Ok(()),
        }
    }

    fn get(&self, number: u64) -> Result<Id> {
        let missing =
            || Error::input(format!("the arc names {} {number}, which does not exist", self.kind));
        self.by_number.get(&number).map(|&(id, _)| id).ok_or_else(missing)
    }
}

pub fn read(text: &str) -> Result<Model> {
    let mut net = NetBuilder::default();
    let (mut places, mut transitions) = (Nodes::new("place"), Nodes::new("transition"));
    let (mut default_tokens, mut default_weight) = (0, 1);
    let mut current = Section::Header;
    let mut seen = [false; 2];
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        let bare = line.split(['%', '#']).next().unwrap_or_default().trim();
        if bare.is_empty() {
            continue;
        }
        if let Some(next) = section(bare) {
            current = next;
            seen[0] |= matches!(next, Section::Arcs(ArcKind::Produce));
            seen[1] |= matches!(next, Section::Arcs(ArcKind::Consume));
            continue;
        }
        let mut entry = || match current {
            Section::Header => {
                let word = bare.split_whitespace().next().unwrap_or_default();
                match word.to_ascii_uppercase().as_str() {
                    "DPL" => default_tokens = fields(&line[3..])?.tokens.unwrap_or(0),
                    "DPT" => default_weight = fields(&line[3..])?.weight.unwrap_or(1),
                    "PEP" | "PTNET" | "PETRIBOX" | "FORMAT_N" | "FORMAT_N2" | "DBL" | "DTR" => {}
                    _ => {
                        return Err(Error::input(format!(
                            "expected a PEP header or `PL`, found `{}`",
                            excerpt(line)
                        )));
                    }
                }
                Ok(())
            }
            Section::Places => {
                let fields = fields(line)?;
                places.add(fields, number, |name| {
                    net.place(name, fields.tokens.unwrap_or(default_tokens), number)
                })
            }
            Section::Transitions => match fields(line)? {
                Fields { is_blocked: true, .. } => {
                    Err(Error::input("blocked transitions (`B1`) are not supported; use --block"))
                }
                fields => transitions.add(fields, number, |name| net.transition(name, number)),
            },
            Section::Arcs(kind) => {
                let fields = fields(line)?;
                let (p, t) = match (fields.number, fields.arrow, kind) {
                    (Some(t), Some(('<', p)), kind) if kind != ArcKind::Consume => (p, t),
                    (Some(p), Some(('>', t)), kind) if kind != ArcKind::Produce => (p, t),
                    _ => {
                        let shape = if kind == ArcKind::Produce {
                            "transition<place"
                        } else {
                            "place>transition"
                        };
                        return Err(Error::input(format!(
                            "expected an arc `{shape}`, found `{}`",
                            excerpt(line)
                        )));
                    }
                };
                net.arc(
                    kind,
                    places.get(p)?,
                    transitions.get(t)?,
                    fields.weight.unwrap_or(default_weight),
                    number,
                )
            }
            Section::Layout => Ok(()),
            Section::Restrictions => {
                Err(Error::input("Ecofolder's restrictions (`RT`) are not supported"))
            }
        };
        entry().map_err(|error| error.on_line(number))?;
    }
    if seen != [true; 2] && !transitions.by_number.is_empty() {
        let missing = if seen[0] { "PT" } else { "TP" };
        return Err(Error::at(
            text.lines().count(),
            format!("the file ends without a `{missing}` section"),
        ));
    }
    net.finish()
}

/// The net in the subset of PEP that Mole, Ecofolder and Cunf all read.
pub fn write(net: &Net, start: &Marking) -> Result<String> {
    let quoted = |name: &str| match ['"', '\''].into_iter().find(|&quote| !name.contains(quote)) {
        Some(quote) => Ok(format!("{quote}{name}{quote}")),
        None => Err(Error::input(format!(
            "PEP cannot hold the name `{name}`, which has both kinds of quote; use PNML"
        ))),
    };
    let mut out = String::from("PEP\nPetriBox\nFORMAT_N2\nPL\n");
    for (p, place) in net.place_ids().zip(net.places.iter()) {
        let _ =
            writeln!(out, "{}{}M{}", p.0 + 1, quoted(&place.name)?, u8::from(start.contains(p)));
    }
    out.push_str("TR\n");
    for (t, name) in (1..).zip(net.distinct_names()) {
        let _ = writeln!(out, "{t}{}", quoted(&name)?);
    }
    let numbered = || (1..).zip(net.transitions());
    out.push_str("TP\n");
    out.extend(numbered().flat_map(|(t, transition)| {
        transition.post.iter().map(move |p| format!("{t}<{}\n", p.0 + 1))
    }));
    out.push_str("PT\n");
    out.extend(numbered().flat_map(|(t, transition)| {
        transition.pre.iter().map(move |p| format!("{}>{t}\n", p.0 + 1))
    }));
    Ok(out)
}
