//! Evaluates lists: their methods, and the library's functions on them.

use std::rc::Rc;

use decorum_core::{Automaton, Condition, Term};
use syn::{Expr, ExprCall, ExprMethodCall, GenericArgument, RangeLimits, Type};

use super::Checker;
use super::value::{Value, narrow};
use crate::model::function::{Function, Second};
use crate::model::syntax::{as_name, peel};

impl Checker<'_> {
    pub fn list(&mut self, list: &Expr) -> Option<Rc<[Value]>> {
        let list = self.evaluate(list)?;
        self.items(&list)
    }

    /// Pays for a walk over the items.
    pub fn items(&mut self, list: &Value) -> Option<Rc<[Value]>> {
        match list {
            Value::List(items) => self.spend(items.len()).map(|()| items.clone()),
            // A range that is too long is unknown, and leaves steps for the rest of the model.
            Value::Range(range) => {
                let len = range.size_hint().1.filter(|&len| len < self.steps_left)?;
                self.spend(len).map(|()| range.clone().map(Value::Integer).collect())
            }
            _ => None,
        }
    }

    fn each_as<T>(
        &mut self,
        list: &Value,
        convert: impl Fn(&Value) -> Option<T>,
    ) -> Option<Vec<T>> {
        self.items(list)?.iter().map(convert).collect()
    }

    pub fn constants(&mut self, list: &Value) -> Option<Vec<i64>> {
        self.each_as(list, |item| item.numbered().constant())
    }

    /// The items of a constraint that asks only which of them are equal.
    fn comparands(&mut self, list: &Value) -> Option<Vec<Term>> {
        self.each_as(list, |item| item.numbered().term())
    }

    fn terms(&mut self, list: &Value) -> Option<Vec<Term>> {
        self.each_as(list, Value::term)
    }

    fn conditions(&mut self, list: &Value) -> Option<Vec<Condition>> {
        self.each_as(list, Value::condition)
    }

    fn tasks<const N: usize>(&mut self, list: &Value) -> Option<Vec<[Term; N]>> {
        let task = |task: &Value| {
            let Value::List(parts) = task else { return None };
            // Two `zip`s make `((start, length), demand)`.
            let parts = match &parts[..] {
                [Value::List(pair), demand] => pair.iter().chain([demand]).collect(),
                parts => parts.iter().collect::<Vec<_>>(),
            };
            parts.into_iter().map(Value::term).collect::<Option<Vec<_>>>()?.try_into().ok()
        };
        self.each_as(list, task)
    }

    pub fn index(&mut self, list: &Expr, index: &Expr) -> Option<Value> {
        let Value::List(items) = self.evaluate(list)? else { return None };
        let Expr::Range(range) = peel(index) else {
            return items.get(self.evaluate(index)?.size()?).cloned();
        };
        let start = range.start.as_ref().map_or(Some(0), |start| self.evaluate(start)?.size())?;
        let end = range.end.as_ref().map_or(Some(items.len()), |end| self.evaluate(end)?.size())?;
        let end = end.checked_add(matches!(range.limits, RangeLimits::Closed(_)).into())?;
        let slice = items.get(start..end)?;
        self.spend(slice.len()).map(|()| Value::List(slice.into()))
    }

    pub fn function(&mut self, call: &ExprCall) -> Option<Value> {
        let function = Function::named(as_name(&call.func).filter(|it| !self.names.is_bound(it))?)?;
        let arguments = call.args.iter().map(|argument| self.evaluate(argument));
        let arguments = arguments.collect::<Option<Vec<_>>>()?;
        let (items, second) = match (&arguments[..], function.parameters().1) {
            ([items], Second::None) => (items, None),
            ([items, second], Second::Term | Second::Data) => (items, Some(second)),
            _ => return None,
        };
        let value = self.apply(function, items, second)?;
        self.functions.as_mut()?.insert(function);
        Some(value)
    }

    /// `Automaton::new(..)` or `Automaton::over(..)`. It is the library's if `regular` is, which takes no other.
    pub fn automaton(&mut self, call: &ExprCall) -> Option<Value> {
        let Expr::Path(path) = peel(&call.func) else { return None };
        let [.., ty, name] = Vec::from_iter(&path.path.segments)[..] else { return None };
        let [start, steps, accepting] = Vec::from_iter(&call.args)[..] else { return None };
        (ty.ident == "Automaton" && (name.ident == "new" || name.ident == "over")).then_some(())?;
        let step = |step: &Value| {
            let Value::List(parts) = step else { return None };
            let [from, on, to] = &parts[..] else { return None };
            Some((from.size()?, on.numbered().constant()?, to.size()?))
        };
        let steps: Vec<_> = self.list(steps)?.iter().map(step).collect::<Option<_>>()?;
        let accepting: Vec<_> =
            self.list(accepting)?.iter().map(Value::size).collect::<Option<_>>()?;
        Some(Value::Automaton(Automaton::new(self.evaluate(start)?.size()?, steps, accepting)))
    }

    fn apply(
        &mut self,
        function: Function,
        items: &Value,
        second: Option<&Value>,
    ) -> Option<Value> {
        Some(Value::Condition(match function {
            Function::Sum | Function::Count => {
                return Some(Value::Term(decorum_core::sum(self.terms(items)?)));
            }
            Function::Min => return Some(Value::Term(decorum_core::min(self.terms(items)?))),
            Function::Max => return Some(Value::Term(decorum_core::max(self.terms(items)?))),
            // An empty list does not show whether its items are conditions.
            Function::Element if self.items(items)?.is_empty() => return None,
            Function::Element => match (self.conditions(items), second?.term()?) {
                (Some(items), index) => decorum_core::element(items, index),
                (None, index) => {
                    return Some(Value::Term(decorum_core::element(self.terms(items)?, index)));
                }
            },
            Function::All => decorum_core::all(self.conditions(items)?),
            Function::Any => decorum_core::any(self.conditions(items)?),
            Function::AllDifferent => decorum_core::all_different(self.comparands(items)?),
            Function::NoOverlap => decorum_core::no_overlap(self.tasks::<2>(items)?),
            Function::Cumulative => {
                decorum_core::cumulative(self.tasks::<3>(items)?, second?.term()?)
            }
            Function::Circuit => decorum_core::circuit(self.terms(items)?),
            Function::Routes => decorum_core::routes(self.terms(items)?, self.constants(second?)?),
            Function::Table => {
                let rows = self.items(second?)?;
                let rows =
                    rows.iter().map(|row| self.constants(row)).collect::<Option<Vec<_>>>()?;
                decorum_core::table(self.comparands(items)?, rows)
            }
            Function::Cardinality => {
                let occurrences = self.each_as(second?, |entry| match entry {
                    Value::List(entry) => match &entry[..] {
                        [value, Value::Range(times)] => {
                            Some((value.numbered().constant()?, narrow(times)?))
                        }
                        [value, times] => Some((
                            value.numbered().constant()?,
                            times.constant()?..=times.constant()?,
                        )),
                        _ => None,
                    },
                    _ => None,
                })?;
                decorum_core::cardinality(self.comparands(items)?, occurrences)
            }
            Function::Regular => {
                let Value::Automaton(automaton) = second? else { return None };
                decorum_core::regular(self.comparands(items)?, automaton)
            }
        }))
    }

    pub fn list_method(&mut self, list: Value, name: &str, call: &ExprMethodCall) -> Option<Value> {
        let is_vector =
            |argument: &_| matches!(argument, GenericArgument::Type(ty) if is_vector_type(ty));
        match (name, &list, call.args.first().map(peel)) {
            ("clone" | "cloned" | "copied" | "into_iter" | "iter" | "to_vec", _, None) => {
                Some(list)
            }
            // Another collection could drop or reorder items.
            ("collect", _, None) if call.turbofish.as_ref()?.args.iter().all(is_vector) => {
                self.items(&list).map(Value::List)
            }
            ("len", Value::List(items), None) => Some(Value::Integer(items.len() as i128)),
            ("sum", _, None) => {
                let items = self.items(&list)?;
                // Without items, nothing shows whether the sum is data.
                items.first()?;
                match items.iter().map(Value::integer).collect::<Option<Vec<_>>>() {
                    Some(integers) => {
                        integers.into_iter().try_fold(0, i128::checked_add).map(Value::Integer)
                    }
                    None => Some(Value::Term(decorum_core::sum(self.terms(&list)?))),
                }
            }
            ("all" | "any", _, Some(Expr::Closure(closure))) if call.args.len() == 1 => {
                let items = self.items(&list)?;
                let tests = self.with_closure(&items, "map", closure)?;
                tests.first()?;
                let decisive = name == "any";
                if tests.iter().all(|test| matches!(test, Value::Bool(_))) {
                    let decides = |test: &Value| test.constant() == Some(decisive.into());
                    return Some(Value::Bool(tests.iter().any(decides) == decisive));
                }
                let function = Function::named(&call.method)?;
                self.apply(function, &Value::List(tests.into()), None)
            }
            (_, _, Some(Expr::Closure(closure))) if call.args.len() == 1 => {
                let items = self.items(&list)?;
                self.with_closure(&items, name, closure).map(|items| Value::List(items.into()))
            }
            (_, _, argument) if call.args.len() <= 1 => {
                let items = self.items(&list)?;
                let argument = argument.map_or(Some(None), |a| self.evaluate(a).map(Some))?;
                self.adapter(&items, name, argument).map(|items| Value::List(items.into()))
            }
            _ => None,
        }
    }

    fn adapter(
        &mut self,
        items: &[Value],
        name: &str,
        argument: Option<Value>,
    ) -> Option<Vec<Value>> {
        let pair = |(first, second)| Value::List([first, second].into());
        let slice = |slice: &[Value]| Value::List(slice.into());
        let each = items.iter().cloned();
        let positive = |size: Value| size.size().filter(|&size| size > 0);
        Some(match (name, argument) {
            ("rev", None) => each.rev().collect(),
            ("enumerate", None) => (0..).map(Value::Integer).zip(each).map(pair).collect(),
            ("concat" | "flatten", None) => {
                items.iter().map(|inner| self.items(inner)).collect::<Option<Vec<_>>>()?.concat()
            }
            ("chain", Some(other)) => [items, &self.items(&other)?].concat(),
            ("zip", Some(other)) => {
                each.zip(self.items(&other)?.iter().cloned()).map(pair).collect()
            }
            ("skip", Some(count)) => each.skip(count.size()?).collect(),
            ("take", Some(count)) => each.take(count.size()?).collect(),
            ("step_by", Some(step)) => each.step_by(positive(step)?).collect(),
            ("chunks", Some(size)) => items.chunks(positive(size)?).map(slice).collect(),
            ("windows", Some(size)) => {
                let windows = items.windows(positive(size.clone())?);
                self.spend(windows.len().saturating_mul(size.size()?))?;
                windows.map(slice).collect()
            }
            _ => return None,
        })
    }

    fn with_closure(
        &mut self,
        items: &[Value],
        name: &str,
        closure: &syn::ExprClosure,
    ) -> Option<Vec<Value>> {
        let parameter = closure.inputs.first().filter(|_| closure.inputs.len() == 1)?;
        let mut results = Vec::new();
        for item in items {
            let mark = self.names.mark();
            self.names.bind_pattern(parameter, Some(item.clone()));
            let result = self.evaluate(&closure.body);
            self.names.restore(mark);
            match (name, result?) {
                ("map", result) => results.push(result),
                ("flat_map", result) => results.extend_from_slice(&self.items(&result)?),
                ("filter", Value::Bool(keep)) => results.extend(keep.then(|| item.clone())),
                _ => return None,
            }
        }
        ["filter", "flat_map", "map"].contains(&name).then_some(results)
    }
}

pub fn is_vector_type(ty: &Type) -> bool {
    matches!(ty, Type::Path(ty) if ty.path.segments.last().is_some_and(|last| last.ident == "Vec"))
}
