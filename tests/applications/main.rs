//! Small applications, each modelled with its own types and checked by plain Rust.

mod crews;
mod delivery;
mod fleets;
mod league;
mod meals;
mod packages;
mod power;
mod readme;
mod sequences;
mod servers;
mod shops;
mod sites;
mod wedding;
