//! Small applications, each modelled with its own types and checked by plain Rust.

mod crews;
mod delivery;
mod districts;
mod fleets;
mod league;
mod lots;
mod meals;
mod packages;
mod power;
mod readme;
mod sequences;
mod servers;
mod shops;
mod sites;
mod wedding;
