//! What can be told about an expression from its syntax alone.

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::{BinOp, Block, Expr, Ident, Lit, Macro, Stmt, Token, UnOp};

/// Macros of the standard library that never return.
const DIVERGING_MACROS: [&str; 4] = ["panic", "todo", "unimplemented", "unreachable"];

/// Macros of the standard library that give `()`.
const UNIT_MACROS: [&str; 10] = [
    "assert",
    "assert_eq",
    "assert_ne",
    "debug_assert",
    "debug_assert_eq",
    "debug_assert_ne",
    "eprint",
    "eprintln",
    "print",
    "println",
];

/// The expression without its parentheses.
pub fn peel(mut expression: &Expr) -> &Expr {
    loop {
        match expression {
            Expr::Paren(inner) => expression = &inner.expr,
            Expr::Group(inner) => expression = &inner.expr,
            _ => return expression,
        }
    }
}

pub fn peel_mut(expression: &mut Expr) -> &mut Expr {
    match expression {
        Expr::Paren(inner) => peel_mut(&mut inner.expr),
        Expr::Group(inner) => peel_mut(&mut inner.expr),
        _ => expression,
    }
}

/// The expression without its parentheses and its `&`.
pub fn peel_references(expression: &Expr) -> &Expr {
    match peel(expression) {
        Expr::Reference(reference) => peel_references(&reference.expr),
        other => other,
    }
}

/// A token that stands for the expression in messages: its operator, or else its first token.
pub fn anchor(expression: &Expr) -> Span {
    match peel(expression) {
        Expr::Binary(binary) => first_span(&binary.op),
        Expr::MethodCall(call) => call.method.span(),
        Expr::Call(call) => anchor(&call.func),
        Expr::Cast(cast) => cast.as_token.span,
        Expr::Field(field) => first_span(&field.member),
        Expr::Index(index) => anchor(&index.expr),
        Expr::Try(tried) => anchor(&tried.expr),
        Expr::If(branch) => branch.if_token.span,
        other => first_span(other),
    }
}

pub fn first_span(syntax: &impl ToTokens) -> Span {
    syntax.to_token_stream().into_iter().next().map_or_else(Span::call_site, |token| token.span())
}

/// Whether two names are spelt the same and come from the same macro expansion, if from any.
pub fn same_name(a: &Ident, b: &Ident) -> bool {
    // Stable Rust shows a span's hygiene only in its debugging form.
    a == b && format!("{:?}", a.span()) == format!("{:?}", a.span().resolved_at(b.span()))
}

pub fn as_name(expression: &Expr) -> Option<&Ident> {
    match peel(expression) {
        Expr::Path(path) if path.qself.is_none() => path.path.get_ident(),
        _ => None,
    }
}

/// The name at the root of `name.field.field`.
pub fn root_of_fields(expression: &Expr) -> Option<&Ident> {
    match peel(expression) {
        Expr::Field(field) => root_of_fields(&field.base),
        other => as_name(other),
    }
}

pub fn is_place(expression: &Expr) -> bool {
    match peel(expression) {
        // A constant or a variant is a value.
        Expr::Path(_) => as_name(expression).is_some_and(|name| !is_capitalised(name)),
        Expr::Field(_) | Expr::Index(_) => true,
        Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)),
        _ => false,
    }
}

pub fn is_capitalised(name: &Ident) -> bool {
    name.to_string().starts_with(char::is_uppercase)
}

/// The last name in the path of the function that is called.
pub fn callee(function: &Expr) -> Option<&Ident> {
    match peel(function) {
        Expr::Path(path) => path.path.segments.last().map(|segment| &segment.ident),
        _ => None,
    }
}

pub fn is_integer_type(name: &Ident) -> bool {
    let name = name.to_string();
    name.strip_prefix(['i', 'u'])
        .is_some_and(|bits| ["8", "16", "32", "64", "128", "size"].contains(&bits))
}

pub fn is_arithmetic(operator: &BinOp) -> bool {
    matches!(
        operator,
        BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) | BinOp::Div(_) | BinOp::Rem(_)
    )
}

pub fn is_compound_assignment(operator: &BinOp) -> bool {
    use BinOp::*;
    matches!(
        operator,
        AddAssign(_)
            | SubAssign(_)
            | MulAssign(_)
            | DivAssign(_)
            | RemAssign(_)
            | BitAndAssign(_)
            | BitOrAssign(_)
            | BitXorAssign(_)
            | ShlAssign(_)
            | ShrAssign(_)
    )
}

/// Whether it is made of integer literals without a suffix, so that its type is open.
pub fn is_untyped_integer(expression: &Expr) -> bool {
    match peel(expression) {
        Expr::Lit(literal) => matches!(&literal.lit, Lit::Int(int) if int.suffix().is_empty()),
        Expr::Unary(unary) => matches!(unary.op, UnOp::Neg(_)) && is_untyped_integer(&unary.expr),
        Expr::Binary(binary) => {
            (is_arithmetic(&binary.op) || matches!(binary.op, BinOp::Shl(_) | BinOp::Shr(_)))
                && is_untyped_integer(&binary.right)
                && is_untyped_integer(&binary.left)
        }
        _ => false,
    }
}

