//! Expressions as text, in the syntax of `model!`.
//!
//! The text is for people: what lies beyond a fixed length or depth is left out, so that even an
//! expression with 2^60 leaves prints at once.

use super::formula::{Formula, Operand};
use super::function::Function;
use super::globals::Global;
use super::group::Aggregate;
use super::names::Names;
use super::op::{Comparison, Op};
use super::problem::Problem;
use super::statement::{Role, Sort};
use super::tree::Tree;

/// After this many bytes, no further operand is begun.
const MAX_LENGTH: usize = 200;
const MAX_DEPTH: usize = 16;
/// The most items of one list that are written.
const MAX_ITEMS: usize = 12;
/// The most variables that are named after a source text, give or take one.
const MAX_NAMED: usize = 4;
const OMITTED: &str = "...";

pub(crate) fn formula(formula: &Formula, role: Role, names: &Names) -> String {
    flat(formula, Some(role), names)
}

/// The text of the source, and the variables that it is on unless it names them all. For one group, it is the key.
pub(crate) fn source(source: &str, formula: &Formula, names: &Names) -> String {
    let aggregates = formula
        .nodes
        .iter()
        .filter_map(|it| if let Op::Grouped(_, it) = &it.op { Some(it) } else { None });
    if let Some(first) = aggregates.clone().next() {
        let is_alone = aggregates.clone().all(|it| it.key == first.key);
        return key(first, Some(names))
            .filter(|_| is_alone)
            .map_or(source.into(), |key| format!("{source} for {key}"));
    }
    let variables = Vec::from_iter(formula.variables().into_iter().map(|var| names.name(var)));
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let is_named = |name: &&str| {
        source.match_indices(name).any(|(at, _)| {
            !source[..at].ends_with(is_word) && !source[at + name.len()..].starts_with(is_word)
        })
    };
    match variables.split_at_checked(MAX_NAMED) {
        _ if variables.iter().all(is_named) => source.into(),
        Some((first, rest @ [_, _, ..])) => {
            format!("{source} on {} and {} more", first.join(", "), rest.len())
        }
        _ => format!("{source} on {}", variables.join(", ")),
    }
}

/// The key of the group that a term is on, with each part written as the first item's variable would write it.
fn key(aggregate: &Aggregate, names: Option<&Names>) -> Option<String> {
    let members = names.map_or(&aggregate.members, |it| it.members(&aggregate.members));
    if let Some(roster) = &members.items.roster {
        return Some(roster.title(aggregate.key?[0]));
    }
    let part = |(place, value): (usize, i64)| {
        let mut parts = members.rows.iter().skip(place).step_by(members.width + 1).take(MAX_LENGTH);
        let text = parts.find_map(|part| match *part.bare() {
            Tree::Var(var) => {
                Some(names.filter(|it| it.has(var))?.value(var.index(), value).into())
            }
            _ => None,
        });
        text.unwrap_or_else(|| value.to_string())
    };
    let parts =
        Vec::from_iter(aggregate.key?.into_iter().enumerate().take(members.width).map(part));
    Some(if members.width == 1 { parts.concat() } else { format!("({})", parts.join(", ")) })
}

pub(crate) fn term(formula: &Formula, names: &Names) -> String {
    flat(formula, None, names)
}

fn flat(formula: &Formula, role: Option<Role>, names: &Names) -> String {
    let formula = formula.written_out();
    Printer::print(&formula.root, role, Some(names), &|operand| match *operand {
        Operand::Const(value) => Piece::Const(value),
        Operand::Var(var) => Piece::Var(var),
        Operand::Node(node) => Piece::Op(&formula.nodes[node as usize].op),
    })
}

/// Without a problem, variables are written by number.
pub(crate) fn tree(tree: &Tree, role: Role, problem: Option<&Problem>) -> String {
    Printer::print(tree, Some(role), problem.map(Problem::names), &|tree| match tree.bare() {
        Tree::Const(value) => Piece::Const(*value),
        Tree::Var(var) if problem.is_none_or(|problem| problem.names().has(*var)) => {
            Piece::Var(var.index())
        }
        Tree::Op(op) => Piece::Op(op),
        Tree::Aggregate(aggregate) => Piece::Aggregate(aggregate),
        _ => Piece::Unknown,
    })
}

