//! A table as a spreadsheet saves it: with commas, semicolons or tabs, quotes where needed, and its columns in any order.

use std::ops::RangeInclusive;

use anyhow::{Error, Result};

use crate::text::Text;

pub struct Row<'a> {
    text: &'a Text,
    line: usize,
    /// Each column that was asked for, with its cell. That is empty if the table lacks the column.
    cells: Vec<(&'static str, String)>,
}

/// The rows below the header that are not blank. The first `needed` of the columns must be there.
pub fn rows<'a>(text: &'a Text, columns: &[&'static str], needed: usize) -> Result<Vec<Row<'a>>> {
    let content = text.content();
    let is_header = |line: &&str| !line.starts_with("sep=") && line.contains(char::is_alphabetic);
    let first = content.lines().find(is_header).unwrap_or_default();
    let separator = [b'\t', b';', b',']
        .into_iter()
        .max_by_key(|&it| first.bytes().filter(|&byte| byte == it).count());
    let mut reader = csv::ReaderBuilder::new();
    reader
        .delimiter(separator.unwrap_or(b','))
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All);
    let (mut header, mut rows) = (None::<(Vec<_>, usize)>, Vec::new());
    for record in reader.from_reader(content.as_bytes()).records() {
        let record = record?;
        let byte = record.position().map_or(0, |it| it.byte() as usize);
        let line = record.position().map_or(1, |it| it.line() as usize)
            + content[byte..].bytes().take_while(|&it| it == b'\n').count();
        let width = Vec::from_iter(&record)
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1);
        if width == 0 || header.is_none() && record[0].starts_with("sep=") {
            continue;
        }
        let Some((places, most)) = &header else {
            let places = |name: &'static str| {
                (0..width).filter(|&it| record[it].eq_ignore_ascii_case(name)).collect::<Vec<_>>()
            };
            for (number, &name) in columns.iter().enumerate() {
                match places(name)[..] {
                    [] if number < needed => {
                        return Err(text.error(line, format!("the header has no column `{name}`")));
                    }
                    [_, _, ..] => {
                        return Err(
                            text.error(line, format!("the header has the column `{name}` twice"))
                        );
                    }
                    _ => {}
                }
            }
            header = Some((columns.iter().map(|&name| places(name).pop()).collect(), width));
            continue;
        };
        if width > *most {
            return Err(text.error(line, "this row has more cells than the header"));
        }
        let cell = |place: &Option<usize>| {
            place.and_then(|it| record.get(it)).unwrap_or_default().to_owned()
        };
        rows.push(Row {
            text,
            line,
            cells: columns.iter().copied().zip(places.iter().map(cell)).collect(),
        });
    }
    if rows.is_empty() { Err(text.ends_before("its first row")) } else { Ok(rows) }
}

impl Row<'_> {
    pub fn error(&self, message: String) -> Error {
        self.text.error(self.line, message)
    }

    /// The cell, unless it is empty.
    pub fn get(&self, column: &str) -> Option<&str> {
        self.cells.iter().find(|it| it.0 == column && !it.1.is_empty()).map(|it| &*it.1)
    }

    pub fn name(&self, column: &str) -> Result<&str> {
        self.get(column).ok_or_else(|| self.error(format!("the {column} is missing")))
    }

    /// A whole number, which a cell's format may have given zeros after the point.
    pub fn number(&self, column: &str, range: RangeInclusive<i64>) -> Result<Option<i64>> {
        let read = |cell: &str| {
            let (whole, rest) = cell.split_once(['.', ',']).unwrap_or((cell, "0"));
            whole.parse().ok().filter(|number| range.contains(number) && matches!(rest, "0" | "00"))
        };
        self.parse(
            column,
            &format!("a whole number from {} to {}", range.start(), range.end()),
            read,
        )
    }

    /// The minutes since midnight.
    pub fn time(&self, column: &str) -> Result<Option<i64>> {
        self.parse(column, "a time of day, such as 14:30", time_of_day)
    }

    fn parse(
        &self,
        column: &str,
        kind: &str,
        read: impl Fn(&str) -> Option<i64>,
    ) -> Result<Option<i64>> {
        let refusal = |cell| self.error(format!("`{column}` must be {kind}, not `{cell}`"));
        self.get(column).map(|cell| read(cell).ok_or_else(|| refusal(cell))).transpose()
    }
}

/// As in `14:30`, `14:30:00` and `2:30 PM`.
pub fn time_of_day(text: &str) -> Option<i64> {
    let text = text.to_ascii_uppercase();
    let half = [("AM", 0), ("PM", 12)]
        .into_iter()
        .find_map(|(end, hours)| Some((text.strip_suffix(end)?, hours)));
    let parts = half
        .map_or(&*text, |it| it.0)
        .trim()
        .split(':')
        .map(|part| part.parse::<u8>().ok().map(i64::from));
    let ([hour, minute] | [hour, minute, 0]) = parts.collect::<Option<Vec<_>>>()?[..] else {
        return None;
    };
    let hour = match half {
        Some((_, hours)) => (1..=12).contains(&hour).then_some(hour % 12 + hours)?,
        None => hour,
    };
    Some(60 * hour + minute).filter(|&time| minute < 60 && time <= 24 * 60)
}
