//! Variants and strings, of which the check knows only whether two are the same.
//!
//! A variant goes by its last name, so `Self::Small` is `Room::Small`. That makes it `Size::Small` too,
//! which does no harm, since the compiler lets no program compare the two.

use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{ItemEnum, Path};

use super::Checker;
use super::value::Value;
use crate::model::syntax::is_capitalised;
use crate::model::variant_key;

/// The numbers of symbols begin here, and are no neighbours, so that a message shows each one in full.
const FIRST: i64 = 7_777_000_000_000;

#[derive(Default)]
pub struct Symbols(Vec<String>);

impl Symbols {
    pub fn get(&mut self, text: String) -> Value {
        let place = self.0.iter().position(|known| *known == text).unwrap_or(self.0.len());
        self.0.extend((place == self.0.len()).then_some(text));
        Value::Symbol(number(place))
    }

    /// An expression as the solver writes it, with the symbols in place of their numbers.
    pub fn spell(&self, expression: String) -> String {
        let texts = self.0.iter().enumerate();
        texts.fold(expression, |spelt, (place, text)| {
            spelt.replace(&number(place).to_string(), text)
        })
    }
}

fn number(place: usize) -> i64 {
    FIRST + 2 * place as i64
}

impl Checker<'_> {
    /// The name of an enum that the block declares stands for the list of its variants.
    pub fn declare_enum(&mut self, item: &ItemEnum) -> Option<()> {
        self.spend(item.variants.len())?;
        let variants =
            item.variants.iter().map(|it| self.symbols.get(it.ident.unraw().to_string()));
        self.names.bind(&item.ident, Some(Value::List(variants.collect())));
        Some(())
    }

    /// `Room::Small`. For an enum from outside the block, the capitals suggest a variant, and the compiler
    /// must confirm it.
    pub fn variant(&mut self, path: &Path) -> Option<Value> {
        let [.., owner, last] = Vec::from_iter(&path.segments)[..] else { return None };
        let name = last.ident.unraw().to_string();
        let is_camel_case = is_capitalised(&last.ident) && name.contains(char::is_lowercase);
        self.spend(self.symbols.0.len() / 16)?;
        let symbol = self.symbols.get(name);
        let is_variant = match self.names.get(&owner.ident).filter(|_| path.segments.len() == 2) {
            Some(Value::List(variants)) => variants.iter().any(|it| it.symbol() == symbol.symbol()),
            // The compiler is asked before the block, where the block's own items may not be in scope.
            _ if self.names.is_bound(&path.segments[0].ident) => false,
            _ if is_camel_case && is_capitalised(&owner.ident) => {
                let text = path.to_token_stream().to_string();
                let key = variant_key(&owner.ident, &last.ident);
                self.variants.as_mut()?.entry(text).or_insert_with(|| (path.clone(), key));
                true
            }
            _ => false,
        };
        is_variant.then_some(symbol)
    }
}
