//! The grammar of statements.

use proc_macro2::Punct;
use syn::ext::IdentExt;
use syn::parse::discouraged::Speculative;
use syn::parse::{Parse, ParseStream};
use syn::{
    Attribute, Error, Expr, Ident, Item, Label, Lifetime, Pat, Result, Stmt, Token, braced,
    bracketed, token,
};

use super::{advise, attributes, recover};
use crate::model::ast::{
    Arm, Attributes, Block, Dimension, If, Kind, List, LoopHead, Match, Statement, Variable,
};
use crate::model::syntax::{as_name, is_compound_assignment, is_effect, peel};

const VAR_FORMS: &str = "as in `var x in 0..10;` or `var x: bool;`";

/// What ends a statement.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    InBlock,
    InArm,
}

/// Reads all the input. A statement that cannot be parsed is skipped, and stands as its error.
pub fn sequence(input: ParseStream) -> Vec<Statement> {
    let mut statements = Vec::new();
    while !input.is_empty() {
        if input.parse::<Option<Token![;]>>().is_ok_and(|semicolon| semicolon.is_some()) {
            continue;
        }
        let ahead = input.fork();
        statements.push(match statement(&ahead, Position::InBlock) {
            Ok(statement) => {
                input.advance_to(&ahead);
                statement
            }
            Err(error) => {
                let skipped = recover::skip_statement(input);
                Statement::invalid(advise(error), recover::declared_names(skipped))
            }
        });
    }
    statements
}

