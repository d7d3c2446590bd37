//! Constraints, and the loops, blocks and branches around them.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::visit_mut::VisitMut;
use syn::{Expr, Stmt, Token, parse_quote_spanned};

use super::access::is_named;
use super::expression::Rewriter;
use super::known::Known;
use super::{made_at, source};
use crate::model::ast::{
    Arm, Attributes, Block, If, Kind, LoopHead, Match, Name, Pref, Statement, is_conditional,
};
use crate::model::survey::Survey;
use crate::model::syntax::{anchor, first_span, has_let, is_macro, peel};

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
    /// Whether there is a local `__guard`.
    guarded: bool,
    /// The vectors that collect the ids for labels on loops and blocks.
    groups: Vec<Ident>,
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
            Kind::Var(variable) if !statement.is_conditional() => {
                known.declare(&variable.name, variable.dimensions.len())
            }
            Kind::Rust(rust) if let Stmt::Local(local) = &**rust => {
                known.bind(
                    &local.pat,
                    local.init.as_ref().map_or(&Expr::PLACEHOLDER, |init| &init.expr),
                );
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

    fn statement(&self, statement: Statement, scope: &Scope) -> TokenStream {
        let Statement {
            attributes: Attributes { pref, mut name, others },
            label,
            span: user,
            kind,
        } = statement;
        let span = made_at(user);
        let adorned = pref.is_some() || name.is_some() || label.is_some();
        let mut scope = scope.clone();
        // A variable's name is evaluated for each of its items.
        let own_name = name.take_if(|_| matches!(kind, Kind::Var(_)));
        let mutability = if let Kind::Var(variable) = &kind { variable.mutability } else { None };
        let settings = self.settings(pref, name, label.as_ref(), &kind, &mut scope);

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
        if let Some(Name { attribute, arguments }) = name {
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

    fn constraint(&self, condition: Expr, user: Span, scope: &Scope) -> TokenStream {
        let span = made_at(anchor(&condition));
        let support = self.rewriter.support(span);
        let convert = if is_call(&condition) { "call_condition" } else { "condition" };
        let text = source::text(&condition);
        let (convert, condition) = (Ident::new(convert, span), self.rewritten(condition));
        let add = self.add("require", quote_spanned!(span=> __condition, #text), user, scope);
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
    fn add_if_any(
        &self,
        condition: TokenStream,
        text: &str,
        user: Span,
        scope: &Scope,
    ) -> TokenStream {
        let span = made_at(user);
        let support = self.rewriter.support(span);
        let add = self.add("require", quote_spanned!(span=> __condition, #text), user, scope);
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
        let add = self.add(&sense.to_string(), quote_spanned!(span=> __term, #text), user, scope);
        quote_spanned! {span=>
            let __term = #support::number(&(#term));
            #add
        }
    }

    /// Statements that add the constraint, and end with its id.
    fn add(&self, role: &str, operand: TokenStream, user: Span, scope: &Scope) -> TokenStream {
        let span = made_at(user);
        let (solver, guard) = (&self.solver, self.guard(scope, span));
        let Scope { pref, name, groups, .. } = scope;
        let build = located_call(role, operand, user);
        let added = self.tried(quote_spanned!(span=> #solver.add(#guard #build #pref #name)));
        if groups.is_empty() {
            return added;
        }
        quote_spanned!(span=> let __id = #added; #(#groups.push(__id);)* __id)
    }

    pub fn tried(&self, result: TokenStream) -> TokenStream {
        let span = self.solver_span;
        quote_spanned!(span=> (#result)?)
    }

    fn guard(&self, scope: &Scope, span: Span) -> TokenStream {
        let support = self.rewriter.support(span);
        match scope.guarded {
            true => quote_spanned!(span=> __guard),
            false => quote_spanned!(span=> #support::UNGUARDED),
        }
    }

    fn compound(&self, kind: Kind, scope: &Scope) -> TokenStream {
        match kind {
            Kind::Block(label, block) => {
                let block = self.block(block, scope);
                quote!(#label #block)
            }
            Kind::Loop(label, head, body) => {
                let mut inner = self.clone();
                let head = match *head {
                    LoopHead::For(keyword, pattern, within, items) => {
                        inner.rewriter.known.bind(&pattern, &items);
                        let items = self.rewritten(items);
                        quote!(#keyword #pattern #within #items)
                    }
                    LoopHead::While(keyword, condition) => {
                        inner = self.without(&Survey::of_expression(&condition).bound);
                        let condition = self.rewritten(condition);
                        quote!(#keyword #condition)
                    }
                    LoopHead::Forever(keyword) => keyword.into_token_stream(),
                };
                let body = inner.block(body, scope);
                quote!(#label #head #body)
            }
            Kind::If(branch) => self.branch(branch, scope),
            Kind::Match(choice) => self.choice(choice, scope),
            _ => unreachable!("the other kinds hold no statements"),
        }
    }

    fn block(&self, block: Block, scope: &Scope) -> Group {
        let mut group = Group::new(Delimiter::Brace, self.sequence(block.statements, scope));
        group.set_span(made_at(block.brace.span.join()));
        group
    }

    fn choice(&self, choice: Match, scope: &Scope) -> TokenStream {
        let Match { keyword, mut scrutinee, brace, arms } = choice;
        let span = made_at(brace.span.join());
        let patterns: Vec<_> = arms
            .iter()
            .map(|arm| (&arm.pattern, arm.guard.as_ref().map(|(_, guard)| guard)))
            .collect();
        let bodies = Survey::of_statements(arms.iter().map(|arm| &arm.body));
        let is_fixed =
            arms.iter().all(|arm| arm.attributes.is_empty()) && self.solver_use(&bodies).is_none();
        let cases = match self.rewriter.arms(&scrutinee, &patterns, &bodies) {
            Ok(cases) => cases.filter(|_| is_fixed),
            Err(error) => return error.into_compile_error(),
        };
        let inside = Scope { guarded: scope.guarded || cases.is_some(), ..scope.clone() };
        let arms = arms.into_iter().map(|arm| {
            let (attributes, pattern) = (arm.attributes, arm.pattern);
            let inner = self.without(&Survey::of_pattern(&pattern).bound);
            let guard = arm.guard.map(|(keyword, guard)| {
                let guard = inner.rewritten(guard);
                quote!(#keyword #guard)
            });
            let span = made_at(arm.body.span);
            let body = inner.statement(arm.body, &inside);
            quote_spanned!(span=> #(#attributes)* #pattern #guard => { #body })
        });
        let mut rewriter = self.rewriter.clone();
        let Some(cases) = cases else {
            rewriter.place(&mut scrutinee);
            return quote_spanned!(span=> #keyword #scrutinee { #(#arms)* });
        };
        let text = format!("match {}", source::text(&scrutinee));
        let (variable, guard) = (rewriter.scrutinee(&mut scrutinee), self.guard(scope, span));
        let arms = rewriter
            .fallible_statements(quote_spanned!(span=> #keyword #scrutinee { #(#arms)* }), span);
        let body = quote_spanned! {span=>
            let __guard = #guard.when(&__test);
            #arms
            if __matcher.is_done() { break; }
        };
        let failure = self.add_if_any(
            quote_spanned!(span=> __cases.failure()),
            &text,
            keyword.span,
            &Scope::default(),
        );
        rewriter.for_each_case(
            variable,
            cases,
            [TokenStream::new(), body, quote_spanned!(span=> #failure break;)],
            span,
        )
    }

    /// The first use of the solver by its name.
    fn solver_use(&self, survey: &Survey) -> Option<Span> {
        let place = self.solver_place.as_ref()?;
        survey.use_of(place).filter(|_| !survey.bound.contains(&place[0])).map(Ident::span)
    }

    fn branch(&self, branch: If, scope: &Scope) -> TokenStream {
        let If { keyword, condition, then, otherwise } = branch;
        let span = made_at(keyword.span);
        if let Some((pattern, scrutinee)) = self.rewriter.if_let(&condition) {
            let (brace, rest) = (
                then.brace,
                otherwise.unwrap_or(Block { brace: then.brace, statements: Vec::new() }),
            );
            let arms = [(pattern, then), (parse_quote_spanned!(span=> _), rest)].map(
                |(pattern, block)| {
                    let body = Statement {
                        attributes: Attributes::default(),
                        label: None,
                        span: keyword.span,
                        kind: Kind::Block(None, block),
                    };
                    Arm { attributes: Vec::new(), pattern, guard: None, body }
                },
            );
            return self.choice(
                Match { keyword: Token![match](keyword.span), scrutinee, brace, arms: arms.into() },
                scope,
            );
        }
        let support = self.rewriter.support(span);

        let bound = Survey::of_expression(&condition).bound;
        if let Some(condition) = self.data_condition(&condition, &then, otherwise.as_ref()) {
            let then = self.without(&bound).block(then, scope);
            let otherwise = otherwise.map(|block| self.block(block, scope)).into_iter();
            return quote_spanned!(span=> #keyword #condition #then #(else #otherwise)*);
        }

        let test = self.rewriter.clone().test(condition);
        let (guard, inner) = (self.guard(scope, span), Scope { guarded: true, ..scope.clone() });
        let guarded = |side: &str, block| {
            let (side, block) = (Ident::new(side, span), self.block(block, &inner));
            quote_spanned!(span=> let __guard = #guard.#side(&__test); #block)
        };
        let then = guarded("when", then);
        let branches = match otherwise {
            Some(block) => self.rewriter.both_branches(then, guarded("unless", block), span),
            None => quote_spanned!(span=> if #support::may_hold(&__test) { #then }),
        };
        quote_spanned!(span=> { let __test = #test; #branches })
    }

    /// The condition of an `if` that can only be Rust's own, in a form that admits only data.
    fn data_condition(
        &self,
        condition: &Expr,
        then: &Block,
        otherwise: Option<&Block>,
    ) -> Option<Expr> {
        if has_let(condition) {
            return Some(self.rewritten(condition.clone()));
        }
        let blocks = [then].into_iter().chain(otherwise);
        let survey = Survey::of_statements(blocks.flat_map(|block| &block.statements));
        let (check, culprit) = match survey.jumps.first() {
            Some(jump) => ("allows_jump", jump.span),
            None => ("allows_solver", self.solver_use(&survey)?),
        };
        Some(self.rewriter.clone().data_test(condition.clone(), check, culprit))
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
