//! The statements of a `model!` block. Expressions are plain Rust syntax.

use proc_macro2::Span;
use syn::{Attribute, Error, Expr, Ident, Label, Pat, Stmt, Token, Type, token};

use super::survey::Survey;

pub struct Model {
    /// Whether it opens with `#![check]`.
    pub check: bool,
    /// `None` if the block cannot be parsed at all.
    pub solver: Option<Expr>,
    pub statements: Vec<Statement>,
}

pub struct Block {
    pub brace: token::Brace,
    pub statements: Vec<Statement>,
}

pub struct Statement {
    pub attributes: Attributes,
    pub label: Option<Ident>,
    /// The first token after the attributes and the label. Reports give its line.
    pub span: Span,
    pub kind: Kind,
}

#[derive(Default)]
pub struct Attributes {
    pub pref: Option<Pref>,
    pub name: Option<Name>,
    pub key: Option<Key>,
    /// Rust's own, such as `#[cfg]` and `#[allow]`.
    pub others: Vec<Attribute>,
}

pub struct Pref {
    pub attribute: Attribute,
    pub level: Expr,
    pub weight: Option<Expr>,
}

pub struct Name {
    pub attribute: Attribute,
    /// The arguments of `format!`.
    pub arguments: proc_macro2::TokenStream,
}

pub struct Key {
    pub attribute: Attribute,
    pub value: Expr,
}

pub enum Kind {
    Var(Box<Variable>),
    List(Box<List>),
    /// A condition, or a call, whose type tells whether it is one.
    Constraint(Expr),
    /// `minimize` or `maximize`, and its term.
    Objective(Ident, Expr),
    Block(Option<Label>, Block),
    Loop(Option<Label>, Box<LoopHead>, Block),
    If(If),
    Match(Match),
    /// Rust that adds nothing to the model: a `let`, an item, an assignment, a jump.
    Rust(Box<Stmt>),
    /// A mistake, and the names that the statement seemed to declare.
    Invalid(Error, Vec<Ident>),
}

pub struct Variable {
    pub mutability: Option<Token![mut]>,
    pub name: Ident,
    pub dimensions: Vec<Dimension>,
    pub ty: Option<Type>,
    pub domain: Option<Expr>,
}

pub struct List {
    pub mutability: Option<Token![mut]>,
    pub name: Ident,
    /// Without them it is a single list.
    pub owners: Option<Dimension>,
    pub items: Expr,
}

pub enum Dimension {
    /// `[n]`
    Size(Expr),
    /// `[item in items]`
    Each(Pat, Expr),
}

pub enum LoopHead {
    For(Token![for], Pat, Token![in], Expr),
    While(Token![while], Expr),
    Forever(Token![loop]),
}

pub struct If {
    pub keyword: Token![if],
    pub condition: Expr,
    pub then: Block,
    /// An `else if` is a block of one statement.
    pub otherwise: Option<Block>,
}

pub struct Match {
    pub keyword: Token![match],
    pub scrutinee: Expr,
    pub brace: token::Brace,
    pub arms: Vec<Arm>,
}

pub struct Arm {
    pub attributes: Vec<Attribute>,
    pub pattern: Pat,
    pub guard: Option<(Token![if], Expr)>,
    pub body: Statement,
}

impl Statement {
    pub fn invalid(error: Error, names: Vec<Ident>) -> Self {
        let span = error.span();
        Self {
            attributes: Attributes::default(),
            label: None,
            span,
            kind: Kind::Invalid(error, names),
        }
    }

    /// Replaces it by an error, and keeps the names that it binds.
    pub fn reject(&mut self, error: Error) {
        let mut names: Vec<_> = self.declared().cloned().collect();
        if let Kind::Rust(rust) = &self.kind
            && let Stmt::Local(local) = &**rust
        {
            names.extend(Survey::of_pattern(&local.pat).bound);
        }
        *self = Self::invalid(error, names);
    }

    /// The names that it declares with `var` or `list`, or as its label.
    pub fn declared(&self) -> impl Iterator<Item = &Ident> {
        let variable = match &self.kind {
            Kind::Var(variable) => Some(&variable.name),
            Kind::List(list) => Some(&list.name),
            _ => None,
        };
        self.label.iter().chain(variable)
    }

    /// Whether the compiler may leave it out.
    pub fn is_conditional(&self) -> bool {
        self.attributes.others.iter().any(is_conditional)
    }
}

pub fn is_conditional(attribute: &Attribute) -> bool {
    attribute.path().is_ident("cfg") || attribute.path().is_ident("cfg_attr")
}
