//! A comparator of your own: three people share a week of night duty that nobody wants.
//!
//! The least total loss falls on the one who complains least. The fair comparator spreads it.

mod fair;

use std::collections::HashMap;

use decorum::Error;
use decorum::prelude::*;
use fair::Fair;

const NIGHTS: [&str; 6] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
/// How much each person minds each night.
const PEOPLE: [(&str, [u32; 6]); 3] = [
    ("the intern", [1, 1, 2, 2, 3, 3]),
    ("the resident", [2, 3, 3, 4, 4, 6]),
    ("the consultant", [3, 2, 4, 3, 6, 5]),
];

fn main() -> Result<(), Error> {
    let mut solver = Solver::new();
    let mut owners = HashMap::new();
    model! { solver => var on_duty[NIGHTS.len()] in 0..PEOPLE.len(); }
    for (person, (name, minds)) in PEOPLE.iter().enumerate() {
        model! { solver =>
            wishes: for night in 0..NIGHTS.len() {
                #[pref(1, weight = minds[night])]
                #[name("{name} is free on {}", NIGHTS[night])]
                on_duty[night] != person;
            }
        }
        owners.extend(wishes.into_iter().map(|wish| (wish, person)));
    }

    show("Least total loss", &solver.solve()?.values(&on_duty));
    solver.set_comparator(Comparator::custom(Fair { owners }));
    show("Least loss for the worst off", &solver.solve()?.values(&on_duty));
    Ok(())
}

fn show(title: &str, on_duty: &[usize]) {
    println!("{title}");
    for (person, (name, minds)) in PEOPLE.iter().enumerate() {
        let nights = (0..NIGHTS.len()).filter(|&night| on_duty[night] == person);
        let loss: u32 = nights.clone().map(|night| minds[night]).sum();
        let nights: Vec<_> = nights.map(|night| NIGHTS[night]).collect();
        println!("  {name} loses {loss} [{}]", nights.join(" "));
    }
}
