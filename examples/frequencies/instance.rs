//! A radio link frequency assignment problem, and its reader for the CELAR folders.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Context, Result, bail};

use crate::text::{Fields, Text};

const NUMBERS: RangeInclusive<u32> = 0..=1_000_000_000;
/// Level 0 is required.
pub const LEVELS: usize = 4;

pub struct Instance {
    pub links: Vec<Link>,
    pub gaps: Vec<Gap>,
}

pub struct Link {
    pub id: u32,
    pub band: Vec<u32>,
    /// The frequency that it has today, and the level of the wish to keep it.
    pub present: Option<(u32, usize)>,
}

/// The frequencies of two links are exactly `distance` apart, or more than that.
pub struct Gap {
    pub links: [usize; 2],
    pub exact: bool,
    pub distance: u32,
    pub level: usize,
}

/// The weight of each level, with a 1 for level 0.
pub struct Weights {
    pub gap: [u32; LEVELS + 1],
    pub present: [u32; LEVELS + 1],
}

/// Reads the file of this name, in any letter case, from `folder`.
pub fn open(folder: &Path, name: &str) -> Result<Text> {
    let text = open_if_present(folder, name)?;
    text.with_context(|| format!("{} holds no {name}", folder.display()))
}

pub fn open_if_present(folder: &Path, name: &str) -> Result<Option<Text>> {
    let context = || format!("cannot read the folder {}", folder.display());
    let mut found = Vec::new();
    for entry in folder.read_dir().with_context(context)? {
        let entry = entry.with_context(context)?;
        if entry.file_name().eq_ignore_ascii_case(name) {
            found.push(entry.path());
        }
    }
    match &found[..] {
        [path] => Text::read(path).map(Some),
        [] => Ok(None),
        _ => bail!("{} holds {name} in several letter cases", folder.display()),
    }
}

/// Reads the instance from the files that `open` gives.
pub fn read(open: impl Fn(&str) -> Result<Text>) -> Result<Instance> {
    let mut bands = HashMap::new();
    for line in open("dom.txt")?.lines() {
        let mut row = line.words();
        let id = row.number("the band", NUMBERS)?;
        let size = row.number("the size", 1..=1_000_000)?;
        let band = row.each(|row| row.number("a frequency", NUMBERS))?;
        if band.len() != size {
            return Err(line.error(format!("expected {size} frequencies, found {}", band.len())));
        }
        if bands.insert(id, band).is_some() {
            return Err(line.error(format!("the band {id} is declared twice")));
        }
    }

    let (mut links, mut positions) = (Vec::new(), HashMap::new());
    for line in open("var.txt")?.lines() {
        let mut row = line.words();
        let id = row.number("the link", NUMBERS)?;
        let band = declared(&mut row, "the band", &bands)?.clone();
        let present = match row.remaining() {
            0 => None,
            _ => {
                Some((row.number("the frequency", NUMBERS)?, row.number("the level", 0..=LEVELS)?))
            }
        };
        row.end()?;
        if positions.insert(id, links.len()).is_some() {
            return Err(line.error(format!("the link {id} is declared twice")));
        }
        links.push(Link { id, band, present });
    }

    let mut gaps = Vec::new();
    for line in open("ctr.txt")?.lines() {
        let mut row = line.words();
        let mut link = || declared(&mut row, "the link", &positions).copied();
        let links = [link()?, link()?];
        row.word("the kind")?;
        let exact = match row.word("the operator")? {
            "=" => true,
            ">" => false,
            other => return Err(line.error(format!("expected `=` or `>`, found `{other}`"))),
        };
        let distance = row.number("the distance", NUMBERS)?;
        let level = if row.remaining() > 0 { row.number("the level", 0..=LEVELS)? } else { 0 };
        row.end()?;
        gaps.push(Gap { links, exact, distance, level });
    }
    Ok(Instance { links, gaps })
}

/// Finds `a1 = 1000` and the like among the prose of `cst.txt`. Only the levels that `instance`
/// uses need a weight.
pub fn read_weights(text: &Text, instance: &Instance) -> Result<Weights> {
    let mut stated = HashMap::new();
    for line in text.lines() {
        let mut row = line.split('=');
        let name = row.nested().text.to_ascii_lowercase();
        if matches!(name.as_bytes(), [b'a' | b'b', b'1'..=b'4']) {
            stated.insert(name, row.number("the weight", NUMBERS)?);
            row.end()?;
        }
    }
    let weights = |letter: char, used: Vec<usize>| {
        let mut weights = [1; LEVELS + 1];
        for level in used.into_iter().filter(|&level| level > 0) {
            let name = format!("{letter}{level}");
            let missing = || text.ends_before(format!("a line `{name} = weight`"));
            weights[level] = *stated.get(&name).ok_or_else(missing)?;
        }
        anyhow::Ok(weights)
    };
    let present = instance.links.iter().filter_map(|link| link.present);
    Ok(Weights {
        gap: weights('a', instance.gaps.iter().map(|gap| gap.level).collect())?,
        present: weights('b', present.map(|(_, level)| level).collect())?,
    })
}

fn declared<'a, T>(row: &mut Fields, what: &str, known: &'a HashMap<u32, T>) -> Result<&'a T> {
    let id = row.number(what, NUMBERS)?;
    known.get(&id).ok_or_else(|| row.line.error(format!("{what} {id} is not declared")))
}