/// The value of arithmetic on integer literals.
pub fn integer_value(expression: &Expr) -> Option<i128> {
    match peel(expression) {
        Expr::Lit(literal) => match &literal.lit {
            Lit::Int(int) if !int.suffix().starts_with('f') => int.base10_parse().ok(),
            _ => None,
        },
        Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
            integer_value(&unary.expr)?.checked_neg()
        }
        Expr::Binary(binary) => {
            let right = integer_value(&binary.right)?;
            arithmetic(&binary.op, integer_value(&binary.left)?, right)
        }
        _ => None,
    }
}

/// `left + right` and the like, or `None` for another operator or a result that does not exist.
pub fn arithmetic(operator: &BinOp, left: i128, right: i128) -> Option<i128> {
    match operator {
        BinOp::Add(_) => left.checked_add(right),
        BinOp::Sub(_) => left.checked_sub(right),
        BinOp::Mul(_) => left.checked_mul(right),
        BinOp::Div(_) => left.checked_div(right),
        BinOp::Rem(_) => left.checked_rem(right),
        _ => None,
    }
}

pub fn is_float(expression: &Expr) -> bool {
    match peel(expression) {
        Expr::Lit(literal) => match &literal.lit {
            Lit::Float(_) => true,
            Lit::Int(int) => int.suffix().starts_with('f'),
            _ => false,
        },
        Expr::Unary(unary) => matches!(unary.op, UnOp::Neg(_)) && is_float(&unary.expr),
        _ => false,
    }
}

pub fn is_macro(invocation: &Macro, names: &[&str]) -> bool {
    invocation.path.segments.last().is_some_and(|last| names.iter().any(|name| last.ident == name))
}

/// Whether it is a macro of the standard library that gives `()` or never returns.
pub fn is_effect(invocation: &Macro) -> bool {
    is_macro(invocation, &UNIT_MACROS) || is_macro(invocation, &DIVERGING_MACROS)
}

/// The value at the end of a block.
pub fn tail(block: &Block) -> Option<&Expr> {
    match block.stmts.last() {
        Some(Stmt::Expr(tail, None)) => Some(tail),
        _ => None,
    }
}

/// Whether it certainly gives no value.
pub fn diverges(expression: &Expr) -> bool {
    match peel(expression) {
        Expr::Break(_) | Expr::Continue(_) | Expr::Return(_) => true,
        Expr::Macro(invocation) => is_macro(&invocation.mac, &DIVERGING_MACROS),
        Expr::Block(block) => block.label.is_none() && block_diverges(&block.block),
        Expr::If(branch) => {
            block_diverges(&branch.then_branch)
                && branch.else_branch.as_ref().is_some_and(|(_, otherwise)| diverges(otherwise))
        }
        Expr::Match(choice) => choice.arms.iter().all(|arm| diverges(&arm.body)),
        _ => false,
    }
}

pub fn block_diverges(block: &Block) -> bool {
    match block.stmts.last() {
        Some(Stmt::Expr(last, _)) => diverges(last),
        Some(Stmt::Macro(last)) => is_macro(&last.mac, &DIVERGING_MACROS),
        _ => false,
    }
}

/// Whether it is certainly data that no constraint can hold, such as a string or an `Option`.
/// Rust's own rules then apply to what it is combined with, coercions included.
pub fn is_foreign(expression: &Expr) -> bool {
    let is_wrapper = |name: &Ident| ["Some", "None", "Ok", "Err"].iter().any(|known| name == known);
    match peel(expression) {
        Expr::Lit(literal) => {
            !matches!(literal.lit, Lit::Int(_) | Lit::Float(_) | Lit::Bool(_) | Lit::Byte(_))
        }
        Expr::Array(_) | Expr::Repeat(_) | Expr::Tuple(_) | Expr::Struct(_) => true,
        Expr::Range(_) | Expr::Closure(_) | Expr::Async(_) => true,
        Expr::Assign(_) | Expr::ForLoop(_) | Expr::While(_) => true,
        Expr::Binary(binary) => is_compound_assignment(&binary.op),
        Expr::Reference(reference) => is_foreign(&reference.expr),
        Expr::Path(_) => callee(expression).is_some_and(|name| name == "None"),
        Expr::Call(call) => callee(&call.func).is_some_and(is_wrapper),
        Expr::Macro(invocation) => {
            is_macro(&invocation.mac, &["vec", "format"]) || is_macro(&invocation.mac, &UNIT_MACROS)
        }
        Expr::Block(block) => tail(&block.block).is_some_and(is_foreign),
        _ => false,
    }
}

/// Whether it is the condition of an `if let`, or a chain with one.
pub fn has_let(condition: &Expr) -> bool {
    match condition {
        Expr::Let(_) => true,
        Expr::Group(group) => has_let(&group.expr),
        Expr::Binary(binary) => {
            matches!(binary.op, BinOp::And(_)) && (has_let(&binary.right) || has_let(&binary.left))
        }
        _ => false,
    }
}

/// Reads `a, b, c`.
pub fn parse_list(tokens: TokenStream) -> Option<Vec<Expr>> {
    let items = Punctuated::<Expr, Token![,]>::parse_terminated.parse2(tokens).ok()?;
    Some(items.into_iter().collect())
}

/// The items of `[a, b]` or `vec![a, b]`, behind any `&`.
pub fn list_items(expression: &Expr) -> Option<Vec<Expr>> {
    match peel_references(expression) {
        Expr::Array(array) => Some(array.elems.iter().cloned().collect()),
        Expr::Macro(invocation) if is_macro(&invocation.mac, &["vec"]) => {
            parse_list(invocation.mac.tokens.clone())
        }
        _ => None,
    }
}
