//! Gives any text to `model!` and `expr!`. They must not panic or hang, and must expand to Rust
//! that parses, so that the user sees the macro's message and no syntax error of its making.
//!
//! ```sh
//! cargo fuzz run --sanitizer none macros fuzz/corpus/macros fuzz/seeds/macros -- \
//!     -dict=fuzz/macros.dict -max_len=400 -max_total_time=600
//! ```

#![no_main]

extern crate proc_macro;

// A procedural macro's crate exports nothing else, so its pipeline is compiled in here.
#[path = "../../decorum-macros/src/model/mod.rs"]
mod model;

use proc_macro2::TokenStream;
use quote::quote;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(tokens) = text.parse::<TokenStream>() else { return };
    let expansions = [
        model::model(quote!(decorum #tokens)),
        model::model(quote!(decorum solver => #![check] #tokens)),
        model::expr(quote!(decorum #tokens)),
    ];
    for expansion in expansions {
        if let Err(error) = syn::parse2::<syn::Block>(quote!({ #expansion })) {
            panic!("{error} in the expansion {expansion}");
        }
    }
});