fn statement(input: ParseStream, position: Position) -> Result<Statement> {
    if input.peek(Token![#]) && input.peek2(Token![!]) {
        return Err(input.error("`#![check]` belongs on the first line of the `model!` block"));
    }
    let mut outer = input.call(Attribute::parse_outer)?;
    let mut label = None;
    if input.peek(Ident) && input.peek2(Token![:]) && !input.peek2(Token![::]) {
        label = Some(input.parse::<Ident>()?);
        input.parse::<Token![:]>()?;
        outer.extend(input.call(Attribute::parse_outer)?);
    }
    let span = input.span();
    let kind = kind(input, position)?;
    let mut statement = Statement { attributes: Attributes::default(), label, span, kind };

    // An item keeps its attributes, which can be any of Rust's.
    if let Kind::Rust(rust) = &statement.kind
        && matches!(**rust, Stmt::Item(_))
        && !outer.iter().any(|attribute| attribute.path().is_ident("pref"))
    {
        statement.attributes.others = outer;
        return Ok(statement);
    }
    match attributes::read(outer) {
        Ok(attributes) => statement.attributes = attributes,
        Err(error) => statement.reject(error),
    }
    // The key of a loop is worked out in each round, so that it can be the loop's own item.
    if let Kind::Loop(_, _, body) = &mut statement.kind
        && let key @ Some(_) = statement.attributes.key.take()
    {
        let inner = Block { brace: body.brace, statements: std::mem::take(&mut body.statements) };
        let attributes = Attributes { key, ..Attributes::default() };
        body.statements.push(Statement {
            attributes,
            label: None,
            span,
            kind: Kind::Block(None, inner),
        });
    }
    Ok(statement)
}

fn kind(input: ParseStream, position: Position) -> Result<Kind> {
    let label: Option<Label> = if input.peek(Lifetime) { Some(input.parse()?) } else { None };
    if input.peek(token::Brace) {
        Ok(Kind::Block(label, input.parse()?))
    } else if let Some(head) = loop_head(input)? {
        Ok(Kind::Loop(label, Box::new(head), input.parse()?))
    } else if label.is_some() {
        Err(input.error("expected a loop or a block; the label of a constraint has no `'`"))
    } else if input.peek(Token![if]) || input.peek(Token![match]) {
        choice(input, position)
    } else if position == Position::InArm {
        classify(input.call(Expr::parse_with_earlier_boundary_rule)?)
    } else if starts_variable(input) {
        input.parse().map(Kind::Var)
    } else if starts_list(input) {
        input.parse().map(Kind::List)
    } else if input.peek(Token![let]) || starts_item(input) {
        input.parse().map(Kind::Rust)
    } else {
        expression_statement(input)
    }
}

/// An `if` or a `match`. Unlike in Rust, one that an operator follows begins an expression, as in
/// `if rush { 2 } else { 5 } <= days;`. A `-`, `*` or `&` after it still begins the next statement.
fn choice(input: ParseStream, position: Position) -> Result<Kind> {
    let whole = input.fork();
    let kind =
        if input.peek(Token![if]) { Kind::If(input.parse()?) } else { Kind::Match(input.parse()?) };
    let is_operator = |(punct, _): (Punct, _)| "+/%=<>|^.".contains(punct.as_char());
    if position == Position::InBlock
        && (input.cursor().punct().is_some_and(is_operator)
            || input.peek(Token![!=])
            || input.peek(Token![&&]))
        && let Ok(expression) = whole.parse()
        && whole.cursor() > input.cursor()
    {
        input.advance_to(&whole);
        end_of_statement(input)?;
        return classify(expression);
    }
    Ok(kind)
}

fn loop_head(input: ParseStream) -> Result<Option<LoopHead>> {
    Ok(Some(if let Some(keyword) = input.parse()? {
        let pattern = input.call(Pat::parse_multi_with_leading_vert)?;
        LoopHead::For(
            keyword,
            pattern,
            input.parse()?,
            input.call(Expr::parse_without_eager_brace)?,
        )
    } else if let Some(keyword) = input.parse()? {
        LoopHead::While(keyword, input.call(Expr::parse_without_eager_brace)?)
    } else if let Some(keyword) = input.parse()? {
        LoopHead::Forever(keyword)
    } else {
        return Ok(None);
    }))
}

/// `var` is a keyword only before a name, so a variable can be called `var`.
fn starts_variable(input: ParseStream) -> bool {
    input.cursor().ident().is_some_and(|(word, _)| word == "var")
        && input.peek2(Ident::peek_any)
        && !input.peek2(Token![as])
}

/// So is `list`.
fn starts_list(input: ParseStream) -> bool {
    input.cursor().ident().is_some_and(|(word, _)| word == "list")
        && (input.peek2(Ident) || input.peek2(Token![mut]))
}

fn starts_item(input: ParseStream) -> bool {
    let keywords = [
        "async",
        "const",
        "enum",
        "extern",
        "fn",
        "impl",
        "macro_rules",
        "mod",
        "pub",
        "static",
        "struct",
        "trait",
        "type",
        "union",
        "unsafe",
        "use",
    ];
    input.cursor().ident().is_some_and(|(word, _)| keywords.iter().any(|keyword| word == keyword))
        && input.fork().parse::<Item>().is_ok()
}

fn expression_statement(input: ParseStream) -> Result<Kind> {
    // A macro with braces ends a statement, as a block does.
    let ahead = input.fork();
    if let Ok(invocation) = ahead.parse::<syn::Macro>()
        && matches!(invocation.delimiter, syn::MacroDelimiter::Brace(_))
    {
        input.advance_to(&ahead);
        return classify(Expr::Macro(syn::ExprMacro { attrs: Vec::new(), mac: invocation }));
    }
    let expression = input.call(Expr::parse_with_earlier_boundary_rule)?;
    if !matches!(expression, Expr::Unsafe(_) | Expr::Const(_)) {
        end_of_statement(input)?;
    }
    classify(expression)
}

fn end_of_statement(input: ParseStream) -> Result<()> {
    if input.is_empty() || input.parse::<Option<Token![;]>>()?.is_some() {
        return Ok(());
    }
    if input.peek(Token![=>]) {
        return Err(input.error("`=>` is no operator: write `a.implies(b)` or `if a { b; }`"));
    }
    Err(input.error("expected `;` before this"))
}

fn classify(expression: Expr) -> Result<Kind> {
    let is_rust = match peel(&expression) {
        Expr::Call(call) => match as_name(&call.func) {
            Some(sense) if sense == "minimize" || sense == "maximize" => {
                if call.args.len() != 1 {
                    let message = format!("`{sense}` takes one term: add several up with `+`");
                    return Err(Error::new_spanned(call, message));
                }
                return Ok(Kind::Objective(sense.clone(), call.args[0].clone()));
            }
            _ => false,
        },
        Expr::Assign(_) | Expr::Break(_) | Expr::Continue(_) | Expr::Return(_) => true,
        Expr::Binary(binary) => is_compound_assignment(&binary.op),
        Expr::Tuple(tuple) => tuple.elems.is_empty(),
        Expr::Macro(invocation) => {
            is_effect(&invocation.mac)
                || crate::model::syntax::is_macro(&invocation.mac, &["model"])
        }
        _ => false,
    };
    Ok(if is_rust {
        Kind::Rust(Box::new(Stmt::Expr(expression, Some(Default::default()))))
    } else {
        Kind::Constraint(expression)
    })
}

impl Parse for Block {
    fn parse(input: ParseStream) -> Result<Self> {
        let content;
        Ok(Self { brace: braced!(content in input), statements: sequence(&content) })
    }
}

impl Parse for If {
    fn parse(input: ParseStream) -> Result<Self> {
        let keyword = input.parse()?;
        let condition = input.call(Expr::parse_without_eager_brace)?;
        let then: Block = input.parse()?;
        let otherwise = match input.parse::<Option<Token![else]>>()? {
            Some(_) if input.peek(Token![if]) => {
                let (span, kind) = (input.span(), Kind::If(input.parse()?));
                let chained =
                    Statement { attributes: Attributes::default(), label: None, span, kind };
                Some(Block { brace: token::Brace::default(), statements: vec![chained] })
            }
            Some(_) => Some(input.parse()?),
            None => None,
        };
        Ok(Self { keyword, condition, then, otherwise })
    }
}

impl Parse for Match {
    fn parse(input: ParseStream) -> Result<Self> {
        let keyword = input.parse()?;
        let scrutinee = input.call(Expr::parse_without_eager_brace)?;
        let content;
        let brace = braced!(content in input);
        let mut arms = Vec::new();
        while !content.is_empty() {
            arms.push(content.parse()?);
        }
        Ok(Self { keyword, scrutinee, brace, arms })
    }
}

impl Parse for Arm {
    fn parse(input: ParseStream) -> Result<Self> {
        let attributes = attributes::read(input.call(Attribute::parse_outer)?)?;
        let pattern = input.call(Pat::parse_multi_with_leading_vert)?;
        let guard = match input.parse::<Option<Token![if]>>()? {
            Some(keyword) => Some((keyword, input.parse()?)),
            None => None,
        };
        input.parse::<Token![=>]>()?;
        let mut body = statement(input, Position::InArm)?;
        let needs_comma = matches!(body.kind, Kind::Constraint(_) | Kind::Objective(..));
        if input.parse::<Option<Token![,]>>()?.is_none() && needs_comma && !input.is_empty() {
            return Err(input.error("expected `,` before this"));
        }
        // A preference reads well on either side of the pattern.
        body.attributes.pref = body.attributes.pref.or(attributes.pref);
        body.attributes.name = body.attributes.name.or(attributes.name);
        Ok(Self { attributes: attributes.others, pattern, guard, body })
    }
}

impl Parse for Variable {
    fn parse(input: ParseStream) -> Result<Self> {
        input.parse::<Ident>()?;
        let (mutability, start) = (input.parse()?, input.span());
        let name: Ident = (input.parse())
            .map_err(|_| Error::new(start, format!("expected the variable's name, {VAR_FORMS}")))?;
        let mut dimensions = Vec::new();
        while input.peek(token::Bracket) {
            dimensions.push(input.parse()?);
        }
        let ty = input.parse::<Option<Token![:]>>()?.map(|_| input.parse()).transpose()?;
        let domain = input.parse::<Option<Token![in]>>()?.map(|_| input.parse()).transpose()?;
        if input.peek(Token![,]) {
            return Err(input.error("each variable needs a `var` statement of its own"));
        }
        if input.peek(Token![=]) {
            return Err(input.error(format!("a variable's values follow `in`, {VAR_FORMS}")));
        }
        if ty.is_none() && domain.is_none() {
            let message = format!("`{name}` needs its values or its type, {VAR_FORMS}");
            return Err(Error::new(name.span(), message));
        }
        end_of_statement(input)?;
        Ok(Self { mutability, name, dimensions, ty, domain })
    }
}

impl Parse for List {
    fn parse(input: ParseStream) -> Result<Self> {
        input.parse::<Ident>()?;
        let (mutability, name) = (input.parse()?, input.parse::<Ident>()?);
        let owners = input.peek(token::Bracket).then(|| input.parse()).transpose()?;
        if input.peek(token::Bracket) {
            return Err(input.error(
                "lists have one dimension: give each owner both parts, as in `[it in &van_days]`",
            ));
        }
        if input.cursor().ident().is_none_or(|(word, _)| word != "of") {
            let message =
                format!("`{name}` needs its items, as in `list {name}[van in &vans] of &stops;`");
            return Err(Error::new(name.span(), message));
        }
        input.parse::<Ident>()?;
        let items = input.parse()?;
        end_of_statement(input)?;
        Ok(Self { mutability, name, owners, items })
    }
}

impl Parse for Dimension {
    fn parse(input: ParseStream) -> Result<Self> {
        let content;
        bracketed!(content in input);
        let ahead = content.fork();
        let dimension = match Pat::parse_single(&ahead) {
            Ok(pattern) if ahead.peek(Token![in]) => {
                content.advance_to(&ahead);
                content.parse::<Token![in]>()?;
                Self::Each(pattern, content.parse()?)
            }
            _ => Self::Size(content.parse()?),
        };
        if !content.is_empty() {
            return Err(
                content.error("each dimension has its own brackets, as in `[rows][columns]`")
            );
        }
        Ok(dimension)
    }
}
