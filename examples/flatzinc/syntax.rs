//! FlatZinc's text. The crates that read it either give no line numbers or refuse parts of the grammar.

use anyhow::{Context, Result, anyhow, bail, ensure};

use crate::item::{Declaration, Item, Type, Value};
use crate::text::Text;

/// How deep annotations may nest.
const DEPTH: usize = 200;

/// The items up to `solve`, each with its line.
pub fn items(text: &Text) -> Result<Vec<(usize, Item)>> {
    let mut parser = Parser { rest: text.content(), item: text.content() };
    let (mut items, mut line) = (Vec::new(), 1);
    loop {
        parser.skip();
        line += parser.item[..parser.item.len() - parser.rest.len()].matches('\n').count();
        parser.item = parser.rest;
        match parser.item().map_err(|error| text.error(line, error))? {
            Some(last @ Item::Solve { .. }) => {
                items.push((line, last));
                return Ok(items);
            }
            item => items.extend(item.map(|item| (line, item))),
        }
    }
}

struct Parser<'a> {
    rest: &'a str,
    /// The text from the start of the present item.
    item: &'a str,
}

fn is_letter(it: char) -> bool {
    it.is_ascii_alphanumeric() || it == '_'
}

impl<'a> Parser<'a> {
    fn error(&self) -> anyhow::Error {
        let start: String = self.item.lines().next().unwrap_or("").chars().take(60).collect();
        anyhow!("this is not FlatZinc: `{start}`")
    }

    /// Passes over white space and comments.
    fn skip(&mut self) {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('%') {
            self.rest = self.rest.split_once('\n').map_or("", |it| it.1.trim_start());
        }
    }

    /// Passes over this sign or keyword, if it comes next.
    fn takes(&mut self, token: &str) -> bool {
        self.skip();
        let is_whole = |rest: &&str| !token.starts_with(is_letter) || !rest.starts_with(is_letter);
        self.rest.strip_prefix(token).filter(is_whole).inspect(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.takes(token) { Ok(()) } else { Err(self.error()) }
    }

    fn word(&mut self) -> Result<&'a str> {
        self.skip();
        let (word, rest) =
            self.rest.split_at(self.rest.find(|it| !is_letter(it)).unwrap_or(self.rest.len()));
        self.rest = rest;
        if word.is_empty() { Err(self.error()) } else { Ok(word) }
    }

    /// The declaration of a predicate is no item here.
    fn item(&mut self) -> Result<Option<Item>> {
        ensure!(!self.rest.is_empty(), "the file ends before its `solve` item");
        let item = if self.takes("predicate") {
            self.rest = self.rest.split_once(';').map_or("", |it| it.1);
            return Ok(None);
        } else if self.takes("constraint") {
            let Value::Call(name, arguments) = self.value(0)? else { return Err(self.error()) };
            Item::Constraint { name, arguments, annotations: self.annotations()? }
        } else if self.takes("solve") {
            let annotations = self.annotations()?;
            let objective = match self.word()? {
                "satisfy" => None,
                goal @ ("minimize" | "maximize") => Some((self.value(0)?, goal == "maximize")),
                _ => return Err(self.error()),
            };
            self.takes(";");
            self.skip();
            ensure!(self.rest.is_empty(), "there is more after the `solve` item");
            return Ok(Some(Item::Solve { objective, annotations }));
        } else {
            Item::Declaration(self.declaration()?)
        };
        self.expect(";").map(|()| Some(item))
    }

    fn declaration(&mut self) -> Result<Declaration> {
        let is_array = self.takes("array");
        if is_array {
            self.value(0)?;
            self.expect("of")?;
        }
        let (is_variable, is_set) = (self.takes("var"), self.takes("set") && self.takes("of"));
        let kind = match self.value(0)? {
            _ if is_set => Type::Set,
            Value::Name(name) if name == "bool" => Type::Bool,
            Value::Name(name) if name == "int" => Type::Int(None),
            Value::Name(name) if name == "float" => Type::Float,
            Value::Name(name) if name == "string" || name == "ann" => Type::Unknown,
            domain @ Value::Ranges(_) => Type::Int(Some(domain)),
            _ => return Err(self.error()),
        };
        self.expect(":")?;
        let (name, annotations) = (self.word()?.to_owned(), self.annotations()?);
        let value = self.takes("=").then(|| self.value(0)).transpose()?;
        Ok(Declaration { name, is_variable, is_array, kind, annotations, value })
    }

