//! Statements, and the constraints that they add.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::visit_mut::VisitMut;
use syn::{Expr, LitStr, Stmt};

use super::access::is_named;
use super::expression::Rewriter;
use super::known::Known;
use super::{made_at, source};
use crate::model::ast::{Attributes, Key, Kind, Name, Pref, Statement, is_conditional};
use crate::model::syntax::{anchor, first_span, is_macro, peel};

#[derive(Clone)]
pub struct Expander {
    pub rewriter: Rewriter,
    /// An expression of the type `&mut Solver`.
    pub solver: TokenStream,
    /// The names in `self.solver` and the like, if that is how the user gave the solver.
    pub solver_place: Option<Vec<Ident>>,
    /// The span of every `?`, so that a function that cannot return errors gets one message.
    pub solver_span: Span,
}

/// What the statements around a constraint have to say about it. The values are in locals of the
/// expansion, where an inner one shadows an outer one.
#[derive(Clone, Default)]
pub struct Scope {
    /// Calls of the builder that set the level and the weight.
    pref: TokenStream,
    /// A call of the builder that sets the name.
    name: TokenStream,
    /// Likewise for the key.
    key: TokenStream,
    /// The labels around it, and the pattern of its name.
    labels: Vec<String>,
    pattern: Option<String>,
    /// Whether there is a local `__guard`.
    guarded: bool,
    /// The vectors that collect the ids for labels on loops and blocks.
    groups: Vec<Ident>,
}

impl Scope {
    pub fn under_guard(&self) -> Self {
        Self { guarded: true, ..self.clone() }
    }
}

impl Expander {
    pub fn sequence(&self, statements: Vec<Statement>, scope: &Scope) -> TokenStream {
        let mut this = self.clone();
        let expand = |statement| {
            let known = this.known_after(&statement);
            let code = this.statement(statement, scope);
            this.rewriter.known = known;
            code
        };
        statements.into_iter().map(expand).collect()
    }

    fn known_after(&self, statement: &Statement) -> Known {
        let mut known = self.rewriter.known.clone();
        known.forget(statement.label.as_slice());
        match &statement.kind {
            Kind::Var(variable) => {
                known.forget_counter(&variable.name);
                if !statement.is_conditional() {
                    known.declare(&variable.name, variable.dimensions.len());
                }
            }
            Kind::List(list) => known.forget(std::slice::from_ref(&list.name)),
            Kind::Rust(rust) => {
                if let Stmt::Local(local) = &**rust {
                    known.bind(
                        &local.pat,
                        local.init.as_ref().map_or(&Expr::PLACEHOLDER, |init| &init.expr),
                    );
                }
            }
            _ => {}
        }
        known
    }

    /// The expander for code in which these names are bound anew.
    pub fn without(&self, names: &[Ident]) -> Self {
        let mut inner = self.clone();
        inner.rewriter.known.forget(names);
        inner
    }

