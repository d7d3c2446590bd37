//! Small applications, each modelled with its own types and checked by plain Rust.

mod delivery;
mod fleets;
mod league;
mod meals;
mod packages;
mod power;
mod servers;
mod shops;
mod wedding;
