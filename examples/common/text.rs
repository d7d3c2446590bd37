//! Text files as people save them, and errors that name the file and the line.

#![allow(dead_code, reason = "each example uses a part of this")]

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::Path;
use std::str::FromStr;

use anyhow::{Context, Error, Result, anyhow};

/// As in `1 day` and `2 days`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The decoded content of a file, with `\n` for every kind of line end.
pub struct Text {
    file: String,
    content: String,
}

impl Text {
    pub fn new(file: impl Display, content: &str) -> Self {
        let is_padding = |c: char| c.is_whitespace() || matches!(c, '\0' | '\x1a');
        let content = content.trim_start_matches('\u{feff}').trim_end_matches(is_padding);
        let content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        Self { file: file.to_string(), content }
    }

    /// Reads a file. An empty one is what a failed export leaves, so it is an error.
    pub fn read(path: &Path) -> Result<Self> {
        let bytes =
            std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
        let text = Self::decode(path.display(), &bytes)?;
        if text.content.is_empty() { Err(text.error(1, "the file is empty")) } else { Ok(text) }
    }

    /// Decodes UTF-8 or UTF-16. A legacy code page cannot be told from another, so it is an error.
    pub fn decode(file: impl Display, bytes: &[u8]) -> Result<Self> {
        let text = match utf16_order(bytes) {
            Some(unit) => Self::new(file, &utf16(bytes, unit)),
            None => Self::new(file, &String::from_utf8_lossy(bytes)),
        };
        let garbled = text.lines().find(|line| line.text.contains(['\u{fffd}', '\0']));
        match garbled {
            Some(line) => {
                Err(line.error("this is not UTF-8 or UTF-16 text; save the file as UTF-8"))
            }
            None => Ok(text),
        }
    }

    pub fn content(&self) -> &str {
        &self.content
    }

    /// The lines, trimmed, without the blank ones and those that start with `#`.
    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        self.all_lines().filter(|line| !line.text.starts_with('#'))
    }

    /// The same with those that start with `#`.
    pub fn all_lines(&self) -> impl Iterator<Item = Line<'_>> {
        let lines = self.content.lines().zip(1..);
        lines
            .map(|(text, number)| Line { file: &self.file, number, text: text.trim() })
            .filter(|line| !line.text.is_empty())
    }

    pub fn error(&self, line: usize, message: impl Display) -> Error {
        Line { file: &self.file, number: line, text: "" }.error(message)
    }

    /// The error for a file that ends before `what`.
    pub fn ends_before(&self, what: impl Display) -> Error {
        let last = self.content.lines().count().max(1);
        self.error(last, format!("the file ends before {what}"))
    }
}

/// How to read two bytes, if `start` is that of a text in UTF-16.
pub fn utf16_order(start: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    match start {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.chunks(2).map(|pair| unit([pair[0], pair.get(1).copied().unwrap_or(0)]));
    String::from_utf16_lossy(&units.collect::<Vec<_>>())
}

#[derive(Clone, Copy)]
pub struct Line<'a> {
    file: &'a str,
    number: usize,
    pub text: &'a str,
}

impl<'a> Line<'a> {
    pub fn error(&self, message: impl Display) -> Error {
        anyhow!("{}:{}: {message}", self.file, self.number)
    }

    /// The fields between runs of white space.
    pub fn words(self) -> Fields<'a> {
        self.fields(self.text.split_whitespace())
    }

    /// The fields between separators, trimmed, without the empty ones at the end.
    pub fn split(self, separator: char) -> Fields<'a> {
        let text = self.text.trim_end_matches(|c: char| c == separator || c.is_whitespace());
        self.fields(text.split_terminator(separator).map(str::trim))
    }

    fn fields(self, fields: impl Iterator<Item = &'a str>) -> Fields<'a> {
        Fields { line: self, rest: fields.collect::<Vec<_>>().into_iter() }
    }
}

/// The fields of a line that have not been read yet. In each method, `what` names the field.
pub struct Fields<'a> {
    pub line: Line<'a>,
    rest: std::vec::IntoIter<&'a str>,
}

impl<'a> Fields<'a> {
    pub fn remaining(&self) -> usize {
        self.rest.len()
    }

    pub fn word(&mut self, what: &str) -> Result<&'a str> {
        let word = self.rest.next().filter(|word| !word.is_empty());
        word.ok_or_else(|| self.line.error(format!("{what} is missing")))
    }

    /// The next field, which may be absent or empty, as a line of its own to split further.
    pub fn nested(&mut self) -> Line<'a> {
        Line { text: self.rest.next().unwrap_or(""), ..self.line }
    }

    pub fn number<T>(&mut self, what: &str, range: RangeInclusive<T>) -> Result<T>
    where
        T: TryFrom<i64> + PartialOrd + Display,
    {
        let word = self.word(what)?;
        let number = i64::from_str(word).ok().and_then(|number| T::try_from(number).ok());
        number.filter(|number| range.contains(number)).ok_or_else(|| {
            let (low, high) = (range.start(), range.end());
            self.line
                .error(format!("{what} must be a whole number from {low} to {high}, not `{word}`"))
        })
    }

    /// The position among `names` of the next field.
    pub fn one_of(&mut self, what: &str, names: &[&str]) -> Result<usize> {
        let word = self.word(what)?;
        let position = names.iter().position(|&name| name == word);
        position.ok_or_else(|| self.line.error(format!("{what} `{word}` is not declared")))
    }

    /// Adds the next field to `names`, which must not hold it yet.
    pub fn declare(&mut self, what: &str, names: &mut Vec<&'a str>) -> Result<String> {
        let word = self.word(what)?;
        if names.contains(&word) {
            return Err(self.line.error(format!("{what} `{word}` is declared twice")));
        }
        names.push(word);
        Ok(word.to_owned())
    }

    /// Reads all the remaining fields with `read`.
    pub fn each<T>(mut self, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        std::iter::from_fn(|| (self.remaining() > 0).then(|| read(&mut self))).collect()
    }

    pub fn end(&mut self) -> Result<()> {
        match self.rest.find(|word| !word.is_empty()) {
            Some(word) => Err(self.line.error(format!("unexpected `{word}`"))),
            None => Ok(()),
        }
    }
}
