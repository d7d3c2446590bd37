//! Evaluates expressions. `None` means that the value is not known, and has no other effect.

use decorum_core::{Term, if_else};
use syn::{
    BinOp, Block, Expr, ExprBinary, ExprIf, ExprMethodCall, ExprRange, Lit, RangeLimits, Stmt, UnOp,
};

use super::Checker;
use super::value::{Value, limit_of_type, narrow, type_name, values_of_type};
use crate::model::syntax::{arithmetic, as_name, integer_value, is_macro, parse_list, peel};

impl Checker<'_> {
    pub fn evaluate(&mut self, expression: &Expr) -> Option<Value> {
        self.spend(1)?;
        match peel(expression) {
            Expr::Lit(literal) => match &literal.lit {
                Lit::Bool(value) => Some(Value::Bool(value.value)),
                Lit::Str(text) => Some(self.symbols.get(format!("{:?}", text.value()))),
                _ => integer_value(expression).map(Value::Integer),
            },
            Expr::Path(path) if path.qself.is_none() && path.path.segments.len() > 1 => {
                limit_of_type(&path.path).map(Value::Integer).or_else(|| self.variant(&path.path))
            }
            Expr::Path(_) => self.names.get(as_name(expression)?),
            Expr::Reference(reference) if reference.mutability.is_none() => {
                self.evaluate(&reference.expr)
            }
            Expr::Unary(unary) => unary_operation(&unary.op, self.evaluate(&unary.expr)?),
            Expr::Binary(binary) => self.binary(binary),
            Expr::Cast(cast) => {
                let values = values_of_type(type_name(&cast.ty)?)?;
                match self.evaluate(&cast.expr)? {
                    Value::Integer(value) => {
                        values.contains(&value).then_some(Value::Integer(value))
                    }
                    Value::Bool(value) => Some(Value::Integer(value.into())),
                    other => other.term().map(Value::Term),
                }
            }
            Expr::If(branch) => self.value_if(branch),
            Expr::Block(block) if block.label.is_none() => self.block(&block.block),
            Expr::Range(range) => self.range(range),
            Expr::Array(array) => self.all_of(&array.elems),
            Expr::Tuple(tuple) => self.all_of(&tuple.elems),
            Expr::Repeat(repeat) => {
                let (item, len) =
                    (self.evaluate(&repeat.expr)?, self.evaluate(&repeat.len)?.size()?);
                self.spend(len).map(|()| Value::List(vec![item; len].into()))
            }
            Expr::Index(indexed) => self.index(&indexed.expr, &indexed.index),
            Expr::Field(field) => match (self.evaluate(&field.base)?, &field.member) {
                (Value::List(items), syn::Member::Unnamed(at)) => {
                    items.get(at.index as usize).cloned()
                }
                _ => None,
            },
            Expr::Call(call) => self.function(call).or_else(|| self.automaton(call)),
            Expr::MethodCall(call) => self.method(call),
            Expr::Macro(invocation) if is_macro(&invocation.mac, &["expr", "vec"]) => {
                let tokens = &invocation.mac.tokens;
                self.spend(tokens.clone().into_iter().count())?;
                match &parse_list(tokens.clone())?[..] {
                    [only] if is_macro(&invocation.mac, &["expr"]) => self.without_functions(only),
                    items => self.all_of(items),
                }
            }
            _ => None,
        }
    }

    fn all_of<'e>(&mut self, items: impl IntoIterator<Item = &'e Expr>) -> Option<Value> {
        // An item under `#[cfg]` may be left out.
        let item = |item: &Expr| self.evaluate(item).filter(|_| !has_attribute(item));
        items.into_iter().map(item).collect::<Option<_>>().map(Value::List)
    }

    fn block(&mut self, block: &Block) -> Option<Value> {
        let (Stmt::Expr(tail, None), statements) = block.stmts.split_last()? else { return None };
        let mark = self.names.mark();
        let ran = statements.iter().try_for_each(|statement| match statement {
            Stmt::Local(local) if local.attrs.is_empty() => self.local(local),
            _ => None,
        });
        let value = ran.and_then(|()| self.evaluate(tail));
        self.names.restore(mark);
        value
    }

    fn range(&mut self, range: &ExprRange) -> Option<Value> {
        let start = self.evaluate(range.start.as_ref()?)?.integer()?;
        let end = self.evaluate(range.end.as_ref()?)?.integer()?;
        let is_open = matches!(range.limits, RangeLimits::HalfOpen(_));
        Some(Value::Range(start..=end.checked_sub(is_open.into())?))
    }

    fn value_if(&mut self, branch: &ExprIf) -> Option<Value> {
        let (_, otherwise) = branch.else_branch.as_ref()?;
        let condition = match self.evaluate(&branch.cond)? {
            Value::Bool(true) => return self.block(&branch.then_branch),
            Value::Bool(false) => return self.evaluate(otherwise),
            other => other.condition()?,
        };
        let (then, otherwise) = (self.block(&branch.then_branch)?, self.evaluate(otherwise)?);
        Some(match then.condition().zip(otherwise.condition()) {
            Some((then, otherwise)) => Value::Condition(if_else(condition, then, otherwise)),
            None => Value::Term(if_else(condition, then.term()?, otherwise.term()?)),
        })
    }

    fn binary(&mut self, binary: &ExprBinary) -> Option<Value> {
        let left = self.evaluate(&binary.left)?;
        if let (BinOp::And(_), Value::Bool(false)) | (BinOp::Or(_), Value::Bool(true)) =
            (&binary.op, &left)
        {
            return Some(left);
        }
        let right = self.evaluate(&binary.right)?;
        match binary.op {
            BinOp::Eq(_) | BinOp::Ne(_) => {
                binary_operation(&binary.op, &left.numbered(), &right.numbered())
            }
            _ => binary_operation(&binary.op, &left, &right),
        }
    }

    fn method(&mut self, call: &ExprMethodCall) -> Option<Value> {
        let receiver = self.evaluate(&call.receiver)?;
        let name = call.method.to_string();
        if let Value::List(_) | Value::Range(_) = receiver {
            return self.list_method(receiver, &name, call);
        }
        let Value::List(arguments) = self.all_of(&call.args)? else { return None };
        Some(match (name.as_str(), &receiver, &arguments[..]) {
            ("clone", _, []) => receiver,
            ("abs", Value::Integer(a), []) => Value::Integer(a.checked_abs()?),
            ("abs_diff", Value::Integer(a), [Value::Integer(b)]) => {
                Value::Integer(a.abs_diff(*b).try_into().ok()?)
            }
            ("min", Value::Integer(a), [Value::Integer(b)]) => Value::Integer(*a.min(b)),
            ("max", Value::Integer(a), [Value::Integer(b)]) => Value::Integer(*a.max(b)),
            ("pow", Value::Integer(a), [Value::Integer(b)]) => {
                Value::Integer(a.checked_pow((*b).try_into().ok()?)?)
            }
            ("abs", _, []) => Value::Term(receiver.term()?.abs()),
            ("abs_diff", _, [other]) => Value::Term(receiver.term()?.abs_diff(other.term()?)),
            ("min", _, [other]) => Value::Term(receiver.term()?.min(other.term()?)),
            ("max", _, [other]) => Value::Term(receiver.term()?.max(other.term()?)),
            ("implies", _, [other]) => {
                Value::Condition(receiver.condition()?.implies(other.condition()?))
            }
            ("is_in", _, [Value::Range(range)]) => {
                Value::Condition(receiver.term()?.is_in(narrow(range)?))
            }
            ("is_in", _, [values]) => {
                Value::Condition(receiver.numbered().term()?.is_in(self.constants(values)?))
            }
            _ => return None,
        })
    }
}

