//! A product's options and rules, and their reader for XCSP 2.1 files of tables.

use std::collections::HashMap;
use std::fmt::Display;

use anyhow::{Error, Result};
use roxmltree::{Document, Node, ParsingOptions};

use crate::text::Text;

/// The most values that one domain may list.
const MOST_VALUES: usize = 100_000;
/// Each element that is read, and those that it may hold. Any other could change what can be built.
const CHILDREN: [(&str, &[&str]); 8] = [
    ("instance", &["presentation", "domains", "variables", "relations", "constraints"]),
    ("domains", &["domain"]),
    ("domain", &["i", "interval"]),
    ("variables", &["variable"]),
    ("relations", &["relation"]),
    ("relation", &["tuple"]),
    ("tuple", &["i"]),
    ("constraints", &["constraint"]),
];
/// The attribute in which a list may announce its length.
const LENGTHS: [(&str, &str); 4] = [
    ("domains", "nbDomains"),
    ("variables", "nbVariables"),
    ("relations", "nbRelations"),
    ("constraints", "nbConstraints"),
];

pub struct Catalogue {
    pub options: Vec<Choice>,
    pub rules: Vec<Rule>,
}

pub struct Choice {
    pub name: String,
    pub values: Vec<i32>,
}

/// Combinations of some options: the only ones that are allowed, or the ones that are not.
pub struct Rule {
    pub name: String,
    pub options: Vec<usize>,
    pub rows: Vec<Vec<i32>>,
    pub allowed: bool,
}

pub fn read(text: &Text) -> Result<Catalogue> {
    let content = without_declaration(text.content());
    let lenient = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document =
        Document::parse_with_options(&content, lenient).map_err(|error| match error {
            roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
                text.ends_before("the last closing tag")
            }
            _ => text
                .error(error.pos().row as usize, format!("this is not well-formed XML: {error}")),
        })?;
    let root = Element { text, node: document.root_element() };
    let (domains, relations) = (root.by_name("domain")?, root.by_name("relation")?);
    if root.by_name("variable")?.is_empty() {
        return Err(root.error("expected an XCSP 2.1 instance with <variable> elements"));
    }
    root.check_children()?;

    let (mut options, mut positions) = (Vec::new(), HashMap::new());
    for variable in root.all("variable") {
        let name = variable.attribute("name")?;
        let values = variable.look_up(variable.attribute("domain")?, &domains)?.values()?;
        positions.insert(name, options.len());
        options.push(Choice { name: name.to_owned(), values });
    }

    let mut rules = Vec::new();
    for constraint in root.all("constraint") {
        let scope = constraint.attribute("scope")?.split_whitespace();
        let options: Vec<usize> =
            scope.map(|name| constraint.look_up(name, &positions)).collect::<Result<_>>()?;
        constraint.check_count("arity", options.len())?;
        let reference = constraint.attribute("reference")?;
        if reference.to_ascii_lowercase().starts_with("global:") {
            return Err(constraint.not_read(format!("`{reference}`")));
        }
        let relation = constraint.look_up(reference, &relations)?;
        relation.check_count("arity", options.len())?;
        let allowed = match &*relation.attribute("semantics")?.to_ascii_lowercase() {
            "supports" => true,
            "conflicts" => false,
            _ => return Err(relation.error("the semantics must be `supports` or `conflicts`")),
        };
        let (name, rows) =
            (constraint.attribute("name")?.to_owned(), relation.rows(options.len())?);
        rules.push(Rule { name, options, rows, allowed });
    }
    Ok(Catalogue { options, rules })
}

/// XML allows not even a blank line before its declaration. The text is decoded already, so the
/// declaration can give way to blanks, which keep every line and column.
fn without_declaration(content: &str) -> String {
    let is_declared = content.trim_start().starts_with("<?xml");
    let end = content.find("?>").filter(|_| is_declared).map_or(0, |end| end + "?>".len());
    content[..end].replace(|c| c != '\n', " ") + &content[end..]
}

/// An XML element, whose tags and attributes may be written in any letter case.
#[derive(Clone, Copy)]
struct Element<'a> {
    text: &'a Text,
    node: Node<'a, 'a>,
}

impl<'a> Element<'a> {
    fn all(self, tag: &str) -> impl Iterator<Item = Self> {
        self.node.descendants().map(move |node| Self { node, ..self }).filter(move |it| it.is(tag))
    }

    fn is(self, tag: &str) -> bool {
        self.node.tag_name().name().eq_ignore_ascii_case(tag)
    }

    /// Refuses whatever below this element would otherwise be passed over.
    fn check_children(self) -> Result<()> {
        let known = CHILDREN.iter().find(|(tag, _)| self.is(tag)).map_or(&[][..], |known| known.1);
        let children =
            self.node.children().filter(Node::is_element).map(|node| Self { node, ..self });
        for child in children.clone().filter(|child| !child.is("presentation")) {
            if !known.iter().any(|tag| child.is(tag)) {
                let [inner, outer] = [child, self].map(|it| it.node.tag_name().name());
                let what = match self.attribute("reference") {
                    Ok(reference) => format!("`{reference}` with <{inner}>"),
                    Err(_) => format!("<{inner}> in <{outer}>"),
                };
                return Err(child.not_read(what));
            }
            child.check_children()?;
        }
        match LENGTHS.iter().find(|(tag, _)| self.is(tag)) {
            Some((_, attribute)) => self.check_count(attribute, children.count()),
            None => Ok(()),
        }
    }

