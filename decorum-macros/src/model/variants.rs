//! How `#![check]` asks `#[derive(Domain)]` whether a path is a variant.

use std::hash::{DefaultHasher, Hash, Hasher};

use syn::Ident;
use syn::ext::IdentExt;

/// Stands for `owner::variant` in a type, which cannot hold a string.
pub fn variant_key(owner: &Ident, variant: &Ident) -> u64 {
    let mut hasher = DefaultHasher::new();
    [owner, variant].map(|name| name.unraw().to_string()).hash(&mut hasher);
    hasher.finish()
}