    pub fn statement(&self, statement: Statement, scope: &Scope) -> TokenStream {
        let Statement {
            attributes: Attributes { pref, mut name, key, others },
            label,
            span: user,
            kind,
        } = statement;
        let span = made_at(user);
        let adorned = pref.is_some() || name.is_some() || key.is_some() || label.is_some();
        let mut scope = scope.clone();
        // A variable's name is evaluated for each of its items.
        let own_name = name.take_if(|_| matches!(kind, Kind::Var(_)));
        let mutability = match &kind {
            Kind::Var(variable) => variable.mutability,
            Kind::List(list) => list.mutability,
            _ => None,
        };
        let mut settings = self.settings(pref, name, label.as_ref(), &kind, &mut scope);
        if let Some(Key { value, .. }) = key {
            let span = made_at(anchor(&value));
            let support = self.rewriter.support(span);
            settings.extend(quote_spanned!(span=> let __key = #support::key(&(#value));));
            scope.key = quote_spanned!(span=> .key(&__key));
        }

        let (bound, code) = match kind {
            Kind::Rust(rust) if is_unit(&rust) => return TokenStream::new(),
            Kind::Rust(mut rust) => {
                if !matches!(*rust, Stmt::Item(_)) {
                    self.rewriter.clone().visit_stmt_mut(&mut rust);
                }
                return match others.is_empty() || !matches!(*rust, Stmt::Expr(..)) {
                    true => quote!(#(#others)* #rust),
                    false => quote_spanned!(span=> #(#others)* { #rust }),
                };
            }
            Kind::Invalid(error, names) => {
                // The value has the compiler's error type, which silences all that follows from it.
                let error = error.into_compile_error();
                return quote_spanned! {span=>
                    let __invalid = #error;
                    #(let mut #names = __invalid; let _ = &mut #names;)*
                };
            }
            Kind::Var(variable) => {
                (Some(variable.name.clone()), self.variable(*variable, own_name, user))
            }
            Kind::List(list) => (Some(list.name.clone()), self.list(*list, user)),
            Kind::Constraint(call) if !adorned && is_call(&call) => {
                (None, self.call(call, user, &scope))
            }
            Kind::Constraint(condition) => (label, self.constraint(condition, user, &scope)),
            Kind::Objective(sense, term) => (label, self.objective(&sense, term, user, &scope)),
            compound if label.is_some() => {
                let support = self.rewriter.support(span);
                let group = format_ident!("__group{}", scope.groups.len(), span = span);
                scope.groups.push(group.clone());
                let code = self.compound(compound, &scope);
                let code = quote_spanned! {span=>
                    let mut #group = #support::group();
                    #code
                    #group
                };
                (label, code)
            }
            compound => (None, self.compound(compound, &scope)),
        };

        let Some(bound) = bound else {
            return quote_spanned!(span=> #(#others)* { #settings #code; });
        };
        // A label may serve only as a name, and a variable only to be read by `Solution`'s `{}`.
        let conditions = others.iter().filter(|attribute| is_conditional(attribute));
        quote_spanned! {span=>
            #(#others)*
            let #mutability #bound = { #settings #code };
            #(#conditions)*
            let _ = &#bound;
        }
    }

    /// Evaluates a statement's attributes, once for all the constraints in it.
    fn settings(
        &self,
        pref: Option<Pref>,
        name: Option<Name>,
        label: Option<&Ident>,
        kind: &Kind,
        scope: &mut Scope,
    ) -> TokenStream {
        let mut code = TokenStream::new();
        if let Some(Pref { level, weight, .. }) = pref {
            scope.pref = TokenStream::new();
            for (setting, value) in [("pref", Some(level)), ("weight", weight)] {
                let Some(value) = value else { continue };
                let span = made_at(anchor(&value));
                let support = self.rewriter.support(span);
                let local = format_ident!("__{setting}", span = span);
                let (text, value) = (source::text(&value), self.integer(value));
                let (value, setter) = match setting {
                    "pref" => (
                        quote_spanned!(span=> integer(&(#value))),
                        quote_spanned!(span=> .pref(#local)),
                    ),
                    _ => (
                        quote_spanned!(span=> weight(&(#value), #text)),
                        quote_spanned!(span=> .weight(&#local)),
                    ),
                };
                code.extend(quote_spanned!(span=> let #local = #support::#value;));
                scope.pref.extend(setter);
            }
        }
        scope.labels.extend(label.map(|it| it.unraw().to_string()));
        if let Some(Name { attribute, arguments }) = name {
            let pattern = arguments.clone().into_iter().next().map(TokenStream::from);
            scope.pattern =
                pattern.and_then(|it| syn::parse2::<LitStr>(it).ok()).map(|it| it.value());
            let span = made_at(first_span(attribute.path()));
            let support = self.rewriter.support(span);
            code.extend(quote_spanned!(span=> let __name = #support::format!(#arguments);));
            scope.name = quote_spanned!(span=> .name(#support::copy_of(&__name)));
        } else if let (Some(label), Kind::Constraint(_) | Kind::Objective(..)) = (label, kind) {
            let text = label.unraw().to_string();
            scope.name = quote_spanned!(made_at(label.span())=> .name(#text));
        }
        code
    }

    /// An expression that may have any integer type.
    pub fn integer(&self, mut value: Expr) -> Expr {
        super::lists::widen_literals(&mut value);
        self.rewriter.clone().operand(&mut value)
    }

    pub fn rewritten(&self, mut expression: Expr) -> Expr {
        self.rewriter.clone().rewrite(&mut expression);
        expression
    }

    fn constraint(&self, mut condition: Expr, user: Span, scope: &Scope) -> TokenStream {
        let span = made_at(anchor(&condition));
        let support = self.rewriter.support(span);
        let convert = if is_call(&condition) { "call_condition" } else { "condition" };
        let text = source::text(&condition);
        let convert = Ident::new(convert, span);
        self.rewriter.clone().borrowed(&mut condition);
        let add = self.add("require", (quote_spanned!(span=> __condition), &text), user, scope);
        quote_spanned! {span=>
            let __condition = #support::#convert(&(#condition));
            #add
        }
    }

    /// A call is a constraint if it gives a condition, and plain Rust if it gives nothing.
    fn call(&self, call: Expr, user: Span, scope: &Scope) -> TokenStream {
        let span = made_at(anchor(&call));
        let support = self.rewriter.support(span);
        // Rust would call what follows `exit(1)` unreachable. But a result may borrow from a temporary.
        let may_diverge = match peel(&call) {
            Expr::MethodCall(call) => {
                is_named(&call.receiver) && !call.args.iter().any(borrows_a_temporary)
            }
            Expr::Call(call) => !call.args.iter().any(borrows_a_temporary),
            other => !matches!(other, Expr::Try(_) | Expr::Await(_)),
        };
        let text = source::text(&call);
        let is_insert = matches!(peel(&call), Expr::MethodCall(call) if call.method == "insert");
        let call = self.rewritten(call);
        let call =
            if may_diverge { self.rewriter.fallible(call, span) } else { call.into_token_stream() };
        let outcome = match is_insert {
            true => {
                quote_spanned!(span=> match &(#call) { __value => #support::probe(__value).inserted().outcome(__value) })
            }
            false => quote_spanned!(span=> #support::call_outcome(&(#call))),
        };
        self.add_if_any(outcome, &text, user, scope)
    }

    /// Adds the condition that an `Option` may hold.
    pub fn add_if_any(
        &self,
        condition: TokenStream,
        text: &str,
        user: Span,
        scope: &Scope,
    ) -> TokenStream {
        let span = made_at(user);
        let support = self.rewriter.support(span);
        let add = self.add("require", (quote_spanned!(span=> __condition), text), user, scope);
        quote_spanned! {span=>
            let __outcome = #condition;
            if let #support::Some(__condition) = __outcome { #add; }
        }
    }

    fn objective(&self, sense: &Ident, term: Expr, user: Span, scope: &Scope) -> TokenStream {
        let span = made_at(anchor(&term));
        let support = self.rewriter.support(span);
        let text = format!("{sense}({})", source::text(&term));
        let term = self.integer(term);
        let add = self.add(&sense.to_string(), (quote_spanned!(span=> __term), &text), user, scope);
        quote_spanned! {span=>
            let __term = #support::number(&(#term));
            #add
        }
    }

    /// Statements that add the constraint, and end with its id.
    fn add(
        &self,
        role: &str,
        (operand, text): (TokenStream, &str),
        user: Span,
        scope: &Scope,
    ) -> TokenStream {
        let span = made_at(user);
        let (solver, guard) = (&self.solver, self.guard(scope, span));
        let Scope { pref, name, key, labels, pattern, groups, .. } = scope;
        let (support, build) = (
            self.rewriter.support(span),
            located_call(role, quote_spanned!(span=> #operand, #text), user),
        );
        let text = pattern.as_deref().unwrap_or(text);
        let rule = quote_spanned!(span=> .__rule(&#support::Rule { labels: &[#(#labels),*], text: #text }));
        let added =
            self.tried(quote_spanned!(span=> #solver.add(#guard #build #pref #name #key #rule)));
        if groups.is_empty() {
            return added;
        }
        quote_spanned!(span=> let __id = #added; #(#groups.push(__id);)* __id)
    }

    pub fn tried(&self, result: TokenStream) -> TokenStream {
        let span = self.solver_span;
        quote_spanned!(span=> (#result)?)
    }

    pub fn guard(&self, scope: &Scope, span: Span) -> TokenStream {
        let support = self.rewriter.support(span);
        match scope.guarded {
            true => quote_spanned!(span=> __guard),
            false => quote_spanned!(span=> #support::UNGUARDED),
        }
    }
}

/// `.method(arguments)` with the user's own span, which is where `#[track_caller]` then points.
pub fn located_call(method: &str, arguments: TokenStream, user: Span) -> TokenStream {
    let method = Ident::new(method, user);
    quote_spanned!(user=> .#method(#arguments))
}

/// Whether it is `&` of a value, other than a message.
fn borrows_a_temporary(argument: &Expr) -> bool {
    let is_message = |it: &Expr| matches!(it, Expr::Macro(it) if is_macro(&it.mac, &["format"]));
    matches!(peel(argument), Expr::Reference(it) if !is_named(&it.expr) && !is_message(&it.expr))
}

fn is_call(expression: &Expr) -> bool {
    matches!(
        peel(expression),
        Expr::Call(_)
            | Expr::MethodCall(_)
            | Expr::Macro(_)
            | Expr::Try(_)
            | Expr::Await(_)
            | Expr::Unsafe(_)
            | Expr::Const(_)
    )
}

/// Whether it is the `()` of an arm that does nothing, which as a statement would draw a lint.
fn is_unit(statement: &Stmt) -> bool {
    matches!(statement, Stmt::Expr(Expr::Tuple(tuple), _) if tuple.elems.is_empty())
}
