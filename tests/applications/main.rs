//! Small applications, each modelled with its own types and checked by plain Rust.

mod delivery;
mod fleets;
mod meals;
mod packages;
mod servers;
mod shops;
mod wedding;