/// An argument of a global constraint.
pub(super) enum Argument {
    /// All the operands as an array, with constants of this sort.
    Items(Sort),
    /// The operands as an array of tuples of this width, without any that are left over.
    Tasks(usize),
    LastTerm,
    Text(String),
    List(Vec<String>),
    /// Values of this sort, each with a text.
    Pairs(Sort, Vec<(i64, String)>),
}

enum Piece<'a, T> {
    Const(i64),
    Var(u32),
    Op(&'a Op<T>),
    Aggregate(&'a Aggregate),
    Unknown,
}

/// How tightly an expression binds, as in Rust.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    If,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Prefix,
    Call,
}

struct Printer<'a, T> {
    text: String,
    depth: usize,
    names: Option<&'a Names>,
    shape: &'a dyn Fn(&'a T) -> Piece<'a, T>,
}

impl<'a, T> Printer<'a, T> {
    fn print(
        root: &'a T,
        role: Option<Role>,
        names: Option<&'a Names>,
        shape: &'a dyn Fn(&'a T) -> Piece<'a, T>,
    ) -> String {
        let mut printer = Self { text: String::new(), depth: 0, names, shape };
        match role {
            None => printer.term(root, Precedence::If),
            Some(Role::Condition) => printer.operand(root, Precedence::If, Sort::Bool),
            Some(Role::Minimize) => {
                printer.write("minimize(").term(root, Precedence::If).write(")")
            }
            Some(Role::Maximize) => {
                printer.write("maximize(").term(root, Precedence::If).write(")")
            }
        };
        printer.text
    }

    fn write(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    fn value(&mut self, sort: Sort, value: i64) -> &mut Self {
        let spell = |names: &Names| names.spell(sort, value);
        self.write(&self.names.map_or_else(|| spell(&Names::default()), spell))
    }

    fn term(&mut self, term: &'a T, context: Precedence) -> &mut Self {
        self.operand(term, context, Sort::Integer)
    }

    /// Writes an operand where `context` is needed. A constant is written as a value of `sort`.
    fn operand(&mut self, operand: &'a T, context: Precedence, sort: Sort) -> &mut Self {
        match (self.shape)(operand) {
            Piece::Const(value @ ..0) if context == Precedence::Call => {
                self.write(&format!("({value})"))
            }
            Piece::Const(value) => self.value(sort, value),
            Piece::Var(var) => match self.names {
                Some(names) => self.write(names.name(var)),
                None => self.write(&format!("_{var}")),
            },
            Piece::Unknown => self.write("?"),
            Piece::Aggregate(aggregate) => self.aggregate(aggregate),
            Piece::Op(_) if self.depth == MAX_DEPTH || self.text.len() > MAX_LENGTH => {
                self.write(OMITTED)
            }
            Piece::Op(op) => {
                let (open, close) = if precedence(op) < context { ("(", ")") } else { ("", "") };
                self.depth += 1;
                self.write(open).operation(op, sort).write(close);
                self.depth -= 1;
                self
            }
        }
    }

    fn operation(&mut self, op: &'a Op<T>, sort: Sort) -> &mut Self {
        use Precedence::{And, Call, If, Or, Prefix, Product, Sum};
        match op {
            Op::Sum(terms) => self.sum(terms),
            Op::Product([a, b]) => self.term(a, Product).write(" * ").term(b, Prefix),
            Op::Quotient([a, b]) => self.term(a, Product).write(" / ").term(b, Prefix),
            Op::Remainder([a, b]) => self.term(a, Product).write(" % ").term(b, Prefix),
            Op::Abs(term) => self.term(term, Call).write(".abs()"),
            Op::Min(items) => self.write("min(").array(items, sort).write(")"),
            Op::Max(items) => self.write("max(").array(items, sort).write(")"),
            Op::If(parts) => {
                self.write("if ").operand(&parts[0], Or, Sort::Bool);
                self.write(" { ").operand(&parts[1], If, sort);
                self.write(" } else { ").operand(&parts[2], If, sort).write(" }")
            }
            Op::Element(items, index) => {
                self.element(items, index, |p, it| p.operand(it, If, sort))
            }
            Op::Lookup(table, index) => {
                self.element(&table.values, index, |p, &it| p.value(sort, it))
            }
            Op::Shared(_) | Op::SharedElement(..) => self.write(OMITTED),
            Op::Grouped(_, aggregate) => self.aggregate(aggregate),
            Op::Call(Function::Legs(_), parts) => {
                self.write("legs(").tasks(parts, 2).write(", ...)")
            }
            Op::Call(Function::Pausing(_), parts) => self
                .write("pausing(")
                .list(parts, ", ", |p, part| p.term(part, Precedence::If))
                .write(")"),
            Op::Call(Function::Closure(_), items) => {
                self.write("apply(").array(items, sort).write(", ...)")
            }
            Op::Compare(comparison, pair) => {
                let sort = self.sort(pair);
                self.operand(&pair[0], Sum, sort).write(symbol(*comparison));
                self.operand(&pair[1], Sum, sort)
            }
            Op::And(items) if items.is_empty() => self.write("true"),
            Op::Or(items) if items.is_empty() => self.write("false"),
            Op::And(items) => self.list(items, " && ", |p, item| p.operand(item, And, Sort::Bool)),
            Op::Or(items) => self.list(items, " || ", |p, item| p.operand(item, Or, Sort::Bool)),
            Op::Not(condition) => self.write("!").operand(condition, Prefix, Sort::Bool),
            Op::In(term, values) => {
                let sort = self.sort([term]);
                self.term(term, Call).write(".is_in(");
                match values.ranges() {
                    [(low, high)] if sort == Sort::Integer && low < high => {
                        self.write(&format!("{low}..={high}"))
                    }
                    _ => (self.write("["))
                        .list(values.values(), ", ", |p, value| p.value(sort, value))
                        .write("]"),
                };
                self.write(")")
            }
            Op::Global(global, operands) => self.global(global, operands),
        }
    }

    fn aggregate(&mut self, aggregate: &Aggregate) -> &mut Self {
        if let Some(roster) = &aggregate.members.items.roster {
            let list = key(aggregate, self.names).unwrap_or_else(|| roster.name.to_string());
            return self.write(&list).write(".").write(aggregate.name);
        }
        let group = key(aggregate, self.names).map(|key| format!(".of({key})"));
        self.write("group(...)").write(&group.unwrap_or_default()).write(".").write(aggregate.name)
    }

    fn element<I>(
        &mut self,
        items: impl IntoIterator<Item = I>,
        index: &'a T,
        item: impl Fn(&mut Self, I) -> &mut Self,
    ) -> &mut Self {
        let Some((var, first)) = self.listed(index) else {
            self.write("element([").list(items, ", ", item).write("], ");
            return self.term(index, Precedence::If).write(")");
        };
        self.write("match ").term(var, Precedence::Or).write(" { ");
        self.list((first..).zip(items), ", ", |p, (value, it)| {
            item(p.value(Sort::Listed, value).write(" => "), it)
        })
        .write(" }")
    }

    /// If an index is a variable over listed values, less a constant: that variable, and the constant.
    fn listed(&self, index: &'a T) -> Option<(&'a T, i64)> {
        let (var, first) = match (self.shape)(index) {
            Piece::Op(Op::Sum(terms)) if matches!(terms[..], [(1, _), (-1, _)]) => {
                let Piece::Const(first) = (self.shape)(&terms[1].1) else { return None };
                (&terms[0].1, first)
            }
            _ => (index, 0),
        };
        (matches!((self.shape)(var), Piece::Var(_)) && self.sort([var]) == Sort::Listed)
            .then_some((var, first))
    }

    fn sum(&mut self, terms: &'a [(i64, T)]) -> &mut Self {
        if terms.is_empty() {
            return self.write("0");
        }
        for (place, (coefficient, term)) in terms.iter().enumerate() {
            if self.is_full(place) {
                return self.write(" + ").write(OMITTED);
            }
            let constant =
                if let Piece::Const(value) = (self.shape)(term) { Some(value) } else { None };
            let factor = i128::from(*coefficient) * i128::from(constant.unwrap_or(1));
            self.write(match (place, factor < 0) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            });
            match (constant, factor) {
                (Some(_), _) => self.write(&factor.abs().to_string()),
                (None, 1) => self.term(term, Precedence::Sum),
                (None, -1) if place > 0 => self.term(term, Precedence::Product),
                (None, -1) => self.term(term, Precedence::Prefix),
                (None, _) => {
                    self.write(&format!("{} * ", factor.abs())).term(term, Precedence::Prefix)
                }
            };
        }
        self
    }

    fn global(&mut self, global: &Global, operands: &'a [T]) -> &mut Self {
        let (name, arguments) = global.meaning().text(self.sort(operands));
        self.write(name);
        for (place, argument) in arguments.into_iter().enumerate() {
            self.write(if place == 0 { "(" } else { ", " });
            match argument {
                Argument::Items(sort) => self.array(operands, sort),
                Argument::Tasks(width) => self.tasks(operands, width),
                Argument::LastTerm => self.term(&operands[operands.len() - 1], Precedence::If),
                Argument::Text(text) => self.write(&text),
                Argument::Pairs(sort, pairs) => self
                    .write("[")
                    .list(pairs, ", ", |p, (value, text)| {
                        p.write("(").value(sort, value).write(", ").write(&text).write(")")
                    })
                    .write("]"),
                Argument::List(items) => {
                    self.write("[").list(items, ", ", |p, item| p.write(&item)).write("]")
                }
            };
        }
        self.write(")")
    }

    fn array(&mut self, items: &'a [T], sort: Sort) -> &mut Self {
        self.write("[")
            .list(items, ", ", |p, item| p.operand(item, Precedence::If, sort))
            .write("]")
    }

    fn tasks(&mut self, parts: &'a [T], width: usize) -> &mut Self {
        self.write("[").list(parts.chunks_exact(width), ", ", |p, task| {
            p.write("(").list(task, ", ", |p, part| p.term(part, Precedence::If)).write(")")
        });
        self.write("]")
    }

    fn list<I>(
        &mut self,
        items: impl IntoIterator<Item = I>,
        separator: &str,
        item: impl Fn(&mut Self, I) -> &mut Self,
    ) -> &mut Self {
        for (place, next) in items.into_iter().enumerate() {
            if place > 0 {
                self.write(separator);
            }
            if self.is_full(place) {
                return self.write(OMITTED);
            }
            item(self, next);
        }
        self
    }

    /// Whether a list must stop before its item at `place`.
    fn is_full(&self, place: usize) -> bool {
        place == MAX_ITEMS || place > 0 && self.text.len() > MAX_LENGTH
    }

    /// The sort that operands which are compared with each other share, as their variables tell.
    fn sort(&self, operands: impl IntoIterator<Item = &'a T>) -> Sort {
        let mut pending: Vec<&T> = operands.into_iter().take(MAX_ITEMS).collect();
        let mut sort = None;
        for _ in 0..MAX_LENGTH {
            let Some(operand) = pending.pop() else { break };
            let own = match (self.shape)(operand) {
                Piece::Var(var) => self.names.map_or(Sort::Integer, |all| all.label(var).sort),
                Piece::Op(Op::If(parts)) => {
                    pending.extend(&parts[1..]);
                    continue;
                }
                Piece::Op(Op::Element(items, _) | Op::Min(items) | Op::Max(items)) => {
                    pending.extend(items.iter().take(MAX_ITEMS));
                    continue;
                }
                Piece::Op(Op::Lookup(..)) => continue,
                Piece::Op(_) | Piece::Aggregate(_) => Sort::Integer,
                Piece::Const(_) | Piece::Unknown => continue,
            };
            if *sort.get_or_insert(own) != own {
                return Sort::Integer;
            }
        }
        sort.unwrap_or(Sort::Integer)
    }
}

fn precedence<T>(op: &Op<T>) -> Precedence {
    match op {
        Op::If(_) => Precedence::If,
        Op::Or(_) => Precedence::Or,
        Op::And(_) => Precedence::And,
        Op::Compare(..) => Precedence::Comparison,
        Op::Sum(terms) if terms.len() != 1 || terms[0].0 == 1 => Precedence::Sum,
        Op::Sum(_) | Op::Product(_) | Op::Quotient(_) | Op::Remainder(_) => Precedence::Product,
        Op::Not(_) => Precedence::Prefix,
        _ => Precedence::Call,
    }
}

fn symbol(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => " == ",
        Comparison::NotEqual => " != ",
        Comparison::Less => " < ",
        Comparison::LessOrEqual => " <= ",
        Comparison::Greater => " > ",
        Comparison::GreaterOrEqual => " >= ",
    }
}