    /// MiniZinc can write any of its expressions in an annotation. Such a one says nothing to this solver, and is passed over.
    fn annotations(&mut self) -> Result<Vec<Value>> {
        let mut annotations = Vec::new();
        while self.takes("::") {
            let start = self.rest;
            match self.value(0) {
                Ok(annotation) => annotations.push(annotation),
                Err(_) => {
                    self.rest = start;
                    self.pass_call()?
                }
            }
        }
        Ok(annotations)
    }

    fn pass_call(&mut self) -> Result<()> {
        self.word()?;
        self.expect("(")?;
        let mut depth = 1;
        while depth > 0 {
            self.skip();
            let mut letters = self.rest.chars();
            let letter = letters.next().filter(|&it| it != ';').ok_or_else(|| self.error())?;
            self.rest = letters.as_str();
            match letter {
                '"' => _ = self.text()?,
                _ => depth += i64::from(letter == '(') - i64::from(letter == ')'),
            }
        }
        Ok(())
    }

    fn value(&mut self, depth: usize) -> Result<Value> {
        ensure!(depth < DEPTH, "it nests over {DEPTH} levels deep");
        if self.takes("[") {
            return self.list("]", depth).map(Value::List);
        } else if self.takes("{") {
            return Ok(Value::Ranges(
                self.list("}", depth)?.into_iter().map(|it| [it.clone(), it]).collect(),
            ));
        } else if self.takes("\"") {
            return self.text().map(Value::Text);
        }
        let first = self.scalar()?;
        Ok(match first {
            Value::Name(name) if self.takes("(") => Value::Call(name, self.list(")", depth)?),
            _ if self.takes("..") => Value::Ranges(vec![[first, self.scalar()?]]),
            _ => first,
        })
    }

    fn scalar(&mut self) -> Result<Value> {
        self.skip();
        let is_number =
            self.rest.starts_with(|it: char| it.is_ascii_digit() || matches!(it, '-' | '+'));
        if is_number
            || self.rest.strip_prefix("infinity").is_some_and(|it| !it.starts_with(is_letter))
        {
            return Ok(self.number()?.map_or(Value::Float, Value::Number));
        }
        Ok(match self.word()? {
            truth @ ("true" | "false") => Value::Bool(truth == "true"),
            name => Value::Name(name.into()),
        })
    }

    fn list(&mut self, end: &str, depth: usize) -> Result<Vec<Value>> {
        let mut items = Vec::new();
        while !self.takes(end) {
            items.push(self.value(depth + 1)?);
            if !self.takes(",") {
                return self.expect(end).map(|()| items);
            }
        }
        Ok(items)
    }

    /// What follows an opening quote.
    fn text(&mut self) -> Result<String> {
        let (mut text, mut letters) = (String::new(), self.rest.chars());
        loop {
            match letters.next() {
                Some('"') => break self.rest = letters.as_str(),
                Some('\\') => text.extend(letters.next().map(|it| match it {
                    'n' => '\n',
                    't' => '\t',
                    _ => it,
                })),
                Some('\n') | None => return Err(self.error()),
                Some(letter) => text.push(letter),
            }
        }
        Ok(text)
    }

    /// An integer, or `None` for a float.
    fn number(&mut self) -> Result<Option<i64>> {
        let sign = if self.takes("-") { "-" } else { "" };
        self.takes("+");
        let mut word = self.word()?;
        if word == "infinity" {
            return Ok(Some(if sign == "-" { i64::MIN } else { i64::MAX }));
        }
        let (digits, radix) = match word.split_at_checked(2) {
            Some(("0x", digits)) => (digits, 16),
            Some(("0o", digits)) => (digits, 8),
            _ => (word, 10),
        };
        let has_point =
            self.rest.starts_with('.') && !self.rest.starts_with("..") && self.takes(".");
        if has_point || radix == 10 && word.contains(['e', 'E']) {
            if has_point {
                word = self.word()?;
            }
            if word.ends_with(['e', 'E', 'p', 'P']) && (self.takes("-") || self.takes("+")) {
                self.word()?;
            }
            return Ok(None);
        }
        if digits.is_empty() || !digits.chars().all(|it| it.is_digit(radix)) {
            bail!(self.error());
        }
        let size = i128::from_str_radix(digits, radix).ok();
        let value = size.and_then(|it| i64::try_from(if sign == "-" { -it } else { it }).ok());
        value.map(Some).with_context(|| format!("{sign}{word} does not fit 64 bits"))
    }
}