    /// A count need not be given, but a wrong one shows that something was lost.
    fn check_count(self, attribute: &str, found: usize) -> Result<()> {
        match self.attribute(attribute) {
            Ok(stated) if stated.parse() != Ok(found) => {
                Err(self.error(format!("`{attribute}` says {stated}, but the count is {found}")))
            }
            _ => Ok(()),
        }
    }

    fn not_read(self, what: impl Display) -> Error {
        self.error(format!("{what} is not read; only tables are, as <relation> elements"))
    }

    fn by_name(self, tag: &str) -> Result<HashMap<&'a str, Self>> {
        let mut named = HashMap::new();
        for element in self.all(tag) {
            let name = element.attribute("name")?;
            if named.insert(name, element).is_some() {
                return Err(element.error(format!("the {tag} `{name}` is declared twice")));
            }
        }
        Ok(named)
    }

    fn attribute(self, name: &str) -> Result<&'a str> {
        let found = self.node.attributes().find(|found| found.name().eq_ignore_ascii_case(name));
        let missing = || self.error(format!("the attribute `{name}` is missing"));
        found.map(|found| found.value().trim()).ok_or_else(missing)
    }

    fn look_up<T: Copy>(self, name: &str, known: &HashMap<&str, T>) -> Result<T> {
        known.get(name).copied().ok_or_else(|| self.error(format!("`{name}` is not declared")))
    }

    /// The text inside, with tagged values and rows in their short forms. Each comment leaves its
    /// line ends, so that lines can be counted.
    fn content(self) -> Result<String> {
        let source = self.node.document().input_text();
        let piece = |node| {
            let child = Self { node, ..self };
            Ok(match () {
                _ if node.is_text() => node.text().unwrap_or_default().to_owned(),
                _ if child.is("i") => format!(" {} ", child.filled()?),
                _ if child.is("tuple") => format!("|{}|", child.filled()?),
                _ if child.is("interval") => {
                    format!(" {}..{} ", child.attribute("min")?, child.attribute("max")?)
                }
                _ => source[node.range()].matches('\n').collect(),
            })
        };
        self.node.children().map(piece).collect()
    }

    fn filled(self) -> Result<String> {
        let empty = || self.error(format!("<{}> is empty", self.node.tag_name().name()));
        Some(self.content()?).filter(|content| !content.trim().is_empty()).ok_or_else(empty)
    }

    /// Numbers and ranges, as in `1 3..5`.
    fn values(self) -> Result<Vec<i32>> {
        let (content, mut values) = (self.content()?, Vec::new());
        for word in content.split_whitespace() {
            let (low, high) = word.split_once("..").unwrap_or((word, word));
            let (low, high) = (self.number(&content, low)?, self.number(&content, high)?);
            if low > high {
                return Err(self.error_at(&content, word, format!("the range `{word}` is empty")));
            }
            values.extend((low..=high).take(MOST_VALUES + 1));
            if values.len() > MOST_VALUES {
                return Err(self.error(format!("the domain has over {MOST_VALUES} values")));
            }
        }
        self.check_count("nbValues", values.len())?;
        if values.is_empty() { Err(self.error("the domain is empty")) } else { Ok(values) }
    }

    /// Rows of `width` numbers, as in `1 2|1 3`.
    fn rows(self, width: usize) -> Result<Vec<Vec<i32>>> {
        let content = self.content()?;
        let read = |row: &str| {
            let cells = row.split_whitespace().map(|word| self.number(&content, word));
            let cells: Vec<i32> = cells.collect::<Result<_>>()?;
            if cells.len() != width {
                let message = format!("the row `{row}` must have {width} values");
                return Err(self.error_at(&content, row, message));
            }
            Ok(cells)
        };
        let rows = content.split('|').map(str::trim).filter(|row| !row.is_empty());
        let rows: Vec<_> = rows.map(read).collect::<Result<_>>()?;
        self.check_count("nbTuples", rows.len()).map(|()| rows)
    }

    fn number(self, content: &str, word: &str) -> Result<i32> {
        let message = || format!("expected a whole number, found `{word}`");
        word.parse().map_err(|_| self.error_at(content, word, message()))
    }

    /// An error on the line of `part`, which is a slice of this element's `content`.
    fn error_at(self, content: &str, part: &str, message: impl Display) -> Error {
        let before = &content[..part.as_ptr().addr() - content.as_ptr().addr()];
        let first_line = self.node.first_child().map_or(1, line_of);
        self.text.error(first_line + before.matches('\n').count(), message)
    }

    fn error(self, message: impl Display) -> Error {
        self.text.error(line_of(self.node), message)
    }
}

fn line_of(node: Node) -> usize {
    node.document().text_pos_at(node.range().start).row as usize
}
