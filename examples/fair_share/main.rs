//! A comparator of your own: three people share a week of night duty that nobody wants.
//!
//! The least total loss falls on the one who complains least. The fair comparator spreads it.

mod fair;
#[path = "../common/shell.rs"]
mod shell;

use std::collections::HashMap;

use decorum::prelude::*;
use fair::Fair;

const NIGHTS: [&str; 6] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const PEOPLE: [Person; 3] = [
    Person { name: "the intern", minds: [1, 1, 2, 2, 3, 3] },
    Person { name: "the resident", minds: [2, 3, 3, 4, 4, 6] },
    Person { name: "the consultant", minds: [3, 2, 4, 3, 6, 5] },
];

#[derive(Debug, PartialEq)]
struct Person {
    name: &'static str,
    /// How much they mind each night.
    minds: [u32; 6],
}

fn main() -> std::process::ExitCode {
    shell::main(share)
}

fn share() -> anyhow::Result<()> {
    let mut solver = Solver::new();
    let mut owners = HashMap::new();
    model! { solver => var on_duty[NIGHTS.len()] in &PEOPLE; }
    for (owner, person) in PEOPLE.iter().enumerate() {
        model! { solver =>
            wishes: for night in 0..NIGHTS.len() {
                #[pref(1, weight = person.minds[night])]
                #[name("{} is free on {}", person.name, NIGHTS[night])]
                on_duty[night] != person;
            }
        }
        owners.extend(wishes.into_iter().map(|wish| (wish, owner)));
    }

    show("Least total loss", &solver.solve()?.values(&on_duty));
    solver.set_comparator(Comparator::custom(Fair { owners }));
    show("Least loss for the worst off", &solver.solve()?.values(&on_duty));
    Ok(())
}

fn show(title: &str, on_duty: &[&Person]) {
    println!("{title}");
    for person in &PEOPLE {
        let nights = (0..NIGHTS.len()).filter(|&night| on_duty[night] == person);
        let loss: u32 = nights.clone().map(|night| person.minds[night]).sum();
        let nights: Vec<_> = nights.map(|night| NIGHTS[night]).collect();
        println!("  {} loses {loss} [{}]", person.name, nights.join(" "));
    }
}