fn has_attribute(expression: &Expr) -> bool {
    match expression {
        Expr::Array(array) => !array.attrs.is_empty(),
        Expr::Lit(literal) => !literal.attrs.is_empty(),
        Expr::Path(path) => !path.attrs.is_empty(),
        other => {
            let first = quote::ToTokens::to_token_stream(other).into_iter().next();
            matches!(first, Some(proc_macro2::TokenTree::Punct(punct)) if punct.as_char() == '#')
        }
    }
}

fn unary_operation(operator: &UnOp, operand: Value) -> Option<Value> {
    Some(match (operator, operand) {
        (UnOp::Deref(_), operand) => operand,
        (UnOp::Neg(_), Value::Integer(value)) => Value::Integer(value.checked_neg()?),
        (UnOp::Neg(_), operand) => Value::Term(-operand.term()?),
        (UnOp::Not(_), Value::Bool(value)) => Value::Bool(!value),
        (UnOp::Not(_), Value::Condition(condition)) => Value::Condition(!condition),
        _ => return None,
    })
}

/// The bits of integers are not known, since they depend on the integers' types.
fn binary_operation(operator: &BinOp, left: &Value, right: &Value) -> Option<Value> {
    use BinOp::{Add, And, BitAnd, BitOr, BitXor, Div, Eq, Ge, Gt, Le, Lt, Mul, Ne, Or, Rem, Sub};

    let ordering = match (left, right) {
        (Value::Integer(a), Value::Integer(b)) => Some(a.cmp(b)),
        (Value::Bool(a), Value::Bool(b)) => Some(a.cmp(b)),
        _ => None,
    };
    if let Some(ordering) = ordering {
        return Some(match (operator, left, right) {
            (Eq(_), ..) => Value::Bool(ordering.is_eq()),
            (Ne(_), ..) | (BitXor(_), Value::Bool(_), _) => Value::Bool(ordering.is_ne()),
            (Lt(_), ..) => Value::Bool(ordering.is_lt()),
            (Le(_), ..) => Value::Bool(ordering.is_le()),
            (Gt(_), ..) => Value::Bool(ordering.is_gt()),
            (Ge(_), ..) => Value::Bool(ordering.is_ge()),
            (And(_) | BitAnd(_), Value::Bool(a), Value::Bool(b)) => Value::Bool(a & b),
            (Or(_) | BitOr(_), Value::Bool(a), Value::Bool(b)) => Value::Bool(a | b),
            // A power of two is the same in every type, unless it is the sign bit of one.
            (BinOp::Shl(_), Value::Integer(1), &Value::Integer(bits @ 0..63))
                if ![7, 15, 31].contains(&bits) =>
            {
                Value::Integer(1 << bits)
            }
            _ => Value::Integer(arithmetic(operator, left.integer()?, right.integer()?)?),
        });
    }
    let (a, b): (Term, Term) = (left.term()?, right.term()?);
    Some(match operator {
        Add(_) => Value::Term(a + b),
        Sub(_) => Value::Term(a - b),
        Mul(_) => Value::Term(a * b),
        Div(_) => Value::Term(a / b),
        Rem(_) => Value::Term(a % b),
        Eq(_) => Value::Condition(a.eq(b)),
        Ne(_) => Value::Condition(a.ne(b)),
        Lt(_) => Value::Condition(a.lt(b)),
        Le(_) => Value::Condition(a.le(b)),
        Gt(_) => Value::Condition(a.gt(b)),
        Ge(_) => Value::Condition(a.ge(b)),
        And(_) | BitAnd(_) => Value::Condition(left.condition()? & right.condition()?),
        Or(_) | BitOr(_) => Value::Condition(left.condition()? | right.condition()?),
        BitXor(_) => Value::Condition(left.condition()? ^ right.condition()?),
        _ => return None,
    })
}
